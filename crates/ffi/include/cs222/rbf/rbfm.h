// CS222, fall 2018: record files.
#ifndef PAGEWOOD_CS222_2018_RBFM_H
#define PAGEWOOD_CS222_2018_RBFM_H

#include "pfm.h"

#include "../../pagewood/cs222/rbfm.h"

#endif
