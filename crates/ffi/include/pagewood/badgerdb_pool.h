// What the buffer pools of BadgerDB's two assignments share.
#ifndef PAGEWOOD_BADGERDB_POOL_H
#define PAGEWOOD_BADGERDB_POOL_H

#include "../badgerdb/page.h"

namespace badgerdb {

struct BufStats {
  int accesses, diskreads, diskwrites;

  BufStats() { clear(); }
  void clear() { accesses = diskreads = diskwrites = 0; }
};

}  // namespace badgerdb

namespace pagewood {

// All of a BufMgr but unPinPage. `File` is the assignment's own class.
template <class File>
class BufferPool {
 public:
  typedef badgerdb::Page Page;
  typedef badgerdb::PageId PageId;

  explicit BufferPool(std::uint32_t frames) : totals_() {
    check(pagewood_badgerdb_pool_new(frames, pool_.slot()));
  }
  BufferPool(const BufferPool &) = delete;
  BufferPool &operator=(const BufferPool &) = delete;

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
  void disposePage(File *file, const PageId number) {
    finish(pagewood_badgerdb_pool_dispose(pool_.slot(), slot(file), number), file, number);
  }
  void flushFile(const File *file) {
    finish(pagewood_badgerdb_pool_flush(pool_.slot(), slot(file)), file);
  }

  badgerdb::BufStats &getBufStats() {
    const pagewood_badgerdb_stats before = totals_;
    pagewood_badgerdb_pool_stats(pool_.slot(), &totals_);
    add(stats_.accesses, totals_.accesses - before.accesses);
    add(stats_.diskreads, totals_.diskreads - before.diskreads);
    add(stats_.diskwrites, totals_.diskwrites - before.diskwrites);
    return stats_;
  }
  void clearBufStats() { getBufStats().clear(); }
  void printSelf() { pagewood_badgerdb_pool_print(pool_.slot(), line_on(std::cout)); }

 protected:
  static pagewood_object *const *slot(const File *file) {
    return file ? file->file_.slot() : nullptr;
  }
  static pagewood_object *const *slot(const BufferPool *pool) {
    return pool ? pool->pool_.slot() : nullptr;
  }

  // Also refreshes the statistics, to which the client may hold a reference.
  template <class... Details>
  void finish(int status, const File *file, const Details &...details) {
    getBufStats();
    if (status) check(status, file ? file->filename() : "no file", details...);
  }

  Reference pool_;

 private:
  static void add(int &count, unsigned more) {
    count = static_cast<int>(static_cast<unsigned>(count) + more);
  }

  // The client may clear these, so they grow by what the totals have grown.
  badgerdb::BufStats stats_;
  pagewood_badgerdb_stats totals_;
};

}  // namespace pagewood

#endif
