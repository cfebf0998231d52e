#ifndef PAGEWOOD_BADGERDB_SCAN_NOT_INITIALIZED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_SCAN_NOT_INITIALIZED_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(ScanNotInitializedException, "no scan is active")

#endif
