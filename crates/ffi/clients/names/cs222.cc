// Must compile: what CS222's programs take from the headers, and the names that they keep for
// themselves.
#include "ix.h"
#include "rm.h"

int rm, rbfm, pfm, rc, rid, record, success, fail, values, fileHandle, createTable, readRecord;

// A student's own qe.h declares these.
struct Value {};
struct Condition {};
class Iterator {};
class Filter {};

vector<ushort> used(CHAR_BIT);
const Attribute attribute = {string("age"), TypeInt, sizeof(::byte)};
static_assert(PAGE_SIZE == 4096 && RBFM_EOF == -1 && RM_EOF == -1 && IX_EOF == -1, "");
static_assert(sizeof(RID) == 8 && TypeVarChar == 2 && EQ_OP == 0 && NO_OP == 6, "");

// Outputs start uninitialised, and codes are ignored.
unsigned outputs(FileHandle &file, IXFileHandle &index, IX_ScanIterator &scan) {
  unsigned reads, writes, appends, indexReads, key;
  RID found;
  file.collectCounterValues(reads, writes, appends);
  index.collectCounterValues(indexReads, writes, writes);
  scan.getNextEntry(found, &key);
  return reads + writes + appends + indexReads + key + found.pageNum;
}
