// BadgerDB: the pages of a file, by number.
#ifndef PAGEWOOD_BADGERDB_FILE_ITERATOR_H
#define PAGEWOOD_BADGERDB_FILE_ITERATOR_H

#include "file.h"

namespace badgerdb {

class FileIterator {
 public:
  FileIterator() : file_(nullptr), number_(Page::INVALID_NUMBER) {}
  FileIterator(PageFile *file) : file_(file), number_(Page::INVALID_NUMBER) { ++*this; }
  FileIterator(PageFile *file, PageId number) : file_(file), number_(number) {}

  FileIterator &operator++() {
    if (file_) number_ = file_->pageAfter(number_);
    return *this;
  }
  FileIterator operator++(int) {
    FileIterator before = *this;
    ++*this;
    return before;
  }

  bool operator==(const FileIterator &other) const {
    return number_ == other.number_ && name() == other.name();
  }
  bool operator!=(const FileIterator &other) const { return !(*this == other); }

  Page operator*() const {
    if (!file_) throw InvalidPageException(number_);
    return file_->readPage(number_);
  }

 private:
  std::string name() const { return file_ ? file_->filename() : std::string(); }

  PageFile *file_;
  PageId number_;
};

inline FileIterator PageFile::begin() { return FileIterator(this); }
inline FileIterator PageFile::end() { return FileIterator(this, Page::INVALID_NUMBER); }

}  // namespace badgerdb

#endif
