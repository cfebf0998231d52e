#ifndef PAGEWOOD_BADGERDB_POOL_FILE_NOT_FOUND_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_FILE_NOT_FOUND_EXCEPTION_H
#include "../../badgerdb/exceptions/file_not_found_exception.h"
#endif
