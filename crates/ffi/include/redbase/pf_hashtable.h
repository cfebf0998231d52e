// RedBase: a map from a file's page to a slot. The course tests it alone; our pool does not use it.
#ifndef PAGEWOOD_REDBASE_PF_HASHTABLE_H
#define PAGEWOOD_REDBASE_PF_HASHTABLE_H

#include <map>
#include <utility>

#include "pf_internal.h"

class PF_HashTable {
 public:
  PF_HashTable(int /* numBuckets */) {}

  RC Insert(int fd, PageNum page, int slot) {
    return slots_.emplace(std::make_pair(fd, page), slot).second ? OK_RC : PF_HASHPAGEEXIST;
  }
  RC Find(int fd, PageNum page, int &slot) {
    const auto found = slots_.find({fd, page});
    const bool is_there = found != slots_.end();
    return pagewood::give(is_there, is_there ? found->second : 0, slot) == OK_RC ? OK_RC
                                                                                 : PF_HASHNOTFOUND;
  }
  RC Delete(int fd, PageNum page) { return slots_.erase({fd, page}) ? OK_RC : PF_HASHNOTFOUND; }

 private:
  std::map<std::pair<int, PageNum>, int> slots_;
};

#endif
