// CS222, fall 2019: the query engine.
#ifndef PAGEWOOD_CS222_2019_QE_H
#define PAGEWOOD_CS222_2019_QE_H

#include "../ix/ix.h"
#include "../rbf/rbfm.h"
#include "../rm/rm.h"

#include "../../pagewood/cs222/qe.h"

#endif
