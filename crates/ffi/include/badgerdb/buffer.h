// BadgerDB: the buffer pool.
#ifndef PAGEWOOD_BADGERDB_BUFFER_H
#define PAGEWOOD_BADGERDB_BUFFER_H

#include <iostream>

#include "file.h"

namespace badgerdb {

struct BufStats {
  int accesses, diskreads, diskwrites;

  BufStats() { clear(); }
  void clear() { accesses = diskreads = diskwrites = 0; }
};

class BufMgr {
 public:
  BufMgr(std::uint32_t frames) : totals_() {
    pagewood::check(pagewood_badgerdb_pool_new(frames, pool_.slot()));
  }
  BufMgr(const BufMgr &) = delete;
  BufMgr &operator=(const BufMgr &) = delete;
  ~BufMgr() {}

  // Pins a page. The pointer is valid until the matching unPinPage.
  void readPage(File *file, const PageId number, Page *&page) {
    void *frame;
    finish(pagewood_badgerdb_pool_read(pool_.slot(), slot(file), number, &frame), file, number);
    page = static_cast<Page *>(frame);
  }
  void allocPage(File *file, PageId &number, Page *&page) {
    void *frame;
    finish(pagewood_badgerdb_pool_allocate(pool_.slot(), slot(file), &number, &frame), file);
    page = static_cast<Page *>(frame);
  }
  void unPinPage(File *file, const PageId number, const bool dirty) {
    finish(pagewood_badgerdb_pool_unpin(pool_.slot(), slot(file), number, dirty), file, number);
  }
  void disposePage(File *file, const PageId number) {
    finish(pagewood_badgerdb_pool_dispose(pool_.slot(), slot(file), number), file, number);
  }
  void flushFile(const File *file) {
    finish(pagewood_badgerdb_pool_flush(pool_.slot(), slot(file)), file);
  }

  BufStats &getBufStats() {
    const pagewood_badgerdb_stats before = totals_;
    pagewood_badgerdb_pool_stats(pool_.slot(), &totals_);
    add(stats_.accesses, totals_.accesses - before.accesses);
    add(stats_.diskreads, totals_.diskreads - before.diskreads);
    add(stats_.diskwrites, totals_.diskwrites - before.diskwrites);
    return stats_;
  }
  void clearBufStats() { getBufStats().clear(); }
  void printSelf() { pagewood_badgerdb_pool_print(pool_.slot(), pagewood::line_on(std::cout)); }

 private:
  friend class BTreeIndex;
  friend class FileScan;

  static pagewood_object *const *slot(const File *file) {
    return file ? file->file_.slot() : nullptr;
  }
  static pagewood_object *const *slot(const BufMgr *pool) {
    return pool ? pool->pool_.slot() : nullptr;
  }

  static void add(int &count, unsigned more) {
    count = static_cast<int>(static_cast<unsigned>(count) + more);
  }

  // Also refreshes the statistics, to which the client may hold a reference.
  template <class... Details>
  void finish(int status, const File *file, const Details &...details) {
    getBufStats();
    if (status) pagewood::check(status, file ? file->filename() : "no file", details...);
  }

  pagewood::Reference pool_;
  // The client may clear these, so they grow by what the totals have grown.
  BufStats stats_;
  pagewood_badgerdb_stats totals_;
};

}  // namespace badgerdb

#endif
