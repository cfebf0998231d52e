// RedBase: the sizes that tests of the paged file component need.
#ifndef PAGEWOOD_REDBASE_PF_INTERNAL_H
#define PAGEWOOD_REDBASE_PF_INTERNAL_H

#include <cstdlib>
#include <cstring>

#include "pf.h"

const int PF_BUFFER_SIZE = 40;
const int PF_HASH_TBL_SIZE = 20;

#endif
