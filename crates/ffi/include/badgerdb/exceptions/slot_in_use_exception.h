#ifndef PAGEWOOD_BADGERDB_SLOT_IN_USE_EXCEPTION_H
#define PAGEWOOD_BADGERDB_SLOT_IN_USE_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(SlotInUseException, "the slot is in use")

#endif
