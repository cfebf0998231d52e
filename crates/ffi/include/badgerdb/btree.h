// BadgerDB: a B+ tree index on one attribute of a relation.
#ifndef PAGEWOOD_BADGERDB_BTREE_H
#define PAGEWOOD_BADGERDB_BTREE_H

// The course's programs count on all of these.
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <algorithm>
#include <cstdint>
#include <iostream>
#include <sstream>
#include <string>

#include "buffer.h"
#include "file.h"

namespace badgerdb {

enum Datatype { INTEGER = 0, DOUBLE = 1, STRING = 2 };
enum Operator { LT, LTE, GTE, GT };

// How much of a string is its key.
const int STRINGSIZE = 10;

// The course's node sizes, which its programs print. Pagewood's nodes have their own.
const int INTARRAYLEAFSIZE = 682, DOUBLEARRAYLEAFSIZE = 511, STRINGARRAYLEAFSIZE = 454;
const int INTARRAYNONLEAFSIZE = 1023, DOUBLEARRAYNONLEAFSIZE = 681, STRINGARRAYNONLEAFSIZE = 584;

class BTreeIndex {
 public:
  // Opens "<relationName>.<attrByteOffset>", or builds it from the relation if it is missing.
  BTreeIndex(const std::string &relationName, std::string &outIndexName, BufMgr *pool,
             const int attrByteOffset, const Datatype type) {
    std::string name;
    int status =
        pagewood_badgerdb_index_open(pagewood::text(relationName), BufMgr::slot(pool),
                                     attrByteOffset, type, pagewood::into(name), index_.slot());
    // Also if the index is refused, so that the client can remove it.
    outIndexName = name;
    pagewood::check(status, relationName, attrByteOffset);
  }
  ~BTreeIndex() {}

  void insertEntry(const void *key, const RecordId id) {
    pagewood::check(pagewood_badgerdb_index_insert(index_.slot(), key, pagewood::lend(id)), id);
  }

  void startScan(const void *low, const Operator lowOp, const void *high, const Operator highOp) {
    pagewood::check(pagewood_badgerdb_index_start_scan(index_.slot(), low, lowOp, high, highOp));
  }
  // Throws IndexScanCompletedException after the last entry. The scan stays active until endScan.
  void scanNext(RecordId &outRid) {
    pagewood_rid id;
    pagewood::check(pagewood_badgerdb_index_next(index_.slot(), &id));
    outRid = pagewood::record_id(id);
  }
  void endScan() { pagewood::check(pagewood_badgerdb_index_end_scan(index_.slot())); }

 private:
  pagewood::Reference index_;
};

}  // namespace badgerdb

#endif
