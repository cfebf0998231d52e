#ifndef PAGEWOOD_BADGERDB_INVALID_RECORD_EXCEPTION_H
#define PAGEWOOD_BADGERDB_INVALID_RECORD_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(InvalidRecordException, "there is no such record")

#endif
