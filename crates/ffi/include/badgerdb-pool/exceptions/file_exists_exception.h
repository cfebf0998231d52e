#ifndef PAGEWOOD_BADGERDB_POOL_FILE_EXISTS_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_FILE_EXISTS_EXCEPTION_H
#include "../../badgerdb/exceptions/file_exists_exception.h"
#endif
