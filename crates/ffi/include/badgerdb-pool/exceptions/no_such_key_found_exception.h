#ifndef PAGEWOOD_BADGERDB_POOL_NO_SUCH_KEY_FOUND_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_NO_SUCH_KEY_FOUND_EXCEPTION_H
#include "../../badgerdb/exceptions/no_such_key_found_exception.h"
#endif
