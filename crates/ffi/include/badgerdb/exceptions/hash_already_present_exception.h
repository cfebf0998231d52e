#ifndef PAGEWOOD_BADGERDB_HASH_ALREADY_PRESENT_EXCEPTION_H
#define PAGEWOOD_BADGERDB_HASH_ALREADY_PRESENT_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(HashAlreadyPresentException, "the page is in the hash table already")

#endif
