#ifndef PAGEWOOD_BADGERDB_FILE_OPEN_EXCEPTION_H
#define PAGEWOOD_BADGERDB_FILE_OPEN_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(FileOpenException, "the file is open")

#endif
