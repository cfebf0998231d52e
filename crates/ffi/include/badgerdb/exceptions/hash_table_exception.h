#ifndef PAGEWOOD_BADGERDB_HASH_TABLE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_HASH_TABLE_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(HashTableException, "the hash table is not valid")

#endif
