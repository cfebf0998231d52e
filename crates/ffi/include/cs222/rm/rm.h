// CS222, fall 2018: tables.
#ifndef PAGEWOOD_CS222_2018_RM_H
#define PAGEWOOD_CS222_2018_RM_H

#include "../rbf/rbfm.h"

#include "../../pagewood/cs222/rm.h"

#endif
