#ifndef PAGEWOOD_BADGERDB_POOL_INVALID_PAGE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_INVALID_PAGE_EXCEPTION_H
#include "../../badgerdb/exceptions/invalid_page_exception.h"
#endif
