#ifndef PAGEWOOD_BADGERDB_POOL_BAD_SCANRANGE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_BAD_SCANRANGE_EXCEPTION_H
#include "../../badgerdb/exceptions/bad_scanrange_exception.h"
#endif
