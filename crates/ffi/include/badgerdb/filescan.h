// BadgerDB: the records of a relation, by page and slot.
#ifndef PAGEWOOD_BADGERDB_FILESCAN_H
#define PAGEWOOD_BADGERDB_FILESCAN_H

#include <string>

#include "buffer.h"

namespace badgerdb {

// Keeps the page of its current record pinned.
class FileScan {
 public:
  FileScan(const std::string &relationName, BufMgr *pool) {
    pagewood::check(
        pagewood_badgerdb_scan_open(pagewood::text(relationName), BufMgr::slot(pool), scan_.slot()),
        relationName);
  }
  ~FileScan() {}

  // Throws EndOfFileException after the last record.
  void scanNext(RecordId &outRid) {
    pagewood_rid id;
    pagewood::check(pagewood_badgerdb_scan_next(scan_.slot(), &id));
    outRid = pagewood::record_id(id);
  }
  std::string getRecord() {
    std::string data;
    pagewood::check(pagewood_badgerdb_scan_record(scan_.slot(), pagewood::into(data)));
    return data;
  }
  void markDirty() { pagewood::check(pagewood_badgerdb_scan_mark_dirty(scan_.slot())); }

 private:
  pagewood::Reference scan_;
};

}  // namespace badgerdb

#endif
