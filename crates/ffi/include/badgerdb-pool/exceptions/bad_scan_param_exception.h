#ifndef PAGEWOOD_BADGERDB_POOL_BAD_SCAN_PARAM_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_BAD_SCAN_PARAM_EXCEPTION_H
#include "../../badgerdb/exceptions/bad_scan_param_exception.h"
#endif
