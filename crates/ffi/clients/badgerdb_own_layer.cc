// A student's own index on pagewood's files, pool and file scan. It reuses the names of btree.h,
// which it does not include, and casts frames to its own nodes.
#include "buffer.h"
#include "client.h"
#include "exceptions/bad_index_info_exception.h"
#include "exceptions/end_of_file_exception.h"
#include "exceptions/no_such_key_found_exception.h"
#include "filescan.h"

namespace badgerdb {

const int LEAFSIZE = (Page::SIZE - 2 * sizeof(int)) / (sizeof(int) + sizeof(RecordId));

struct Leaf {
  int count;
  PageId next;
  int keys[LEAFSIZE];
  RecordId rids[LEAFSIZE];
};

// Only a chain of leaves: enough to use every call that a tree needs.
class BTreeIndex {
 public:
  BTreeIndex(const std::string &relation, BufMgr *pool) : pool(pool) {
    const bool isNew = !File::exists(relation + ".0");
    file = new BlobFile(relation + ".0", isNew);
    if (!isNew) return;
    PageId number;
    Leaf *leaf = allocate(number);
    FileScan scan(relation, pool);
    try {
      for (RecordId rid;; leaf->count++) {
        scan.scanNext(rid);
        if (leaf->count == LEAFSIZE) {
          Leaf *full = leaf;
          leaf = allocate(full->next);
          const PageId next = full->next;
          pool->unPinPage(file, number, true);
          number = next;
        }
        leaf->keys[leaf->count] = client::numberAt<int>(scan.getRecord().data());
        leaf->rids[leaf->count] = rid;
      }
    } catch (const EndOfFileException &) {
      pool->unPinPage(file, number, true);
    }
  }
  ~BTreeIndex() {
    pool->flushFile(file);
    delete file;
  }

  RecordId find(int key) {
    for (PageId number = file->getFirstPageNo(); number != Page::INVALID_NUMBER;) {
      Page *page;
      pool->readPage(file, number, page);
      const Leaf leaf = *reinterpret_cast<Leaf *>(page);
      pool->unPinPage(file, number, false);
      for (int at = 0; at < leaf.count; at++)
        if (leaf.keys[at] == key) return leaf.rids[at];
      number = leaf.next;
    }
    throw NoSuchKeyFoundException();
  }

 private:
  Leaf *allocate(PageId &number) {
    Page *page;
    pool->allocPage(file, number, page);
    return reinterpret_cast<Leaf *>(page);
  }

  BufMgr *pool;
  File *file;
};

}  // namespace badgerdb

using namespace badgerdb;

CASE(own_index_on_our_pool) {
  BufMgr pool(3);
  PageFile relation = PageFile::create("own");
  for (int first = 0; first < 3000; first += 500) {
    PageId number;
    Page page = relation.allocatePage(number);
    for (int key = first; key < first + 500; key++) page.insertRecord(client::bytesOf(key));
    relation.writePage(number, page);
  }
  for (int opening = 0; opening < 2; opening++) {
    BTreeIndex index("own", &pool);
    CHECK(index.find(0) == RecordId({1, 1}) && index.find(2999) == RecordId({6, 500}));
  }
  std::ostringstream text;
  text << BadIndexInfoException("my reason");
  CHECK(text.str().find(": my reason") != std::string::npos);
}
