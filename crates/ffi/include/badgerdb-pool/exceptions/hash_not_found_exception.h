#ifndef PAGEWOOD_BADGERDB_POOL_HASH_NOT_FOUND_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_HASH_NOT_FOUND_EXCEPTION_H
#include "../../badgerdb/exceptions/hash_not_found_exception.h"
#endif
