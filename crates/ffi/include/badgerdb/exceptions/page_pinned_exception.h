#ifndef PAGEWOOD_BADGERDB_PAGE_PINNED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_PAGE_PINNED_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(PagePinnedException, "a page is pinned")

#endif
