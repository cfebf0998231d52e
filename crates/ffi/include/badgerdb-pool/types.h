// The same as the B+ tree assignment's.
#ifndef PAGEWOOD_BADGERDB_POOL_TYPES_H
#define PAGEWOOD_BADGERDB_POOL_TYPES_H

#include "../badgerdb/types.h"

#endif
