#ifndef PAGEWOOD_BADGERDB_POOL_INDEX_SCAN_COMPLETED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_INDEX_SCAN_COMPLETED_EXCEPTION_H
#include "../../badgerdb/exceptions/index_scan_completed_exception.h"
#endif
