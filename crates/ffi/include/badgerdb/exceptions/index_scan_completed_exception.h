#ifndef PAGEWOOD_BADGERDB_INDEX_SCAN_COMPLETED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_INDEX_SCAN_COMPLETED_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(IndexScanCompletedException, "the index scan has no more entries")

#endif
