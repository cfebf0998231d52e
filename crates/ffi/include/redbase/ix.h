// RedBase: B+ tree indexes.
#ifndef PAGEWOOD_REDBASE_IX_H
#define PAGEWOOD_REDBASE_IX_H

#include "pf.h"
#include "redbase.h"
#include "rm_rid.h"

// Older programs use it unqualified.
using std::cerr;

#define IX_EOF START_IX_WARN
#define IX_ENTRYNOTFOUND 213
#define IX_ENTRYEXISTS 214

class IX_IndexHandle {
 public:
  RC InsertEntry(void *key, const RID &id) {
    return pagewood_redbase_ix_insert(index_.slot(), key, id.lend());
  }
  RC DeleteEntry(void *key, const RID &id) {
    return pagewood_redbase_ix_delete(index_.slot(), key, id.lend());
  }
  RC ForcePages() { return pagewood_redbase_ix_force(index_.slot()); }

 private:
  friend class IX_IndexScan;
  friend class IX_Manager;
  pagewood::Reference index_;
};

class IX_IndexScan {
 public:
  RC OpenScan(const IX_IndexHandle &handle, CompOp op, void *value, ClientHint = NO_HINT) {
    return pagewood_redbase_ix_scan(handle.index_.slot(), op, value, scan_.slot());
  }
  RC OpenScan(const IX_IndexHandle &handle, void *value, ClientHint hint = NO_HINT) {
    return OpenScan(handle, EQ_OP, value, hint);
  }
  RC GetNextEntry(RID &id) { return id.filled(pagewood_redbase_ix_next(scan_.slot(), &id.value_)); }
  RC CloseScan() { return pagewood_redbase_ix_close_scan(scan_.slot()); }

 private:
  pagewood::Reference scan_;
};

class IX_Manager {
 public:
  IX_Manager(PF_Manager &) {}

  // The index's file is "<name>.<indexNo>".
  RC CreateIndex(const char *name, int indexNo, AttrType type, int attrLength) {
    return pagewood_redbase_ix_create(name, indexNo, type, attrLength);
  }
  RC DestroyIndex(const char *name, int indexNo) {
    return pagewood_redbase_ix_destroy(name, indexNo);
  }
  RC OpenIndex(const char *name, int indexNo, IX_IndexHandle &handle) {
    return pagewood_redbase_ix_open(name, indexNo, handle.index_.slot());
  }
  RC CloseIndex(IX_IndexHandle &handle) { return pagewood_redbase_ix_close(handle.index_.slot()); }
};

inline void IX_PrintError(RC code) { PF_PrintError(code); }

#endif
