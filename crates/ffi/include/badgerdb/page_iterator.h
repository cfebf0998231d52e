// BadgerDB: the records of a page, by slot.
#ifndef PAGEWOOD_BADGERDB_PAGE_ITERATOR_H
#define PAGEWOOD_BADGERDB_PAGE_ITERATOR_H

#include "page.h"

namespace badgerdb {

class PageIterator {
 public:
  PageIterator() : page_(nullptr), current_() {}
  PageIterator(Page *page) : page_(page), current_() {
    if (page) current_.page_number = page->page_number();
    ++*this;
  }
  PageIterator(Page *page, const RecordId &id) : page_(page), current_(id) {}

  PageIterator &operator++() {
    current_.slot_number =
        static_cast<SlotId>(pagewood_badgerdb_page_slot_after(page_, current_.slot_number));
    return *this;
  }
  PageIterator operator++(int) {
    PageIterator before = *this;
    ++*this;
    return before;
  }

  bool operator==(const PageIterator &other) const { return current_ == other.current_; }
  bool operator!=(const PageIterator &other) const { return !(*this == other); }

  std::string operator*() const {
    if (!page_) throw InvalidRecordException(current_);
    return page_->getRecord(current_);
  }
  RecordId getCurrentRecord() const { return current_; }

 private:
  Page *page_;
  RecordId current_;
};

inline PageIterator Page::begin() { return PageIterator(this); }
inline PageIterator Page::end() { return PageIterator(this, {page_number(), INVALID_SLOT}); }

}  // namespace badgerdb

#endif
