// BadgerDB: files of pages, numbered from 1.
#ifndef PAGEWOOD_BADGERDB_FILE_H
#define PAGEWOOD_BADGERDB_FILE_H

#include <string>

#include "../pagewood/badgerdb_file.h"
#include "page.h"

namespace badgerdb {

class FileIterator;

class File : public pagewood::FileBase {
 public:
  virtual ~File() {}

  virtual Page allocatePage(PageId &newPageNumber) = 0;
  virtual Page readPage(const PageId number) const = 0;
  virtual void writePage(const PageId number, const Page &page) = 0;
  virtual void deletePage(const PageId number) = 0;

  const std::string &filename() const { return name_; }
  PageId getFirstPageNo() { return pageAfter(name_, Page::INVALID_NUMBER); }

 protected:
  File(const std::string &name, bool blobs, bool createNew) : name_(name) {
    pagewood::check(
        pagewood_badgerdb_file_open(pagewood::text(name), blobs, createNew, file_.slot()), name);
  }
  File(const File &) = default;
  File &operator=(const File &) = default;

 private:
  std::string name_;
};

// The library knows which kind a file is, so both kinds use these.
inline Page File::allocatePage(PageId &newPageNumber) { return allocate(name_, newPageNumber); }
inline Page File::readPage(const PageId number) const { return read(name_, number); }
inline void File::writePage(const PageId number, const Page &page) {
  pagewood::check(pagewood_badgerdb_file_write(file_.slot(), number, &page), name_, number);
}
inline void File::deletePage(const PageId number) {
  pagewood::check(pagewood_badgerdb_file_delete(file_.slot(), number), name_, number);
}

// Pages of records. Copies share the open file.
class PageFile : public File {
 public:
  PageFile(const std::string &name, const bool create_new) : File(name, false, create_new) {}
  static PageFile create(const std::string &name) { return PageFile(name, true); }
  static PageFile open(const std::string &name) { return PageFile(name, false); }

  Page allocatePage(PageId &newPageNumber) override { return File::allocatePage(newPageNumber); }
  Page readPage(const PageId number) const override { return File::readPage(number); }
  void writePage(const PageId number, const Page &page) override { File::writePage(number, page); }
  void deletePage(const PageId number) override { File::deletePage(number); }

  inline FileIterator begin();
  inline FileIterator end();
};

// Pages whose 8192 bytes are all the caller's. Copies share the open file.
class BlobFile : public File {
 public:
  BlobFile(const std::string &name, const bool create_new) : File(name, true, create_new) {}
  static BlobFile create(const std::string &name) { return BlobFile(name, true); }
  static BlobFile open(const std::string &name) { return BlobFile(name, false); }

  Page allocatePage(PageId &newPageNumber) override { return File::allocatePage(newPageNumber); }
  Page readPage(const PageId number) const override { return File::readPage(number); }
  void writePage(const PageId number, const Page &page) override { File::writePage(number, page); }
  void deletePage(const PageId number) override { File::deletePage(number); }
};

}  // namespace badgerdb

#include "file_iterator.h"

#endif
