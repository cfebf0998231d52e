#ifndef PAGEWOOD_BADGERDB_POOL_PAGE_NOT_PINNED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_PAGE_NOT_PINNED_EXCEPTION_H
#include "../../badgerdb/exceptions/page_not_pinned_exception.h"
#endif
