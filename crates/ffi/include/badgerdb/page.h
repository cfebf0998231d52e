// BadgerDB: a page of records, as a value.
#ifndef PAGEWOOD_BADGERDB_PAGE_H
#define PAGEWOOD_BADGERDB_PAGE_H

#include <cstddef>
#include <string>

#include "../pagewood/badgerdb_throw.h"
#include "types.h"

namespace pagewood {

// In C++11 only a template can define its constants in a header, so that references bind to them.
template <class Unused>
struct PageConstants {
  static const std::size_t SIZE = 8192;
  static const badgerdb::PageId INVALID_NUMBER = 0;
  static const badgerdb::SlotId INVALID_SLOT = 0;
};
template <class Unused>
const std::size_t PageConstants<Unused>::SIZE;
template <class Unused>
const badgerdb::PageId PageConstants<Unused>::INVALID_NUMBER;
template <class Unused>
const badgerdb::SlotId PageConstants<Unused>::INVALID_SLOT;

}  // namespace pagewood

namespace badgerdb {

class PageIterator;

// Exactly the bytes of a page, so that a pointer to a frame of the pool is a pointer to a Page.
class Page : public pagewood::PageConstants<void> {
 public:
  Page() { pagewood_badgerdb_page_clear(bytes_); }

  RecordId insertRecord(const std::string &data) {
    pagewood_rid id;
    pagewood::check(pagewood_badgerdb_page_insert(bytes_, pagewood::text(data), &id));
    return pagewood::record_id(id);
  }
  std::string getRecord(const RecordId &id) const {
    std::string data;
    pagewood::check(pagewood_badgerdb_page_get(bytes_, pagewood::lend(id), pagewood::into(data)),
                    id);
    return data;
  }
  void updateRecord(const RecordId &id, const std::string &data) {
    pagewood::check(pagewood_badgerdb_page_update(bytes_, pagewood::lend(id), pagewood::text(data)),
                    id);
  }
  void deleteRecord(const RecordId &id) {
    pagewood::check(pagewood_badgerdb_page_delete(bytes_, pagewood::lend(id)), id);
  }

  bool hasSpaceForRecord(const std::string &data) const {
    return pagewood_badgerdb_page_has_space(bytes_, data.size()) != 0;
  }
  std::uint16_t getFreeSpace() const {
    return static_cast<std::uint16_t>(pagewood_badgerdb_page_free_space(bytes_));
  }
  PageId page_number() const { return static_cast<PageId>(pagewood_badgerdb_page_number(bytes_)); }
  PageId next_page_number() const {
    return static_cast<PageId>(pagewood_badgerdb_page_next_number(bytes_));
  }

  inline PageIterator begin();
  inline PageIterator end();

 private:
  alignas(8) char bytes_[SIZE];
};

static_assert(sizeof(Page) == Page::SIZE, "a Page is its bytes and nothing else");

}  // namespace badgerdb

#include "page_iterator.h"

#endif
