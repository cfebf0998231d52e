// CS222: paged files.
#ifndef PAGEWOOD_CS222_PFM_H
#define PAGEWOOD_CS222_PFM_H

#include <sys/types.h>

#include <climits>
#include <string>
#include <vector>

#include "../cs222_abi.h"
#include "dialect.h"

#undef PAGE_SIZE
#define PAGE_SIZE 4096

PAGEWOOD_BEGIN_COURSE

typedef unsigned PageNum;
typedef int RC;

class FileHandle {
 public:
  // Copies, which collectCounterValues refreshes.
  unsigned readPageCounter, writePageCounter, appendPageCounter;

  FileHandle() : readPageCounter(0), writePageCounter(0), appendPageCounter(0) {}
  ~FileHandle() = default;

  RC readPage(PageNum pageNum, void *data) {
    return pagewood_cs222_pf_read(file_.slot(), pageNum, data);
  }
  RC writePage(PageNum pageNum, const void *data) {
    return pagewood_cs222_pf_write(file_.slot(), pageNum, data);
  }
  RC appendPage(const void *data) { return pagewood_cs222_pf_append(file_.slot(), data); }

  // 0 if the handle is not open. PeterDB leaves out a record file's directory pages.
  unsigned getNumberOfPages() {
    unsigned pages = 0;
    PAGEWOOD_IN_DIALECT(pf_page_count)(file_.slot(), &pages);
    return pages;
  }

  RC collectCounterValues(unsigned &reads, unsigned &writes, unsigned &appends) {
    pagewood_cs222_pf_counters(file_.slot(),
                               {&readPageCounter, &writePageCounter, &appendPageCounter});
    return pagewood_cs222_pf_counters(file_.slot(), {&reads, &writes, &appends});
  }

 private:
  friend class PagedFileManager;
  friend class RecordBasedFileManager;
  pagewood::Reference file_;
};

class PagedFileManager {
  PAGEWOOD_SINGLETON(PagedFileManager)

 public:
  RC createFile(const std::string &name) { return pagewood_cs222_pf_create(pagewood::text(name)); }
  RC destroyFile(const std::string &name) {
    return pagewood_cs222_pf_destroy(pagewood::text(name));
  }
  RC openFile(const std::string &name, FileHandle &handle) {
    return pagewood_cs222_pf_open(pagewood::text(name), handle.file_.slot());
  }
  RC closeFile(FileHandle &handle) { return pagewood_cs222_pf_close(handle.file_.slot()); }
};

PAGEWOOD_END_COURSE

#endif
