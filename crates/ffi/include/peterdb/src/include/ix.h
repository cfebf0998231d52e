// PeterDB: B+ tree indexes.
#ifndef PAGEWOOD_PETERDB_IX_H
#define PAGEWOOD_PETERDB_IX_H

#include "rbfm.h"

#include "../../../pagewood/cs222/ix.h"

#endif
