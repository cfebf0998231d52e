#ifndef PAGEWOOD_BADGERDB_POOL_HASH_TABLE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_HASH_TABLE_EXCEPTION_H
#include "../../badgerdb/exceptions/hash_table_exception.h"
#endif
