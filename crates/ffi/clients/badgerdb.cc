// BadgerDB's pages, files, pool and index.
#include "btree.h"
#include "client.h"
#include "file_iterator.h"
#include "filescan.h"
#include "page_iterator.h"

using namespace badgerdb;
using namespace client;

struct tuple {
  int i;
  double d;
  char s[64];
};

BufMgr pool(100);
BufMgr *bufMgr = &pool;

tuple tupleOf(int number) {
  tuple record;
  memset(&record, ' ', sizeof record);
  record.i = number;
  record.d = number;
  snprintf(record.s, sizeof record.s, "%05d string record", number);
  return record;
}

// Fills each page until it throws.
void load(PageFile &file, const std::vector<int> &numbers) {
  PageId number;
  Page page = file.allocatePage(number);
  for (int each : numbers) {
    for (bool stored = false; !stored;) {
      try {
        page.insertRecord(bytesOf(tupleOf(each)));
        stored = true;
      } catch (const InsufficientSpaceException &) {
        file.writePage(number, page);
        page = file.allocatePage(number);
      }
    }
  }
  file.writePage(number, page);
}

const void *fieldOf(const tuple &record, int offset) {
  return reinterpret_cast<const char *>(&record) + offset;
}

// Fetches each hit through the pool, and checks that they are consecutive.
int countRange(BTreeIndex &index, File &file, int offset, int low, Operator lowOp, int high,
               Operator highOp) {
  try {
    index.startScan(fieldOf(tupleOf(low), offset), lowOp, fieldOf(tupleOf(high), offset), highOp);
  } catch (const NoSuchKeyFoundException &) {
    return 0;
  }
  const int first = low < 0 ? 0 : low + (lowOp == GT);
  for (int found = 0;; found++) {
    RecordId id;
    Page *page;
    try {
      index.scanNext(id);
    } catch (const IndexScanCompletedException &) {
      index.endScan();
      return found;
    }
    bufMgr->readPage(&file, id.page_number, page);
    CHECK(numberAt<int>(page->getRecord(id).data()) == first + found);
    bufMgr->unPinPage(&file, id.page_number, false);
  }
}

bool hasPinned(int frames) {
  const std::string state = printed(std::cout, [] { bufMgr->printSelf(); });
  return state.find("100 frames, " + std::to_string(frames) + " pinned") == 0;
}

CASE(a_page_is_a_value) {
  Page page;
  const std::string binary("a\0b", 3);
  const RecordId first = page.insertRecord(binary), second = page.insertRecord("second");
  CHECK(first.slot_number == 1 && first != second && page.page_number() == Page::INVALID_NUMBER);
  const Page copy = page;
  page.deleteRecord(first);
  page.updateRecord(second, "changed");
  CHECK(copy.getRecord(first) == binary && *page.begin() == "changed");
  THROWS(InvalidRecordException, page.getRecord(first))
  THROWS(InvalidRecordException, page.deleteRecord(first))
  THROWS(InvalidRecordException, page.updateRecord({9, 2}, ""))
  THROWS(InvalidRecordException, *page.end())

  const std::string largest(page.getFreeSpace(), 'x');
  CHECK(page.hasSpaceForRecord(largest) && !page.hasSpaceForRecord(largest + 'x'));
  const std::string before = bytesOf(page);
  THROWS(InsufficientSpaceException, page.insertRecord(largest + 'x'))
  THROWS(InsufficientSpaceException, page.updateRecord(second, largest + largest))
  CHECK(bytesOf(page) == before && page.insertRecord(largest) == first);
  PageIterator at = page.begin();
  CHECK((at++).getCurrentRecord() == first && at.getCurrentRecord() == second &&
        ++at == page.end());
  CHECK(*&Page::SIZE == 8192 && PageIterator() == PageIterator(nullptr));
}

CASE(files_are_created_shared_and_removed) {
  THROWS(FileNotFoundException, File::remove("life"))
  THROWS(FileNotFoundException, PageFile::open("life"))
  THROWS(FileNotFoundException, FileScan("life", bufMgr))
  File *file = new PageFile("life", true);
  THROWS(FileExistsException, BlobFile::create("life"))
  THROWS(BadgerDbException, BlobFile::open("life"))
  {
    PageFile copy = *static_cast<PageFile *>(file);
    CHECK(file->filename() == "life" && file->getFirstPageNo() == Page::INVALID_NUMBER);
    delete file;
    CHECK(File::exists("life") && File::isOpen("life") && copy.begin() == copy.end());
    THROWS(FileOpenException, File::remove("life"))
  }
  File::remove("life");
  CHECK(!File::exists("life"));
  overwrite("foreign", 0, "not a relation");
  THROWS(BadgerDbException, PageFile::open("foreign"))
}

CASE(pages_change_only_when_written) {
  PageFile file = PageFile::create("pages");
  PageId number;
  for (PageId expected = 1; expected <= 4; expected++) {
    Page page = file.allocatePage(number);
    const RecordId id = page.insertRecord(std::to_string(number));
    CHECK(number == expected && page.page_number() == number && id.page_number == number);
    THROWS(InvalidRecordException, file.readPage(number).getRecord(id))
    file.writePage(number, page);
  }
  file.deletePage(2);
  for (PageId missing : {0, 2, 5}) {
    THROWS(InvalidPageException, file.readPage(missing))
    THROWS(InvalidPageException, file.writePage(missing, Page()))
    THROWS(InvalidPageException, file.deletePage(missing))
  }
  Page *frame;
  bufMgr->readPage(&file, 4, frame);
  frame->insertRecord("+");
  bufMgr->unPinPage(&file, 4, true);
  vanish();
}

CASE(a_later_process_walks_the_pages) {
  PageFile file = PageFile::open("pages");
  std::string seen;
  for (FileIterator at = file.begin(); at != file.end(); at++) {
    Page page = *at;
    for (const std::string &record : page) seen += record;
  }
  CHECK(seen == "134+" && file.readPage(1).next_page_number() == 3);
  FileScan scan("pages", bufMgr);
  RecordId id;
  THROWS(InvalidRecordException, scan.getRecord())
  for (char expected : seen) {
    scan.scanNext(id);
    scan.markDirty();
    CHECK(scan.getRecord() == std::string(1, expected) && hasPinned(1));
  }
  THROWS(EndOfFileException, scan.scanNext(id))
  THROWS(EndOfFileException, scan.scanNext(id))
  CHECK(hasPinned(0) && bufMgr->getBufStats().diskwrites == 3);
  PageId number;
  CHECK(file.allocatePage(number).next_page_number() == 3 && number == 2);
}

CASE(the_pool_counts_pins_and_sees_every_write) {
  PageFile file = PageFile::create("pooled");
  Page *frames[101], *again;
  PageId number;
  bufMgr->flushFile(&file);
  for (int at = 1; at <= 100; at++) bufMgr->allocPage(&file, number, frames[at]);
  THROWS(BufferExceededException, bufMgr->allocPage(&file, number, again))
  Page page = file.allocatePage(number);
  CHECK(number == 101);
  THROWS(BufferExceededException, bufMgr->readPage(&file, 101, again))
  THROWS(InvalidPageException, bufMgr->readPage(&file, 102, again))
  THROWS(PagePinnedException, bufMgr->flushFile(&file))
  THROWS(BadgerDbException, bufMgr->readPage(nullptr, 1, again))

  page.insertRecord("written");
  file.writePage(1, page);
  bufMgr->readPage(&file, 1, again);
  CHECK(again == frames[1] && again->getRecord({1, 1}) == "written");
  for (int at = 1; at <= 100; at++) bufMgr->unPinPage(&file, at, false);
  bufMgr->unPinPage(&file, 1, false);
  THROWS(PageNotPinnedException, bufMgr->unPinPage(&file, 1, false))
  file.writePage(2, page);

  bufMgr->clearBufStats();
  const BufStats &stats = bufMgr->getBufStats();
  for (int round = 0; round < 2; round++) {
    bufMgr->readPage(&file, 2, again);
    CHECK(again->getRecord({2, 1}) == "written");
    bufMgr->unPinPage(&file, 2, round == 1);
  }
  CHECK(stats.accesses == 2 && stats.diskreads == 1 && stats.diskwrites == 1);
  bufMgr->flushFile(&file);
  bufMgr->readPage(&file, 2, again);
  CHECK(stats.diskreads == 2);
  bufMgr->disposePage(&file, 2);
  THROWS(InvalidPageException, file.readPage(2))

  BufMgr *other = new BufMgr(1);
  other->readPage(&file, 3, again);
  THROWS(PagePinnedException, bufMgr->readPage(&file, 3, again))
  delete other;
  bufMgr->readPage(&file, 3, again);
}

CASE(an_index_checks_its_scans_and_outlives_its_relation) {
  std::string name;
  THROWS(FileNotFoundException, BTreeIndex("sparse", name, bufMgr, 0, INTEGER))
  PageFile *file = new PageFile("sparse", true);
  for (int number : shuffled(20)) load(*file, {number});
  for (int offset : {-1, 77})
    THROWS(BadIndexInfoException, BTreeIndex("sparse", name, bufMgr, offset, INTEGER))
  THROWS(BadIndexInfoException, BTreeIndex("sparse", name, bufMgr, 0, Datatype(3)))
  THROWS(BadgerDbException, BTreeIndex("sparse", name, nullptr, 0, INTEGER))
  CHECK(!File::exists("sparse.0") && !File::exists("sparse.77"));

  BTreeIndex index("sparse", name, bufMgr, 0, INTEGER);
  CHECK(name == "sparse.0" && hasPinned(0) && countRange(index, *file, 0, 0, GTE, 20, LT) == 20);
  bufMgr->flushFile(file);
  delete file;
  File::remove("sparse");

  const int two = 2, five = 5, many = 99;
  RecordId id;
  THROWS(ScanNotInitializedException, index.endScan())
  index.startScan(&two, GT, &five, LT);
  CHECK(hasPinned(1));
  THROWS(BadOpcodesException, index.startScan(&five, LTE, &two, LTE))
  THROWS(ScanNotInitializedException, index.scanNext(id))
  THROWS(BadOpcodesException, index.startScan(&two, GTE, &five, GTE))
  THROWS(BadScanParamException, index.startScan(nullptr, GTE, &five, LTE))
  THROWS(BadScanrangeException, index.startScan(&five, GTE, &two, LTE))
  THROWS(NoSuchKeyFoundException, index.startScan(&two, GT, &two, LTE))
  THROWS(ScanNotInitializedException, index.endScan())
  THROWS(BadgerDbException, index.insertEntry(nullptr, {7, 7}))
  index.insertEntry(&many, {70000, 65535});
  vanish();
}

CASE(a_later_process_opens_the_index) {
  std::string name;
  THROWS(BadIndexInfoException, BTreeIndex("sparse", name, bufMgr, 0, DOUBLE))
  {
    BTreeIndex index("sparse", name, bufMgr, 0, INTEGER);
    const int many = 99;
    RecordId id;
    index.startScan(&many, GTE, &many, LTE);
    index.scanNext(id);
    CHECK(id == RecordId({70000, 65535}));
    THROWS(IndexScanCompletedException, index.scanNext(id))
    THROWS(IndexScanCompletedException, index.scanNext(id))
    CHECK(hasPinned(0));
    index.endScan();
    index.startScan(&many, GTE, &many, LTE);
    THROWS(FileOpenException, File::remove(name))
  }
  CHECK(hasPinned(0) && rename("sparse.0", "other.0") == 0);
  THROWS(BadIndexInfoException, BTreeIndex("other", name, bufMgr, 0, INTEGER))
  File::remove(name);
}

CASE(workload_three_loads_indexed_by_every_type) {
  std::vector<int> ascending(5000);
  for (int at = 0; at < 5000; at++) ascending[at] = at;
  const std::vector<int> loads[] = {
      ascending, {ascending.rbegin(), ascending.rend()}, shuffled(5000)};
  const int offsets[] = {offsetof(tuple, i), offsetof(tuple, d), offsetof(tuple, s)};
  for (const std::vector<int> &numbers : loads) {
    {
      PageFile file = PageFile::create("relation");
      load(file, numbers);
      for (Datatype type : {INTEGER, DOUBLE, STRING}) {
        std::string name;
        const int offset = offsets[type];
        {
          BTreeIndex index("relation", name, bufMgr, offset, type);
          CHECK(countRange(index, file, offset, 25, GT, 40, LT) == 14);
          CHECK(countRange(index, file, offset, 20, GTE, 35, LTE) == 16);
          CHECK(countRange(index, file, offset, -3, GT, 3, LT) == 3);
          CHECK(countRange(index, file, offset, 996, GT, 1001, LT) == 4);
          CHECK(countRange(index, file, offset, 0, GT, 1, LT) == 0);
          CHECK(countRange(index, file, offset, 300, GT, 400, LT) == 99);
          CHECK(countRange(index, file, offset, 3000, GTE, 4000, LT) == 1000);
        }
        File::remove(name);
      }
    }
    File::remove("relation");
  }
}

CASE(forked_children_share_an_open_index) {
  PageFile relation = PageFile::create("forked");
  std::string name;
  {
    BTreeIndex index("forked", name, bufMgr, 0, INTEGER);
    const int low = 0, high = 3000;
    THROWS(NoSuchKeyFoundException, index.startScan(&low, GTE, &high, LT));
    for (int first : {0, 1500})
      inChild([&] {
        for (int key = first; key < first + 1500; key++) index.insertEntry(&key, {1, 1});
      });
  }
  BTreeIndex index("forked", name, bufMgr, 0, INTEGER);
  for (int key : {0, 2999}) index.startScan(&key, GTE, &key, LTE);
}
