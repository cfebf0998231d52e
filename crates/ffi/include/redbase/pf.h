// RedBase: files of pages, pinned in a pool of frames.
#ifndef PAGEWOOD_REDBASE_PF_H
#define PAGEWOOD_REDBASE_PF_H

#include <climits>

#include "../pagewood/redbase_abi.h"
#include "redbase.h"

#define PF_PAGEPINNED (START_PF_WARN + 0)
#define PF_PAGENOTINBUF (START_PF_WARN + 1)
#define PF_INVALIDPAGE (START_PF_WARN + 2)
#define PF_FILEOPEN (START_PF_WARN + 3)
#define PF_CLOSEDFILE (START_PF_WARN + 4)
#define PF_PAGEFREE (START_PF_WARN + 5)
#define PF_PAGEUNPINNED (START_PF_WARN + 6)
#define PF_EOF (START_PF_WARN + 7)
#define PF_TOOSMALL (START_PF_WARN + 8)
#define PF_LASTWARN PF_TOOSMALL

#define PF_NOMEM (START_PF_ERR - 0)
#define PF_NOBUF (START_PF_ERR - 1)
#define PF_INCOMPLETEREAD (START_PF_ERR - 2)
#define PF_INCOMPLETEWRITE (START_PF_ERR - 3)
#define PF_HDRREAD (START_PF_ERR - 4)
#define PF_HDRWRITE (START_PF_ERR - 5)
#define PF_PAGEINBUF (START_PF_ERR - 6)
#define PF_HASHNOTFOUND (START_PF_ERR - 7)
#define PF_HASHPAGEEXIST (START_PF_ERR - 8)
#define PF_INVALIDNAME (START_PF_ERR - 9)
#define PF_UNIX (START_PF_ERR - 10)
#define PF_LASTERROR PF_UNIX

typedef int PageNum;

const int PF_PAGE_SIZE = 4092;

// The way to a pinned page, until its last unpin. Destructing it unpins nothing.
class PF_PageHandle {
 public:
  PF_PageHandle() : page_() {}

  RC GetData(char *&data) const { return give(page_.data, data); }
  RC GetPageNum(PageNum &number) const { return give(page_.number, number); }

 private:
  friend class PF_FileHandle;

  template <class Value>
  RC give(Value value, Value &out) const {
    return pagewood::give(page_.data != nullptr, value, out) == OK_RC ? OK_RC : PF_PAGEUNPINNED;
  }

  pagewood_redbase_page page_;
};

// Copies are one handle: closing any closes all.
class PF_FileHandle {
 public:
  // Each of these pins its page. The walks skip disposed pages, and end with PF_EOF.
  RC GetThisPage(PageNum number, PF_PageHandle &out) const {
    return pagewood_redbase_pf_this(file_.slot(), number, &out.page_);
  }
  RC GetFirstPage(PF_PageHandle &out) const { return GetNextPage(-1, out); }
  RC GetLastPage(PF_PageHandle &out) const { return GetPrevPage(INT_MAX, out); }
  RC GetNextPage(PageNum current, PF_PageHandle &out) const {
    return pagewood_redbase_pf_next(file_.slot(), current, &out.page_);
  }
  RC GetPrevPage(PageNum current, PF_PageHandle &out) const {
    return pagewood_redbase_pf_prev(file_.slot(), current, &out.page_);
  }
  RC AllocatePage(PF_PageHandle &out) {
    return pagewood_redbase_pf_allocate(file_.slot(), &out.page_);
  }

  RC DisposePage(PageNum number) { return pagewood_redbase_pf_dispose(file_.slot(), number); }
  RC MarkDirty(PageNum number) const {
    return pagewood_redbase_pf_mark_dirty(file_.slot(), number);
  }
  RC UnpinPage(PageNum number) const { return pagewood_redbase_pf_unpin(file_.slot(), number); }
  RC FlushPages() const { return pagewood_redbase_pf_flush(file_.slot()); }
  RC ForcePages(PageNum number = ALL_PAGES) const {
    return pagewood_redbase_pf_force(file_.slot(), number);
  }

 private:
  friend class PF_Manager;
  pagewood::Reference file_;
};

class PF_Manager {
 public:
  PF_Manager() { pagewood_redbase_pf_new(manager_.slot()); }
  ~PF_Manager() = default;

  RC CreateFile(const char *name) { return pagewood_redbase_pf_create(name); }
  RC DestroyFile(const char *name) { return pagewood_redbase_pf_destroy(name); }
  RC OpenFile(const char *name, PF_FileHandle &handle) {
    return pagewood_redbase_pf_open(manager_.slot(), name, handle.file_.slot());
  }
  RC CloseFile(PF_FileHandle &handle) { return pagewood_redbase_pf_close(handle.file_.slot()); }

  // A block is scratch memory that holds one frame.
  RC GetBlockSize(int &size) const { return pagewood_redbase_pf_block_size(&size); }
  RC AllocateBlock(char *&block) {
    return pagewood_redbase_pf_allocate_block(manager_.slot(), &block);
  }
  RC DisposeBlock(char *block) { return pagewood_redbase_pf_dispose_block(manager_.slot(), block); }

  RC ClearBuffer() { return pagewood_redbase_pf_clear(manager_.slot()); }
  RC PrintBuffer() {
    return pagewood_redbase_pf_print(manager_.slot(), pagewood::line_on(std::cout));
  }
  RC ResizeBuffer(int frames) { return pagewood_redbase_pf_resize(manager_.slot(), frames); }

 private:
  pagewood::Reference manager_;
};

// Writes one line to standard error, for a code of any component.
inline void PF_PrintError(RC code) { pagewood_redbase_explain(code, pagewood::line_on(std::cerr)); }

inline void PF_Statistics() { pagewood_redbase_print_statistics(pagewood::line_on(std::cout)); }

#endif
