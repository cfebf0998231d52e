// A student's own record layer on pagewood's paged files. It reuses the names of rbfm.h, which it
// does not include, and like many a student's scan it keeps a copy of the FileHandle.
#include "client.h"
#include "pfm.h"

struct RID {
  unsigned pageNum, slotNum;
};

class RBFM_ScanIterator {
 public:
  FileHandle file;
  PageNum next;

  RC getNextRecord(RID &rid, char *page) {
    rid = {next, 0};
    return file.readPage(next++, page) == 0 ? 0 : -1;
  }
};

// One record to a page.
class RecordBasedFileManager {
 public:
  RC insertRecord(FileHandle &file, const string &text, RID &rid) {
    char page[PAGE_SIZE] = {};
    text.copy(page, PAGE_SIZE - 1);
    rid = {file.getNumberOfPages(), 0};
    return file.appendPage(page);
  }
  void scan(FileHandle &file, RBFM_ScanIterator &scan) { scan = {file, 0}; }
};

CASE(own_records_on_our_pages) {
  PagedFileManager *pfm = PagedFileManager::instance();
  RecordBasedFileManager rbfm;
  FileHandle file;
  RID rid;
  char page[PAGE_SIZE];
  OK(pfm->createFile("own"));
  OK(pfm->openFile("own", file));
  for (const char *text : {"ada", "grace"}) OK(rbfm.insertRecord(file, text, rid));
  {
    RBFM_ScanIterator scan;
    rbfm.scan(file, scan);
    for (const char *text : {"ada", "grace"})
      CHECK(scan.getNextRecord(rid, page) == 0 && string(page) == text);
    CHECK(scan.getNextRecord(rid, page) == -1);
  }
  unsigned reads, writes, appends;
  OK(file.collectCounterValues(reads, writes, appends));
  CHECK(reads == 2 && writes == 0 && appends == 2);

  FileHandle copy = file;
  OK(pfm->closeFile(file));
  REFUSED(copy.readPage(0, page));
  OK(pfm->openFile("own", copy));
}
