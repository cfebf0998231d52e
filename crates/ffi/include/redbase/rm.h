// RedBase: files of fixed-size records.
#ifndef PAGEWOOD_REDBASE_RM_H
#define PAGEWOOD_REDBASE_RM_H

#include <vector>

#include "pf.h"
#include "redbase.h"
#include "rm_rid.h"

#define RM_EOF START_RM_WARN

class RM_Record {
 public:
  // The record's own copy, valid until the record is refilled or destructed.
  RC GetData(char *&data) const { return id_.give(bytes_.data(), data); }
  RC GetRid(RID &id) const { return id.filled(id_.give(id_.value_, id.value_)); }

 private:
  friend class RM_FileHandle;
  friend class RM_FileScan;
  RID id_;
  // From operator new, and so aligned for any struct.
  mutable std::vector<char> bytes_;
};

class RM_FileHandle {
 public:
  RC GetRec(const RID &id, RM_Record &out) const {
    RC code = pagewood_redbase_rm_get(file_.slot(), id.lend(), pagewood::into(out.bytes_));
    if (code == OK_RC) out.id_ = id;
    return code;
  }
  RC InsertRec(const char *data, RID &id) {
    return id.filled(pagewood_redbase_rm_insert(file_.slot(), data, &id.value_));
  }
  RC DeleteRec(const RID &id) { return pagewood_redbase_rm_delete(file_.slot(), id.lend()); }
  RC UpdateRec(const RM_Record &changed) {
    return pagewood_redbase_rm_update(file_.slot(), changed.id_.lend(),
                                      {changed.bytes_.data(), changed.bytes_.size()});
  }
  // Syncs the whole file, whichever page is named.
  RC ForcePages(PageNum = ALL_PAGES) { return pagewood_redbase_rm_force(file_.slot()); }

 private:
  friend class RM_FileScan;
  friend class RM_Manager;
  pagewood::Reference file_;
};

class RM_FileScan {
 public:
  RC OpenScan(const RM_FileHandle &handle, AttrType type, int attrLength, int attrOffset, CompOp op,
              void *value, ClientHint = NO_HINT) {
    return pagewood_redbase_rm_scan(handle.file_.slot(), {type, attrLength, attrOffset}, op, value,
                                    scan_.slot());
  }
  RC GetNextRec(RM_Record &out) {
    return out.id_.filled(
        pagewood_redbase_rm_next(scan_.slot(), &out.id_.value_, pagewood::into(out.bytes_)));
  }
  RC CloseScan() { return pagewood_redbase_rm_close_scan(scan_.slot()); }

 private:
  pagewood::Reference scan_;
};

class RM_Manager {
 public:
  RM_Manager(PF_Manager &) {}

  RC CreateFile(const char *name, int recordSize) {
    return pagewood_redbase_rm_create(name, recordSize);
  }
  RC DestroyFile(const char *name) { return pagewood_redbase_rm_destroy(name); }
  RC OpenFile(const char *name, RM_FileHandle &handle) {
    return pagewood_redbase_rm_open(name, handle.file_.slot());
  }
  RC CloseFile(RM_FileHandle &handle) { return pagewood_redbase_rm_close(handle.file_.slot()); }
};

inline void RM_PrintError(RC code) { PF_PrintError(code); }

#endif
