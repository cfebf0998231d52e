#ifndef PAGEWOOD_BADGERDB_BAD_BUFFER_EXCEPTION_H
#define PAGEWOOD_BADGERDB_BAD_BUFFER_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(BadBufferException, "the frame is not valid")

#endif
