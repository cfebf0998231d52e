#ifndef PAGEWOOD_BADGERDB_BAD_SCANRANGE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_BAD_SCANRANGE_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(BadScanrangeException, "the low value is above the high value")

#endif
