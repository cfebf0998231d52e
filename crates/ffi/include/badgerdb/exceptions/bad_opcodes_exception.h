#ifndef PAGEWOOD_BADGERDB_BAD_OPCODES_EXCEPTION_H
#define PAGEWOOD_BADGERDB_BAD_OPCODES_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(BadOpcodesException, "a scan takes GT or GTE, then LT or LTE")

#endif
