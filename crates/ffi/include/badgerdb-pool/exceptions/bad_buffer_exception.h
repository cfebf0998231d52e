#ifndef PAGEWOOD_BADGERDB_POOL_BAD_BUFFER_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_BAD_BUFFER_EXCEPTION_H
#include "../../badgerdb/exceptions/bad_buffer_exception.h"
#endif
