// CS222, fall 2019: tables.
#ifndef PAGEWOOD_CS222_2019_RM_H
#define PAGEWOOD_CS222_2019_RM_H

#include "../rbf/rbfm.h"

#include "../../pagewood/cs222/rm.h"

#endif
