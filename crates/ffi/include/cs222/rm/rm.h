// CS222: tables, and their catalog in the working directory.
#ifndef PAGEWOOD_CS222_RM_H
#define PAGEWOOD_CS222_RM_H

#include "../rbf/rbfm.h"

#define RM_EOF (-1)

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

class RelationManager {
 public:
  static RelationManager *instance() {
    static RelationManager manager;
    return &manager;
  }

  RC createCatalog() { return pagewood_cs222_rm_create_catalog(); }
  RC deleteCatalog() { return pagewood_cs222_rm_delete_catalog(); }

  RC createTable(const string &table, const vector<Attribute> &attributes) {
    return pagewood_cs222_rm_create_table(pagewood::text(table), pagewood::Descriptor(attributes));
  }
  RC deleteTable(const string &table) {
    return pagewood_cs222_rm_delete_table(pagewood::text(table));
  }
  RC getAttributes(const string &table, vector<Attribute> &attributes) {
    return pagewood_cs222_rm_attributes(pagewood::text(table), {&attributes, setAttributes});
  }
  RC addAttribute(const string &table, const Attribute &attribute) {
    return pagewood_cs222_rm_add_attribute(pagewood::text(table), pagewood::lend(attribute));
  }
  RC dropAttribute(const string &table, const string &name) {
    return pagewood_cs222_rm_drop_attribute(pagewood::text(table), pagewood::text(name));
  }

  RC insertTuple(const string &table, const void *data, RID &id) {
    return pagewood_cs222_rm_insert(pagewood::text(table), data, pagewood::room_in(id));
  }
  RC readTuple(const string &table, const RID &id, void *data) {
    return pagewood_cs222_rm_read(pagewood::text(table), pagewood::lend(id), data);
  }
  RC updateTuple(const string &table, const void *data, const RID &id) {
    return pagewood_cs222_rm_update(pagewood::text(table), data, pagewood::lend(id));
  }
  RC deleteTuple(const string &table, const RID &id) {
    return pagewood_cs222_rm_delete(pagewood::text(table), pagewood::lend(id));
  }
  RC readAttribute(const string &table, const RID &id, const string &name, void *data) {
    return pagewood_cs222_rm_read_attribute(pagewood::text(table), pagewood::lend(id),
                                            pagewood::text(name), data);
  }
  RC printTuple(const vector<Attribute> &attributes, const void *data) {
    return RecordBasedFileManager::instance()->printRecord(attributes, data);
  }
  RC scan(const string &table, const string &conditionAttribute, const CompOp op, const void *value,
          const vector<string> &attributeNames, RM_ScanIterator &scanIterator) {
    return pagewood_cs222_rm_scan(pagewood::text(table),
                                  pagewood::Query(conditionAttribute, op, value, attributeNames),
                                  scanIterator.scan_.slot());
  }

 private:
  static void setAttributes(void *context, pagewood_cs222_descriptor descriptor) noexcept {
    vector<Attribute> &attributes = *static_cast<vector<Attribute> *>(context);
    attributes.clear();
    for (std::size_t at = 0; at < descriptor.count; at++) {
      const pagewood_cs222_attribute &lent = descriptor.attributes[at];
      attributes.push_back({string(lent.name.bytes, lent.name.length),
                            static_cast<AttrType>(lent.type), lent.length});
    }
  }
};

#endif
