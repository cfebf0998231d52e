// PeterDB: tables.
#ifndef PAGEWOOD_PETERDB_RM_H
#define PAGEWOOD_PETERDB_RM_H

#include "rbfm.h"

#include "../../../pagewood/cs222/rm.h"

#endif
