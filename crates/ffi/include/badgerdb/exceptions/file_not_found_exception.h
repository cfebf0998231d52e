#ifndef PAGEWOOD_BADGERDB_FILE_NOT_FOUND_EXCEPTION_H
#define PAGEWOOD_BADGERDB_FILE_NOT_FOUND_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(FileNotFoundException, "there is no such file")

#endif
