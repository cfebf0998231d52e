// BadgerDB's buffer assignment: the pool, under the names that one year has.
#ifndef PAGEWOOD_BADGERDB_POOL_PAGEBUFFER_H
#define PAGEWOOD_BADGERDB_POOL_PAGEBUFFER_H

#include "buffer.h"

namespace badgerdb {

class PageBufferManager : public BufMgr {
 public:
  PageBufferManager(std::uint32_t frames) : BufMgr(frames) {}

  void allocatePage(File *file, PageId &number, Page *&page) { allocPage(file, number, page); }
};

}  // namespace badgerdb

#endif
