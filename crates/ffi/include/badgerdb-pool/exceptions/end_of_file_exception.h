#ifndef PAGEWOOD_BADGERDB_POOL_END_OF_FILE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_END_OF_FILE_EXCEPTION_H
#include "../../badgerdb/exceptions/end_of_file_exception.h"
#endif
