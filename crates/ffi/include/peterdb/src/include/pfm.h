// PeterDB: paged files.
#ifndef PAGEWOOD_PETERDB_PFM_H
#define PAGEWOOD_PETERDB_PFM_H

// The course's programs count on all of these.
#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <ostream>
#include <set>

#define PAGEWOOD_CS222_YEAR 2020
#include "../../../pagewood/cs222/pfm.h"

#endif
