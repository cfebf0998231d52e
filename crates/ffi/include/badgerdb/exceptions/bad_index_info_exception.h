#ifndef PAGEWOOD_BADGERDB_BAD_INDEX_INFO_EXCEPTION_H
#define PAGEWOOD_BADGERDB_BAD_INDEX_INFO_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(BadIndexInfoException,
                            "the index does not suit this relation, offset and type")

#endif
