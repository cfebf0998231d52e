// What the files and file iterators of BadgerDB's two assignments share.
#ifndef PAGEWOOD_BADGERDB_FILE_BASE_H
#define PAGEWOOD_BADGERDB_FILE_BASE_H

#include <string>

#include "../badgerdb/page.h"

namespace pagewood {

template <class File>
class BufferPool;

class FileBase {
 public:
  static void remove(const std::string &name) {
    check(pagewood_badgerdb_file_remove(text(name)), name);
  }
  static bool exists(const std::string &name) {
    return pagewood_badgerdb_file_exists(text(name)) != 0;
  }
  static bool isOpen(const std::string &name) {
    return pagewood_badgerdb_file_is_open(text(name)) != 0;
  }

 protected:
  template <class File>
  friend class BufferPool;
  template <class Self, class File>
  friend class PageWalk;

  // In these, the file's name is only for an exception's message.
  badgerdb::Page allocate(const std::string &name, badgerdb::PageId &number) {
    badgerdb::Page page;
    check(pagewood_badgerdb_file_allocate(file_.slot(), &number, &page), name);
    return page;
  }
  badgerdb::Page read(const std::string &name, badgerdb::PageId number) const {
    badgerdb::Page page;
    check(pagewood_badgerdb_file_read(file_.slot(), number, &page), name, number);
    return page;
  }
  badgerdb::PageId pageAfter(const std::string &name, badgerdb::PageId number) const {
    badgerdb::PageId after;
    check(pagewood_badgerdb_file_page_after(file_.slot(), number, &after), name);
    return after;
  }

  Reference file_;
};

// All of the FileIterator `Self` but its operator*.
template <class Self, class File>
class PageWalk {
 public:
  PageWalk() : file_(nullptr), number_(badgerdb::Page::INVALID_NUMBER) {}
  PageWalk(File *file) : file_(file), number_(badgerdb::Page::INVALID_NUMBER) { advance(); }
  PageWalk(File *file, badgerdb::PageId number) : file_(file), number_(number) {}

  Self &operator++() {
    advance();
    return static_cast<Self &>(*this);
  }
  Self operator++(int) {
    Self before = static_cast<Self &>(*this);
    advance();
    return before;
  }

  friend bool operator==(const Self &left, const Self &right) {
    return left.number_ == right.number_ && left.name() == right.name();
  }
  friend bool operator!=(const Self &left, const Self &right) { return !(left == right); }

 protected:
  badgerdb::Page read() const {
    if (!file_) throw badgerdb::InvalidPageException(number_);
    return file_->readPage(number_);
  }

 private:
  void advance() {
    if (file_) number_ = file_->pageAfter(file_->filename(), number_);
  }
  std::string name() const { return file_ ? file_->filename() : std::string(); }

  File *file_;
  badgerdb::PageId number_;
};

}  // namespace pagewood

#endif
