// RedBase: as much of the paged file component as clients of RM and IX need.
#ifndef PAGEWOOD_REDBASE_PF_H
#define PAGEWOOD_REDBASE_PF_H

#include "../pagewood/redbase_abi.h"
#include "redbase.h"

typedef int PageNum;

const int PF_PAGE_SIZE = 4092;

class PF_Manager {
 public:
  PF_Manager() {}
  ~PF_Manager() {}
};

// Writes one line to standard error, for a code of any component.
inline void PF_PrintError(RC code) { pagewood_redbase_explain(code, pagewood::line_on(std::cerr)); }

#endif
