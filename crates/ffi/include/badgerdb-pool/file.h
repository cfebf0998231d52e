// BadgerDB's buffer assignment: files of pages, numbered from 1.
#ifndef PAGEWOOD_BADGERDB_POOL_FILE_H
#define PAGEWOOD_BADGERDB_POOL_FILE_H

// The course's programs count on all of these.
#include <stdio.h>
#include <stdlib.h>

#include <cassert>
#include <cstring>
#include <fstream>
#include <iostream>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "../pagewood/badgerdb_file.h"
#include "page.h"

namespace badgerdb {

class FileIterator;

// Copies share the open file.
class File : public pagewood::FileBase {
 public:
  static File create(const std::string &name) { return File(name, true); }
  static File open(const std::string &name) { return File(name, false); }

  File() : name_(nullptr) {}
  File(const File &other) : FileBase(other), name_(new std::string(other.filename())) {}
  File &operator=(const File &other) {
    FileBase::operator=(other);
    setName(new std::string(other.filename()));
    return *this;
  }

  // The course's programs destruct a File by hand, and then its scope does so again. So both its
  // pointers are nulled by the library, whose stores no compiler can drop. If this were inlined, a
  // compiler could also give the File's memory to another variable between the two calls.
  __attribute__((noinline)) ~File() { setName(nullptr); }

  // Gives up this object's share of the file.
  void close() { pagewood_release(file_.slot()); }
  bool isValid() const { return *file_.slot() != nullptr; }

  Page allocatePage() {
    PageId number;
    return allocate(filename(), number);
  }
  Page readPage(const PageId number) const { return read(filename(), number); }
  void writePage(const Page &page) {
    const PageId number = page.page_number();
    pagewood::check(pagewood_badgerdb_file_write(file_.slot(), number, &page), filename(), number);
  }
  void deletePage(const PageId number) {
    pagewood::check(pagewood_badgerdb_file_delete(file_.slot(), number), filename(), number);
  }

  const std::string &filename() const {
    // Never destructed, as a File may be used after main.
    static const std::string *const none = new std::string;
    return name_ ? *static_cast<const std::string *>(name_) : *none;
  }
  bool operator==(const File &other) const { return filename() == other.filename(); }
  bool operator!=(const File &other) const { return !(*this == other); }

  inline FileIterator begin();
  inline FileIterator end();

 private:
  File(const std::string &name, bool createNew) : File() {
    pagewood::check(
        pagewood_badgerdb_file_open(pagewood::text(name), false, createNew, file_.slot()), name);
    setName(new std::string(name));
  }

  void setName(std::string *name) {
    delete static_cast<std::string *>(pagewood_badgerdb_take(&name_));
    if (name) name_ = name;
  }

  // A std::string, or null.
  void *name_;
};

}  // namespace badgerdb

#include "file_iterator.h"

#endif
