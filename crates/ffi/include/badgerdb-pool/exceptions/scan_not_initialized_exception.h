#ifndef PAGEWOOD_BADGERDB_POOL_SCAN_NOT_INITIALIZED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_SCAN_NOT_INITIALIZED_EXCEPTION_H
#include "../../badgerdb/exceptions/scan_not_initialized_exception.h"
#endif
