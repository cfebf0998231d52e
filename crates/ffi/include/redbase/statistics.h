// RedBase: the process's counts of what the paged file component has done.
#ifndef PAGEWOOD_REDBASE_STATISTICS_H
#define PAGEWOOD_REDBASE_STATISTICS_H

#include "pf.h"

const char *const PF_GETPAGE = "GETPAGE";
const char *const PF_PAGEFOUND = "PAGEFOUND";
const char *const PF_PAGENOTFOUND = "PAGENOTFOUND";
const char *const PF_READPAGE = "READPAGE";
const char *const PF_WRITEPAGE = "WRITEPAGE";
const char *const PF_FLUSHPAGES = "FLUSHPAGES";

class StatisticsMgr {
 public:
  // A new int, which the caller deletes; or null, for a count of zero or an unknown key.
  int *Get(const char *key) {
    const int count = pagewood_redbase_statistic(key);
    return count ? new int(count) : nullptr;
  }
  void Print() { PF_Statistics(); }
  void Reset() { pagewood_redbase_reset_statistics(); }
};

// Each source file has its own, as the counts are the library's. Clients declare the pointer again
// as extern, which is legal after this.
static StatisticsMgr pagewood_statistics;
static StatisticsMgr *pStatisticsMgr __attribute__((unused)) = &pagewood_statistics;

#endif
