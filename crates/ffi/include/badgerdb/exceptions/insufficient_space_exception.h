#ifndef PAGEWOOD_BADGERDB_INSUFFICIENT_SPACE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_INSUFFICIENT_SPACE_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(InsufficientSpaceException, "the page has no room for the record")

#endif
