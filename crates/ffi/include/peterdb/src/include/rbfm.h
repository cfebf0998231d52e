// PeterDB: record files.
#ifndef PAGEWOOD_PETERDB_RBFM_H
#define PAGEWOOD_PETERDB_RBFM_H

#include "pfm.h"

#include "../../../pagewood/cs222/rbfm.h"

#endif
