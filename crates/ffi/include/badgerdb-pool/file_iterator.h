// BadgerDB's buffer assignment: the pages of a file, by number.
#ifndef PAGEWOOD_BADGERDB_POOL_FILE_ITERATOR_H
#define PAGEWOOD_BADGERDB_POOL_FILE_ITERATOR_H

#include "file.h"

namespace badgerdb {

class FileIterator : public pagewood::PageWalk<FileIterator, File> {
 public:
  using PageWalk::PageWalk;

  // The course's programs keep iterators into the result, so it must outlive the expression.
  Page &operator*() const { return page_ = read(); }

 private:
  mutable Page page_;
};

inline FileIterator File::begin() { return FileIterator(this); }
inline FileIterator File::end() { return FileIterator(this, Page::INVALID_NUMBER); }

}  // namespace badgerdb

#endif
