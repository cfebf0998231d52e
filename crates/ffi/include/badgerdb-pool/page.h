// The same as the B+ tree assignment's.
#ifndef PAGEWOOD_BADGERDB_POOL_PAGE_H
#define PAGEWOOD_BADGERDB_POOL_PAGE_H

#include "../badgerdb/page.h"

#endif
