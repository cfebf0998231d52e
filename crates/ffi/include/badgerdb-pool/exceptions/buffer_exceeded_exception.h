#ifndef PAGEWOOD_BADGERDB_POOL_BUFFER_EXCEEDED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_BUFFER_EXCEEDED_EXCEPTION_H
#include "../../badgerdb/exceptions/buffer_exceeded_exception.h"
#endif
