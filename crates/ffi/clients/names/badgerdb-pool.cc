// Must compile: a student's own buffer manager, with the calls that it and the course's hash table
// make on our other headers.
#include "exceptions/bad_buffer_exception.h"
#include "exceptions/hash_not_found_exception.h"
#include "exceptions/page_pinned_exception.h"
#include "file.h"

namespace badgerdb {

struct BufStats {};

struct BufDesc {
  File file;
  File *pointer;
  PageId pageNo;
};

class BufMgr {
 public:
  void use(FrameId frame, File &file);

 private:
  std::map<FrameId, std::shared_ptr<BufDesc>> descriptions;
  std::vector<Page> pages;
};

void BufMgr::use(FrameId frame, File &file) {
  BufDesc &description = *descriptions[frame];
  assert(file.isValid() && description.file != file && description.pointer->filename() != "");
  pages[frame] = file.allocatePage();
  description = {file, &file, pages[frame].page_number()};
  file.writePage(pages[frame] = file.readPage(description.pageNo));
  file.deletePage(description.pageNo);
  description.file = File();
  if (frame == 1) throw HashNotFoundException(file.filename(), Page::INVALID_NUMBER);
  if (frame == 2) throw PagePinnedException(file.filename(), description.pageNo, frame);
  if (frame == 3) throw BadBufferException(frame, true, false, true);
  std::ofstream log("log");
  exit(printf("%d", strncmp("a", "b", 1)));
}

}  // namespace badgerdb
