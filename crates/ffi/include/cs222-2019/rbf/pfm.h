// CS222, fall 2019: paged files.
#ifndef PAGEWOOD_CS222_2019_PFM_H
#define PAGEWOOD_CS222_2019_PFM_H

#define PAGEWOOD_CS222_YEAR 2019
#include "../../pagewood/cs222/pfm.h"

// The course's programs rely on these.
using namespace std;
typedef unsigned char byte;

#endif
