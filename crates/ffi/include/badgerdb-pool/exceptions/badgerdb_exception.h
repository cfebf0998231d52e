#ifndef PAGEWOOD_BADGERDB_POOL_BADGERDB_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_BADGERDB_EXCEPTION_H
#include "../../badgerdb/exceptions/badgerdb_exception.h"
#endif
