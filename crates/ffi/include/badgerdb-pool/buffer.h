// BadgerDB's buffer assignment: the pool. Some years pass a file by pointer, and some by reference.
#ifndef PAGEWOOD_BADGERDB_POOL_BUFFER_H
#define PAGEWOOD_BADGERDB_POOL_BUFFER_H

#include "../pagewood/badgerdb_pool.h"
#include "file.h"

namespace badgerdb {

class BufMgr : public pagewood::BufferPool<File> {
 public:
  BufMgr(std::uint32_t frames) : BufferPool(frames) {}

  using BufferPool::allocPage;
  using BufferPool::disposePage;
  using BufferPool::flushFile;
  using BufferPool::readPage;

  // Does nothing if the page is not in the pool.
  void unPinPage(File *file, const PageId number, const bool dirty) {
    finish(pagewood_badgerdb_pool_unpin_if_there(pool_.slot(), slot(file), number, dirty), file,
           number);
  }

  void readPage(File &file, const PageId number, Page *&page) { readPage(&file, number, page); }
  void allocPage(File &file, PageId &number, Page *&page) { allocPage(&file, number, page); }
  void unPinPage(File &file, const PageId number, const bool dirty) {
    unPinPage(&file, number, dirty);
  }
  void disposePage(File &file, const PageId number) { disposePage(&file, number); }
  void flushFile(const File &file) { flushFile(&file); }
};

}  // namespace badgerdb

#endif
