#ifndef PAGEWOOD_BADGERDB_POOL_FILE_OPEN_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_FILE_OPEN_EXCEPTION_H
#include "../../badgerdb/exceptions/file_open_exception.h"
#endif
