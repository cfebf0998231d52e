#ifndef PAGEWOOD_BADGERDB_FILE_EXISTS_EXCEPTION_H
#define PAGEWOOD_BADGERDB_FILE_EXISTS_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(FileExistsException, "the file exists already")

#endif
