// BadgerDB's buffer assignment.
#include "client.h"
#include "exceptions/buffer_exceeded_exception.h"
#include "exceptions/file_open_exception.h"
#include "exceptions/invalid_page_exception.h"
#include "exceptions/page_not_pinned_exception.h"
#include "exceptions/page_pinned_exception.h"
#include "file_iterator.h"
#include "page_iterator.h"
#include "pagebuffer.h"

using namespace badgerdb;
using namespace client;

const PageId frames = 100;
// It is destructed after main, and so after its files.
PageBufferManager pool(frames);
Page *page;
PageId number;

PageId add(File &file, const std::string &text) {
  pool.allocatePage(&file, number, page);
  page->insertRecord(text);
  pool.unPinPage(file, number, true);
  return number;
}

std::string read(File &file, PageId wanted) {
  pool.readPage(file, wanted, page);
  const std::string text = page->getRecord({wanted, 1});
  pool.unPinPage(&file, wanted, false);
  return text;
}

// Walks the records as the course's programs do, without keeping the page.
std::string records(File &file) {
  std::string all;
  for (FileIterator at = file.begin(); at != file.end(); ++at)
    for (PageIterator record = (*at).begin(); record != (*at).end(); ++record)
      all += std::to_string((*at).page_number()) + *record;
  return all;
}

CASE(a_file_is_a_value_that_can_be_destructed_twice) {
  const std::string name = "a name that is too long to lie inside its string";
  File file = File::create(name), copy;
  CHECK(!copy.isValid() && copy.filename() == "" && copy != file);
  copy = file;
  for (const char *text : {"a", "b", "c"}) {
    Page fresh = file.allocatePage();
    fresh.insertRecord(text);
    copy.writePage(fresh);
  }
  file.deletePage(2);
  CHECK(copy == file && records(copy) == "1a3c");
  pool.readPage(file, 1, page);
  copy.close();
  copy.close();
  CHECK(!copy.isValid() && File::isOpen(name) && File::open(name).readPage(3).page_number() == 3);
  THROWS(BadgerDbException, copy.readPage(1));
  THROWS(FileOpenException, File::remove(name));
  file.~File();
  File::remove(name);
  CHECK(!File::exists(name));
}

CASE(exactly_its_frames_can_be_pinned) {
  File files[] = {File::create("even"), File::create("odd")};
  BufMgr *own = new BufMgr(frames);
  Page *again;
  for (PageId n = 0; n < frames; n++) {
    own->allocPage(files[n % 2], number, page);
    CHECK(number == n / 2 + 1 && page->page_number() == number && page->begin() == page->end());
  }
  THROWS(BufferExceededException, own->allocPage(&files[0], number, again));
  own->readPage(&files[1], 50, again);
  CHECK(again == page && number == 50);
  own->unPinPage(files[1], 50, false);
  THROWS(BufferExceededException, own->allocPage(files[0], number, page));
  own->unPinPage(files[1], 50, false);
  own->allocPage(files[0], number, page);
  const BufStats stats = own->getBufStats();
  CHECK(number == 51 && stats.accesses > 100);
  delete own;
  for (File &file : files) file.close();
  for (const char *name : {"even", "odd"}) File::remove(name);
}

CASE(unpins_disposals_and_flushes_know_the_pool) {
  File file = File::create("pins");
  for (PageId missing : {0, 1}) {
    THROWS(InvalidPageException, pool.readPage(file, missing, page));
    THROWS(InvalidPageException, pool.disposePage(file, missing));
    pool.unPinPage(file, missing, true);
  }
  for (const char *text : {"a", "b"}) add(file, text);
  THROWS(PageNotPinnedException, pool.unPinPage(file, 1, false));
  for (PageId pinned : {1, 2, 2}) pool.readPage(file, pinned, page);
  pool.disposePage(&file, 2);
  THROWS(InvalidPageException, pool.readPage(file, 2, page));
  THROWS(InvalidPageException, pool.disposePage(file, 2));
  THROWS(PagePinnedException, pool.flushFile(file));
  pool.unPinPage(file, 1, false);
  pool.flushFile(&file);
  pool.unPinPage(file, 1, false);
  CHECK(add(file, "c") == 2 && records(file) == "1a2c");
}

CASE(forked_children_see_one_anothers_work) {
  File file = File::create("forked");
  // The parent has a frame that goes stale, and counts that it has not saved.
  CHECK(read(file, add(file, "a")) == "a" && records(file) == "1a");
  inChild([&] {
    for (const char *text : {"b", "c", "d"}) add(file, text);
  });
  inChild([&] {
    CHECK(read(file, 4) == "d");
    pool.disposePage(file, 3);
  });
  inChild([&] {
    THROWS(InvalidPageException, read(file, 3));
    pool.readPage(file, 1, page);
    page->updateRecord({1, 1}, "z");
    pool.unPinPage(file, 1, true);
  });
  inChild([&] { CHECK(read(file, 1) == "z"); });
  file.close();

  file = File::open("forked");
  CHECK(records(file) == "1z2b4d" && read(file, 1) == "z");
  inChild([&] { CHECK(add(file, "e") == 3); });
  CHECK(add(file, "f") == 5 && records(file) == "1z2b3e4d5f");
}

CASE(a_page_kept_pinned_across_a_fork_undoes_nothing_and_costs_no_frame) {
  File file = File::create("kept");
  BufMgr own(2);
  Page *kept;
  own.allocPage(file, number, kept);
  inChild([&] {
    for (int n = 0; n < 3; n++) file.allocatePage();
    file.deletePage(3);
  });
  kept->insertRecord("a");
  own.unPinPage(file, 1, true);
  for (PageId next : {3, 5}) {
    own.allocPage(file, number, page);
    CHECK(number == next);
  }
  THROWS(BufferExceededException, own.readPage(file, 1, page));
  CHECK(records(file) == "1a");
}

CASE(a_clean_unpin_does_not_read_the_file) {
  File file = File::create("unread");
  pool.allocPage(file, number, page);
  overwrite("unread", 0, "no header");
  pool.unPinPage(file, number, false);
  THROWS(PageNotPinnedException, pool.unPinPage(file, number, false));
}

CASE(workload_pages_deleted_downwards_and_reused) {
  File file = File::create("reused");
  const PageId pages = scaled(20000);
  for (PageId n = 1; n <= pages; n++) file.allocatePage();
  for (PageId n = pages; n >= 1; n--) file.deletePage(n);
  for (PageId n = 1; n <= pages; n++) CHECK(file.allocatePage().page_number() == n);
  file.close();
  File::remove("reused");
}
