#ifndef PAGEWOOD_BADGERDB_POOL_SLOT_IN_USE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_SLOT_IN_USE_EXCEPTION_H
#include "../../badgerdb/exceptions/slot_in_use_exception.h"
#endif
