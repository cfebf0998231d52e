// BadgerDB: the pages of a file, by number.
#ifndef PAGEWOOD_BADGERDB_FILE_ITERATOR_H
#define PAGEWOOD_BADGERDB_FILE_ITERATOR_H

#include "file.h"

namespace badgerdb {

class FileIterator : public pagewood::PageWalk<FileIterator, PageFile> {
 public:
  using PageWalk::PageWalk;

  Page operator*() const { return read(); }
};

inline FileIterator PageFile::begin() { return FileIterator(this); }
inline FileIterator PageFile::end() { return FileIterator(this, Page::INVALID_NUMBER); }

}  // namespace badgerdb

#endif
