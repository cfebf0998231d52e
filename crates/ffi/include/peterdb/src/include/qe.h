// PeterDB: the query engine.
#ifndef PAGEWOOD_PETERDB_QE_H
#define PAGEWOOD_PETERDB_QE_H

#include "ix.h"
#include "rbfm.h"
#include "rm.h"

#include "../../../pagewood/cs222/qe.h"

#endif
