#ifndef PAGEWOOD_BADGERDB_POOL_HASH_ALREADY_PRESENT_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_HASH_ALREADY_PRESENT_EXCEPTION_H
#include "../../badgerdb/exceptions/hash_already_present_exception.h"
#endif
