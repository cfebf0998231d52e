#ifndef PAGEWOOD_BADGERDB_BAD_SCAN_PARAM_EXCEPTION_H
#define PAGEWOOD_BADGERDB_BAD_SCAN_PARAM_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(BadScanParamException, "a bound of the scan is not valid")

#endif
