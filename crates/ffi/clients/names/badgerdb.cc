// Must compile: what BadgerDB's programs take from the headers, and the names that they keep for
// themselves.
#include "btree.h"

using namespace badgerdb;

typedef struct tuple {
  int i;
  char s[64];
} RECORD;

BufMgr *bufMgr = new BufMgr(100);
RecordId rid;
int string, record;

void use(RECORD &row) {
  memset(row.s, ' ', sizeof row.s);
  sprintf(row.s, "%ld", random());
  std::sort(row.s, row.s + 9);
  std::ostringstream name;
  std::cout << sscanf(row.s, "%d", &row.i) << offsetof(tuple, s) << name.str() << INTARRAYLEAFSIZE;
  exit(STRINGSIZE);
}

static_assert(sizeof(RecordId) == 8 && sizeof(Page) == 8192 && DOUBLE == 1 && GT == 3, "");
