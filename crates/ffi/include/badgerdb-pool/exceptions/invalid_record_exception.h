#ifndef PAGEWOOD_BADGERDB_POOL_INVALID_RECORD_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_INVALID_RECORD_EXCEPTION_H
#include "../../badgerdb/exceptions/invalid_record_exception.h"
#endif
