// Must compile: what RedBase's programs take from the headers, and the names that they keep for
// themselves.
#define FILENAME "testrel"
#define STRLEN 39
#include "redbase.h"
#include "ix.h"

PF_Manager pfm;
IX_Manager ixm(pfm);
RID rid;
int rmm, rc, values, OpenScan, string, vector;

static_assert(IX_EOF >= START_IX_WARN && IX_EOF <= END_IX_WARN && START_IX_ERR == -201, "");
static_assert(NO_OP == 0 && GE_OP == 6 && STRING == 2 && AttrType(55) == 55 && ALL_PAGES == -1, "");
static_assert(MAXNAME == 24 && MAXATTRS == 40 && TRUE && !FALSE && sizeof(Boolean) == 1, "");

extern void PF_Statistics();

#include "rm_internal.h"
#include "statistics.h"

extern StatisticsMgr *pStatisticsMgr;

static_assert(PF_PAGEPINNED == 1 && PF_EOF == 8 && PF_LASTWARN == 9, "");
static_assert(PF_NOMEM == -1 && PF_HASHNOTFOUND == -8 && PF_LASTERROR == -11, "");

// Outputs start uninitialised, and codes are ignored.
int outputs(const RM_Record &record, const PF_PageHandle &handle) {
  PageNum page;
  SlotNum slot;
  char *data;
  rid.GetPageNum(page);
  rid.GetSlotNum(slot);
  record.GetData(data);
  PageNum number;
  handle.GetPageNum(number);
  cerr << number;
  return page + slot + *data;
}
