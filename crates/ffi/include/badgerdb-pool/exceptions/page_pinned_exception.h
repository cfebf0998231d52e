#ifndef PAGEWOOD_BADGERDB_POOL_PAGE_PINNED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_PAGE_PINNED_EXCEPTION_H
#include "../../badgerdb/exceptions/page_pinned_exception.h"
#endif
