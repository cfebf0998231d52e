#ifndef PAGEWOOD_BADGERDB_POOL_BAD_INDEX_INFO_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_BAD_INDEX_INFO_EXCEPTION_H
#include "../../badgerdb/exceptions/bad_index_info_exception.h"
#endif
