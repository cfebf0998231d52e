// CS222, fall 2018: paged files.
#ifndef PAGEWOOD_CS222_2018_PFM_H
#define PAGEWOOD_CS222_2018_PFM_H

#define PAGEWOOD_CS222_YEAR 2018
#include "../../pagewood/cs222/pfm.h"

// The course's programs rely on these.
using namespace std;
typedef char byte;

#endif
