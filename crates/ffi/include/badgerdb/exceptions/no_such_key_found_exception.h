#ifndef PAGEWOOD_BADGERDB_NO_SUCH_KEY_FOUND_EXCEPTION_H
#define PAGEWOOD_BADGERDB_NO_SUCH_KEY_FOUND_EXCEPTION_H

#include "badgerdb_exception.h"

PAGEWOOD_BADGERDB_EXCEPTION(NoSuchKeyFoundException, "no key lies in the range")

#endif
