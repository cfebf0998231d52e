#ifndef PAGEWOOD_BADGERDB_POOL_INVALID_SLOT_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_INVALID_SLOT_EXCEPTION_H
#include "../../badgerdb/exceptions/invalid_slot_exception.h"
#endif
