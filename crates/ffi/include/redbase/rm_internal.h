// RedBase: some programs include this in the place of rm.h.
#ifndef PAGEWOOD_REDBASE_RM_INTERNAL_H
#define PAGEWOOD_REDBASE_RM_INTERNAL_H

#include "rm.h"

#endif
