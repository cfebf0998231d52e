// BadgerDB: the numbers of pages, slots and frames.
#ifndef PAGEWOOD_BADGERDB_TYPES_H
#define PAGEWOOD_BADGERDB_TYPES_H

#include <cstdint>

namespace badgerdb {

typedef std::uint32_t PageId;
typedef std::uint16_t SlotId;
typedef std::uint32_t FrameId;

struct RecordId {
  PageId page_number;
  SlotId slot_number;

  bool operator==(const RecordId &other) const {
    return page_number == other.page_number && slot_number == other.slot_number;
  }
  bool operator!=(const RecordId &other) const { return !(*this == other); }
};

}  // namespace badgerdb

#endif
