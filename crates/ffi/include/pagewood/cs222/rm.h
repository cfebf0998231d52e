// CS222: tables, their indexes, and their catalog in the working directory.
#ifndef PAGEWOOD_CS222_RM_H
#define PAGEWOOD_CS222_RM_H

#include "rbfm.h"

#define RM_EOF (-1)

PAGEWOOD_BEGIN_COURSE

class RM_ScanIterator {
 public:
  // Returns 0 or RM_EOF.
  RC getNextTuple(RID &id, void *data) {
    return pagewood_cs222_rbf_next(scan_.slot(), pagewood::room_in(id), data);
  }
  RC close() { return pagewood_cs222_close_scan(scan_.slot()); }

 private:
  friend class RelationManager;
  pagewood::Reference scan_;
};

class RM_IndexScanIterator {
 public:
  // Returns 0 or RM_EOF.
  RC getNextEntry(RID &id, void *key) {
    return pagewood_cs222_ix_next(scan_.slot(), pagewood::room_in(id), key);
  }
  RC close() { return pagewood_cs222_close_scan(scan_.slot()); }

 private:
  friend class RelationManager;
  pagewood::Reference scan_;
};

class RelationManager {
  PAGEWOOD_SINGLETON(RelationManager)

 public:
  RC createCatalog() { return pagewood_cs222_rm_create_catalog(); }
  RC deleteCatalog() { return pagewood_cs222_rm_delete_catalog(); }

  RC createTable(const std::string &table, const std::vector<Attribute> &attributes) {
    return pagewood_cs222_rm_create_table(pagewood::text(table), pagewood::Descriptor(attributes));
  }
  RC deleteTable(const std::string &table) {
    return pagewood_cs222_rm_delete_table(pagewood::text(table));
  }
  RC getAttributes(const std::string &table, std::vector<Attribute> &attributes) {
    return pagewood_cs222_rm_attributes(pagewood::text(table),
                                        pagewood::into_attributes(attributes));
  }
  RC addAttribute(const std::string &table, const Attribute &attribute) {
    return pagewood_cs222_rm_add_attribute(pagewood::text(table), pagewood::lend(attribute));
  }
  RC dropAttribute(const std::string &table, const std::string &name) {
    return pagewood_cs222_rm_drop_attribute(pagewood::text(table), pagewood::text(name));
  }

  RC insertTuple(const std::string &table, const void *data, RID &id) {
    return pagewood_cs222_rm_insert(pagewood::text(table), data, pagewood::room_in(id));
  }
  RC readTuple(const std::string &table, const RID &id, void *data) {
    return pagewood_cs222_rm_read(pagewood::text(table), pagewood::lend(id), data);
  }
  RC updateTuple(const std::string &table, const void *data, const RID &id) {
    return pagewood_cs222_rm_update(pagewood::text(table), data, pagewood::lend(id));
  }
  RC deleteTuple(const std::string &table, const RID &id) {
    return pagewood_cs222_rm_delete(pagewood::text(table), pagewood::lend(id));
  }
  RC readAttribute(const std::string &table, const RID &id, const std::string &name, void *data) {
    return pagewood_cs222_rm_read_attribute(pagewood::text(table), pagewood::lend(id),
                                            pagewood::text(name), data);
  }
#if PAGEWOOD_IS_PETERDB
  RC printTuple(const std::vector<Attribute> &attributes, const void *data, std::ostream &out) {
    return pagewood::print_record(attributes, data, out);
  }
#else
  RC printTuple(const std::vector<Attribute> &attributes, const void *data) {
    return pagewood::print_record(attributes, data, std::cout);
  }
#endif
  RC scan(const std::string &table, const std::string &conditionAttribute, const CompOp op,
          const void *value, const std::vector<std::string> &attributeNames,
          RM_ScanIterator &scanIterator) {
    return pagewood_cs222_rm_scan(
        pagewood::text(table),
        {pagewood::text(conditionAttribute), op, value, pagewood::Names(attributeNames)},
        scanIterator.scan_.slot());
  }

  // An index is the file "<table>.<name>.idx". It follows every change to the table's rows.
  RC createIndex(const std::string &table, const std::string &name) {
    return pagewood_cs222_rm_create_index(pagewood::text(table), pagewood::text(name));
  }
  RC destroyIndex(const std::string &table, const std::string &name) {
    return pagewood_cs222_rm_destroy_index(pagewood::text(table), pagewood::text(name));
  }
  RC indexScan(const std::string &table, const std::string &name, const void *lowKey,
               const void *highKey, bool lowKeyInclusive, bool highKeyInclusive,
               RM_IndexScanIterator &scanIterator) {
    return pagewood_cs222_rm_index_scan(pagewood::text(table), pagewood::text(name),
                                        {lowKey, lowKeyInclusive}, {highKey, highKeyInclusive},
                                        scanIterator.scan_.slot());
  }
};

PAGEWOOD_END_COURSE

#endif
