#ifndef PAGEWOOD_BADGERDB_BUFFER_EXCEEDED_EXCEPTION_H
#define PAGEWOOD_BADGERDB_BUFFER_EXCEEDED_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(BufferExceededException, "every frame of the pool is pinned")

#endif
