#ifndef PAGEWOOD_BADGERDB_POOL_BAD_OPCODES_EXCEPTION_H
#define PAGEWOOD_BADGERDB_POOL_BAD_OPCODES_EXCEPTION_H
#include "../../badgerdb/exceptions/bad_opcodes_exception.h"
#endif
