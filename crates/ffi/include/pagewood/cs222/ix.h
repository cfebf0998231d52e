// CS222: B+ tree indexes.
#ifndef PAGEWOOD_CS222_IX_H
#define PAGEWOOD_CS222_IX_H

#include "rbfm.h"

#define IX_EOF (-1)

PAGEWOOD_BEGIN_COURSE

// Writes one line to standard error.
inline void IX_PrintError(RC code) { pagewood_cs222_explain(code, pagewood::line_on(std::cerr)); }

class IXFileHandle {
 public:
  // Copies, which collectCounterValues refreshes.
  unsigned ixReadPageCounter, ixWritePageCounter, ixAppendPageCounter;

  IXFileHandle() : ixReadPageCounter(0), ixWritePageCounter(0), ixAppendPageCounter(0) {}

  RC collectCounterValues(unsigned &reads, unsigned &writes, unsigned &appends) {
    pagewood_cs222_ix_counters(index_.slot(),
                               {&ixReadPageCounter, &ixWritePageCounter, &ixAppendPageCounter});
    return pagewood_cs222_ix_counters(index_.slot(), {&reads, &writes, &appends});
  }

 private:
  friend class IndexManager;
  pagewood::Reference index_;
};

class IX_ScanIterator {
 public:
  // Returns 0 or IX_EOF.
  RC getNextEntry(RID &id, void *key) {
    return pagewood_cs222_ix_next(scan_.slot(), pagewood::room_in(id), key);
  }
  RC close() { return pagewood_cs222_close_scan(scan_.slot()); }

 private:
  friend class IndexManager;
  pagewood::Reference scan_;
};

class IndexManager {
  PAGEWOOD_SINGLETON(IndexManager)

 public:
  RC createFile(const std::string &name) {
    return PAGEWOOD_IN_DIALECT(ix_create)(pagewood::text(name));
  }
  RC destroyFile(const std::string &name) {
    return pagewood_cs222_pf_destroy(pagewood::text(name));
  }
  RC openFile(const std::string &name, IXFileHandle &handle) {
    return pagewood_cs222_ix_open(pagewood::text(name), handle.index_.slot());
  }
  RC closeFile(IXFileHandle &handle) { return pagewood_cs222_ix_close(handle.index_.slot()); }

  RC insertEntry(IXFileHandle &handle, const Attribute &attribute, const void *key, const RID &id) {
    return pagewood_cs222_ix_insert(handle.index_.slot(), attribute.type, key, pagewood::lend(id));
  }
  RC deleteEntry(IXFileHandle &handle, const Attribute &attribute, const void *key, const RID &id) {
    return pagewood_cs222_ix_delete(handle.index_.slot(), attribute.type, key, pagewood::lend(id));
  }
  RC scan(IXFileHandle &handle, const Attribute &attribute, const void *lowKey, const void *highKey,
          bool lowKeyInclusive, bool highKeyInclusive, IX_ScanIterator &scanIterator) {
    return pagewood_cs222_ix_scan(handle.index_.slot(), attribute.type, {lowKey, lowKeyInclusive},
                                  {highKey, highKeyInclusive}, scanIterator.scan_.slot());
  }

  // Prints nothing if the handle is not open or the index is damaged.
#if PAGEWOOD_IS_PETERDB
  RC printBTree(IXFileHandle &handle, const Attribute &, std::ostream &out) const {
    return pagewood_cs222_ix_print(handle.index_.slot(), pagewood::line_on(out));
  }
#else
  void printBtree(IXFileHandle &handle, const Attribute &) const {
    pagewood_cs222_ix_print(handle.index_.slot(), pagewood::line_on(std::cout));
  }
#endif
};

PAGEWOOD_END_COURSE

#endif
