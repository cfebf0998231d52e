#ifndef PAGEWOOD_BADGERDB_END_OF_FILE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_END_OF_FILE_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(EndOfFileException, "the relation has no more records")

#endif
