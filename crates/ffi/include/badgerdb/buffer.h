// BadgerDB: the buffer pool.
#ifndef PAGEWOOD_BADGERDB_BUFFER_H
#define PAGEWOOD_BADGERDB_BUFFER_H

#include <iostream>

#include "../pagewood/badgerdb_pool.h"
#include "file.h"

namespace badgerdb {

class BufMgr : public pagewood::BufferPool<File> {
 public:
  BufMgr(std::uint32_t frames) : BufferPool(frames) {}

  void unPinPage(File *file, const PageId number, const bool dirty) {
    finish(pagewood_badgerdb_pool_unpin(pool_.slot(), slot(file), number, dirty), file, number);
  }

 private:
  friend class BTreeIndex;
  friend class FileScan;
};

}  // namespace badgerdb

#endif
