#ifndef PAGEWOOD_BADGERDB_INVALID_SLOT_EXCEPTION_H
#define PAGEWOOD_BADGERDB_INVALID_SLOT_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(InvalidSlotException, "there is no such slot")

#endif
