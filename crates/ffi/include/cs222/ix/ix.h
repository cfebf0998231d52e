// CS222, fall 2018: B+ tree indexes.
#ifndef PAGEWOOD_CS222_2018_IX_H
#define PAGEWOOD_CS222_2018_IX_H

#include "../rbf/rbfm.h"

#include "../../pagewood/cs222/ix.h"

#endif
