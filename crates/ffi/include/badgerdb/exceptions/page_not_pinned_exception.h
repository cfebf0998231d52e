#ifndef PAGEWOOD_BADGERDB_PAGE_NOT_PINNED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_PAGE_NOT_PINNED_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(PageNotPinnedException, "the page is not pinned")

#endif
