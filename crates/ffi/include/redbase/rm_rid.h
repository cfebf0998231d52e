// RedBase: the address of a record.
#ifndef PAGEWOOD_REDBASE_RM_RID_H
#define PAGEWOOD_REDBASE_RM_RID_H

#include "../pagewood/redbase_abi.h"
#include "redbase.h"

typedef int PageNum;
typedef int SlotNum;

class RID {
 public:
  RID() : value_(), set_(false) {}
  RID(PageNum page, SlotNum slot)
      : value_{static_cast<unsigned>(page), static_cast<unsigned>(slot)}, set_(true) {}

  RC GetPageNum(PageNum &page) const { return give(static_cast<PageNum>(value_.page), page); }
  RC GetSlotNum(SlotNum &slot) const { return give(static_cast<SlotNum>(value_.slot), slot); }

 private:
  friend class RM_Record;
  friend class RM_FileHandle;
  friend class RM_FileScan;
  friend class IX_IndexHandle;
  friend class IX_IndexScan;

  const pagewood_rid *lend() const { return set_ ? &value_ : nullptr; }

  // A getter's work, which fails if this RID was never set.
  template <class Value>
  RC give(Value value, Value &out) const {
    return pagewood::give(set_, value, out);
  }

  // Passes on the code of a call that, if it succeeded, has written `value_`.
  RC filled(RC code) {
    if (code == OK_RC) set_ = true;
    return code;
  }

  // An index stores any pair of numbers, so none of them can stand for "not set".
  pagewood_rid value_;
  bool set_;
};

#endif
