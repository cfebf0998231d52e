#ifndef PAGEWOOD_BADGERDB_POOL_INSUFFICIENT_SPACE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_INSUFFICIENT_SPACE_EXCEPTION_H
#include "../../badgerdb/exceptions/insufficient_space_exception.h"
#endif
