#ifndef PAGEWOOD_BADGERDB_INVALID_PAGE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_INVALID_PAGE_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(InvalidPageException, "there is no such page")

#endif
