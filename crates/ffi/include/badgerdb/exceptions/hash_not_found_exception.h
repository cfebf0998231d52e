#ifndef PAGEWOOD_BADGERDB_HASH_NOT_FOUND_EXCEPTION_H
#define PAGEWOOD_BADGERDB_HASH_NOT_FOUND_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(HashNotFoundException, "the page is not in the hash table")

#endif
