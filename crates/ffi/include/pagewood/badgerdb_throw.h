// Turns the library's statuses into BadgerDB's exceptions.
#ifndef PAGEWOOD_BADGERDB_THROW_H
#define PAGEWOOD_BADGERDB_THROW_H

#include "../badgerdb/exceptions/bad_index_info_exception.h"
#include "../badgerdb/exceptions/bad_opcodes_exception.h"
#include "../badgerdb/exceptions/bad_scan_param_exception.h"
#include "../badgerdb/exceptions/bad_scanrange_exception.h"
#include "../badgerdb/exceptions/buffer_exceeded_exception.h"
#include "../badgerdb/exceptions/end_of_file_exception.h"
#include "../badgerdb/exceptions/file_exists_exception.h"
#include "../badgerdb/exceptions/file_not_found_exception.h"
#include "../badgerdb/exceptions/file_open_exception.h"
#include "../badgerdb/exceptions/index_scan_completed_exception.h"
#include "../badgerdb/exceptions/insufficient_space_exception.h"
#include "../badgerdb/exceptions/invalid_page_exception.h"
#include "../badgerdb/exceptions/invalid_record_exception.h"
#include "../badgerdb/exceptions/no_such_key_found_exception.h"
#include "../badgerdb/exceptions/page_not_pinned_exception.h"
#include "../badgerdb/exceptions/page_pinned_exception.h"
#include "../badgerdb/exceptions/scan_not_initialized_exception.h"
#include "badgerdb_abi.h"

namespace pagewood {

// Throws unless `status` is 0. The `details` say which file, page or record was meant.
template <class... Details>
void check(int status, const Details &...details) {
  using namespace badgerdb;
  switch (status) {
    case 0:
      return;
    case pagewood_bad_index_info:
      throw BadIndexInfoException(details...);
    case pagewood_bad_opcodes:
      throw BadOpcodesException(details...);
    case pagewood_bad_scan_param:
      throw BadScanParamException(details...);
    case pagewood_bad_scanrange:
      throw BadScanrangeException(details...);
    case pagewood_buffer_exceeded:
      throw BufferExceededException(details...);
    case pagewood_end_of_file:
      throw EndOfFileException(details...);
    case pagewood_file_exists:
      throw FileExistsException(details...);
    case pagewood_file_not_found:
      throw FileNotFoundException(details...);
    case pagewood_file_open:
      throw FileOpenException(details...);
    case pagewood_index_scan_completed:
      throw IndexScanCompletedException(details...);
    case pagewood_insufficient_space:
      throw InsufficientSpaceException(details...);
    case pagewood_invalid_page:
      throw InvalidPageException(details...);
    case pagewood_invalid_record:
      throw InvalidRecordException(details...);
    case pagewood_no_such_key_found:
      throw NoSuchKeyFoundException(details...);
    case pagewood_page_not_pinned:
      throw PageNotPinnedException(details...);
    case pagewood_page_pinned:
      throw PagePinnedException(details...);
    case pagewood_scan_not_initialized:
      throw ScanNotInitializedException(details...);
  }
  std::string cause;
  pagewood_badgerdb_explain(status, into(cause));
  throw BadgerDbException(describe(cause.c_str(), details...));
}

inline pagewood_rid lend(const badgerdb::RecordId &id) { return {id.page_number, id.slot_number}; }

inline badgerdb::RecordId record_id(pagewood_rid id) {
  return {id.page, static_cast<badgerdb::SlotId>(id.slot)};
}

}  // namespace pagewood

#endif
