// The same as the B+ tree assignment's.
#ifndef PAGEWOOD_BADGERDB_POOL_PAGE_ITERATOR_H
#define PAGEWOOD_BADGERDB_POOL_PAGE_ITERATOR_H

#include "../badgerdb/page_iterator.h"

#endif
