// RedBase's paged file component.
#include "client.h"
#include "pf_hashtable.h"
#include "statistics.h"

using namespace client;

PF_Manager pfm;
PF_FileHandle file;
PF_PageHandle page;

void openNew(const char *name) {
  OK(pfm.CreateFile(name));
  OK(pfm.OpenFile(name, file));
}

char *data() {
  char *bytes = nullptr;
  OK(page.GetData(bytes));
  return bytes;
}

PageNum number() {
  PageNum found = -1;
  OK(page.GetPageNum(found));
  return found;
}

// Allocates a page, and fills it with the low byte of its number without marking it dirty.
PageNum allocate() {
  OK(file.AllocatePage(page));
  CHECK(std::string(data(), PF_PAGE_SIZE) == std::string(PF_PAGE_SIZE, 0));
  memset(data(), number(), PF_PAGE_SIZE);
  return number();
}

// The pages' numbers, first to last or last to first. Each must still hold its own.
std::string walk(bool forwards = true) {
  std::string numbers;
  RC code = forwards ? file.GetFirstPage(page) : file.GetLastPage(page);
  for (; code == OK_RC;
       code = forwards ? file.GetNextPage(number(), page) : file.GetPrevPage(number(), page)) {
    CHECK(std::string(data(), PF_PAGE_SIZE) == std::string(PF_PAGE_SIZE, number()));
    numbers += std::to_string(number());
    OK(file.UnpinPage(number()));
  }
  CHECK(code == PF_EOF);
  return numbers;
}

int statistic(const char *key) {
  const int *count = pStatisticsMgr->Get(key);
  const int found = count ? *count : 0;
  CHECK(!count || found > 0);
  delete count;
  return found;
}

CASE(misuse_has_the_courses_codes) {
  char *bytes;
  CHECK(page.GetData(bytes) == PF_PAGEUNPINNED && file.GetFirstPage(page) == PF_CLOSEDFILE);
  CHECK(pfm.CloseFile(file) == PF_CLOSEDFILE && pfm.CreateFile(nullptr) == PF_INVALIDNAME);
  CHECK(pfm.OpenFile("misused", file) == PF_UNIX && pfm.DestroyFile("misused") == PF_UNIX);
  overwrite("foreign", 0, "some text");
  CHECK(pfm.OpenFile("foreign", file) == PF_HDRREAD);
  openNew("misused");
  CHECK(pfm.CreateFile("misused") == PF_UNIX && pfm.OpenFile("misused", file) == PF_FILEOPEN);
  CHECK(walk() == "" && walk(false) == "" && allocate() == 0);
  for (PageNum missing : {1, 100, -1, INT_MIN}) {
    CHECK(file.GetThisPage(missing, page) == PF_INVALIDPAGE &&
          file.DisposePage(missing) == PF_INVALIDPAGE);
    CHECK(file.MarkDirty(missing) == PF_PAGENOTINBUF && file.UnpinPage(missing) == PF_PAGENOTINBUF);
  }
  CHECK(file.DisposePage(0) == PF_PAGEPINNED && file.FlushPages() == PF_PAGEPINNED);
  CHECK(pfm.CloseFile(file) == PF_PAGEPINNED && file.UnpinPage(0) == OK_RC);
  CHECK(file.UnpinPage(0) == PF_PAGEUNPINNED && file.MarkDirty(0) == PF_PAGEUNPINNED);
  OK(file.DisposePage(0));
  CHECK(file.DisposePage(0) == PF_PAGEFREE && file.GetThisPage(0, page) == PF_INVALIDPAGE);
  for (RC code = PF_LASTERROR; code <= PF_LASTWARN; code++) {
    const std::string line = printed(std::cerr, [&] { PF_PrintError(code); });
    CHECK(isNeutralLine(line) && (code == OK_RC || line.find("PF: ") == 0));
  }
}

CASE(pages_are_written_at_their_last_unpin_or_when_forced) {
  openNew("pages");
  for (int n = 0; n < 7; n++) OK(file.UnpinPage(allocate()));
  for (PageNum disposed : {0, 6, 3, 2}) OK(file.DisposePage(disposed));
  CHECK(allocate() == 2);
  OK(file.ForcePages());
  vanish();
}

CASE(a_later_process_walks_and_reuses_the_pages) {
  PF_FileHandle second;
  OK(pfm.OpenFile("pages", file));
  OK(pfm.OpenFile("pages", second));
  CHECK(walk() == "1245" && walk(false) == "5421");
  for (PageNum reused : {3, 6, 0, 7})
    CHECK(allocate() == reused && second.UnpinPage(reused) == OK_RC);
  OK(pfm.CloseFile(file));
  file = second;
  CHECK(walk() == "01234567");
}

CASE(forty_frames_are_shared_and_counted) {
  openNew("counted");
  char *first = nullptr;
  for (int n = 0; n < PF_BUFFER_SIZE; n++) {
    CHECK(allocate() == n);
    if (n == 0) first = data();
  }
  CHECK(file.AllocatePage(page) == PF_NOBUF && statistic(PF_GETPAGE) == 0);
  for (int n = PF_BUFFER_SIZE; n-- > 0;) OK(file.GetThisPage(n, page));
  CHECK(data() == first && statistic(PF_PAGEFOUND) == 40 && statistic("PageFound") == 0);
  for (int n = 0; n < 2 * PF_BUFFER_SIZE; n++) OK(file.UnpinPage(n / 2));
  for (int n = 0; n < PF_BUFFER_SIZE; n++)
    CHECK(allocate() == 40 + n && file.UnpinPage(40 + n) == OK_RC);
  for (int n = 0; n < PF_BUFFER_SIZE; n++)
    CHECK(file.GetThisPage(n, page) == OK_RC && *data() == n && file.UnpinPage(n) == OK_RC);
  OK(file.FlushPages());
  OK(file.FlushPages());
  OK(pfm.CloseFile(file));
  CHECK(
      printed(std::cout, PF_Statistics) ==
      "GETPAGE: 80\nPAGEFOUND: 40\nPAGENOTFOUND: 40\nREADPAGE: 40\nWRITEPAGE: 80\nFLUSHPAGES: 3\n");
  pStatisticsMgr->Reset();
  CHECK(statistic(PF_WRITEPAGE) == 0);
}

CASE(the_pool_is_lru_and_can_be_resized) {
  openNew("resized");
  for (int n = 0; n < 3; n++) allocate();
  CHECK(pfm.ResizeBuffer(2) == PF_TOOSMALL);
  for (PageNum n : {1, 0, 2}) OK(file.UnpinPage(n));
  CHECK(pfm.ResizeBuffer(0) == PF_TOOSMALL && pfm.ResizeBuffer(2) == OK_RC);
  CHECK(file.UnpinPage(1) == PF_PAGENOTINBUF && file.GetThisPage(0, page) == OK_RC);
  OK(pfm.ClearBuffer());
  CHECK(printed(std::cout, [] { pfm.PrintBuffer(); }).find("2 frames, 1 in use, 1 pinned\n") == 0);
  // Destructing the last handle writes the page and frees its frame.
  *data() = 'x';
  OK(file.MarkDirty(0));
  file = PF_FileHandle();
  OK(pfm.ResizeBuffer(1));
  OK(pfm.OpenFile("resized", file));
  CHECK(file.GetFirstPage(page) == OK_RC && *data() == 'x');
}

CASE(blocks_hold_frames_and_stay_readable) {
  PF_Manager own;
  char *blocks[PF_BUFFER_SIZE], *extra = nullptr;
  int size = 0;
  CHECK(own.GetBlockSize(size) == OK_RC && size == 4096);
  for (int n = 0; n < PF_BUFFER_SIZE; n++) {
    OK(own.AllocateBlock(blocks[n]));
    memset(blocks[n], n, size);
  }
  CHECK(own.AllocateBlock(extra) == PF_NOBUF && !extra);
  for (char *unknown : {extra, blocks[0] + 1}) REFUSED(own.DisposeBlock(unknown));
  for (int n : {3, 5}) OK(own.DisposeBlock(blocks[n]));
  REFUSED(own.DisposeBlock(blocks[3]));
  CHECK(own.AllocateBlock(extra) == OK_RC && extra == blocks[3]);
  OK(own.ClearBuffer());
  CHECK(std::string(blocks[5], size) == std::string(size, 5));
}

CASE(the_hash_table_maps_pairs) {
  PF_HashTable table(PF_HASH_TBL_SIZE);
  int slot = 0;
  for (int fd = 1; fd < 11; fd++) OK(table.Insert(fd, 11 - fd, fd * 2));
  CHECK(table.Insert(3, 8, 0) == PF_HASHPAGEEXIST && table.Find(3, 8, slot) == OK_RC && slot == 6);
  OK(table.Delete(3, 8));
  CHECK(table.Delete(3, 8) == PF_HASHNOTFOUND && table.Find(3, 8, slot) == PF_HASHNOTFOUND);
}
