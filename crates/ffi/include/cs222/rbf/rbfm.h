// CS222: record files.
#ifndef PAGEWOOD_CS222_RBFM_H
#define PAGEWOOD_CS222_RBFM_H

#include "pfm.h"

typedef struct {
  unsigned pageNum;
  unsigned slotNum;
} RID;

typedef enum { TypeInt = 0, TypeReal, TypeVarChar } AttrType;
typedef unsigned AttrLength;

struct Attribute {
  string name;
  AttrType type;
  AttrLength length;
};

typedef enum { EQ_OP = 0, LT_OP, LE_OP, GT_OP, GE_OP, NE_OP, NO_OP } CompOp;

#define RBFM_EOF (-1)

// Arguments in the library's form. Each lives as a temporary, for the length of one call.
namespace pagewood {

inline pagewood_rid lend(const RID &id) { return {id.pageNum, id.slotNum}; }

static_assert(sizeof(RID) == sizeof(pagewood_rid), "the library writes one over the other");
inline pagewood_rid *room_in(RID &id) { return reinterpret_cast<pagewood_rid *>(&id); }

inline pagewood_cs222_attribute lend(const Attribute &attribute) {
  return {text(attribute.name), attribute.type, attribute.length};
}

class Descriptor {
 public:
  explicit Descriptor(const vector<Attribute> &attributes) {
    lent_.reserve(attributes.size());
    for (const Attribute &attribute : attributes) lent_.push_back(lend(attribute));
  }
  operator pagewood_cs222_descriptor() const { return {lent_.data(), lent_.size()}; }

 private:
  vector<pagewood_cs222_attribute> lent_;
};

class Query {
 public:
  Query(const string &attribute, CompOp op, const void *value, const vector<string> &projection) {
    for (const string &name : projection) names_.push_back(text(name));
    query_ = {text(attribute), op, value, names_.data(), names_.size()};
  }
  operator pagewood_cs222_query() const { return query_; }

 private:
  vector<pagewood_text> names_;
  pagewood_cs222_query query_;
};

}  // namespace pagewood

class RBFM_ScanIterator {
 public:
  // Returns 0 or RBFM_EOF.
  RC getNextRecord(RID &id, void *data) {
    return pagewood_cs222_rbf_next(scan_.slot(), pagewood::room_in(id), data);
  }
  RC close() { return pagewood_cs222_close_scan(scan_.slot()); }

 private:
  friend class RecordBasedFileManager;
  pagewood::Reference scan_;
};

class RecordBasedFileManager {
 public:
  static RecordBasedFileManager *instance() {
    static RecordBasedFileManager manager;
    return &manager;
  }

  RC createFile(const string &name) { return pagewood_cs222_rbf_create(pagewood::text(name)); }
  RC destroyFile(const string &name) { return pagewood_cs222_pf_destroy(pagewood::text(name)); }
  RC openFile(const string &name, FileHandle &handle) {
    return pagewood_cs222_pf_open(pagewood::text(name), handle.file_.slot());
  }
  RC closeFile(FileHandle &handle) { return pagewood_cs222_pf_close(handle.file_.slot()); }

  RC insertRecord(FileHandle &handle, const vector<Attribute> &descriptor, const void *data,
                  RID &id) {
    return pagewood_cs222_rbf_insert(handle.file_.slot(), pagewood::Descriptor(descriptor), data,
                                     pagewood::room_in(id));
  }
  RC readRecord(FileHandle &handle, const vector<Attribute> &descriptor, const RID &id,
                void *data) {
    return pagewood_cs222_rbf_read(handle.file_.slot(), pagewood::Descriptor(descriptor),
                                   pagewood::lend(id), data);
  }
  RC updateRecord(FileHandle &handle, const vector<Attribute> &descriptor, const void *data,
                  const RID &id) {
    return pagewood_cs222_rbf_update(handle.file_.slot(), pagewood::Descriptor(descriptor), data,
                                     pagewood::lend(id));
  }
  RC deleteRecord(FileHandle &handle, const vector<Attribute> &, const RID &id) {
    return pagewood_cs222_rbf_delete(handle.file_.slot(), pagewood::lend(id));
  }
  RC readAttribute(FileHandle &handle, const vector<Attribute> &descriptor, const RID &id,
                   const string &name, void *data) {
    return pagewood_cs222_rbf_read_attribute(handle.file_.slot(), pagewood::Descriptor(descriptor),
                                             pagewood::lend(id), pagewood::text(name), data);
  }
  RC printRecord(const vector<Attribute> &descriptor, const void *data) {
    return pagewood_cs222_rbf_print(pagewood::Descriptor(descriptor), data,
                                    pagewood::line_on(std::cout));
  }
  RC scan(FileHandle &handle, const vector<Attribute> &descriptor, const string &conditionAttribute,
          const CompOp op, const void *value, const vector<string> &attributeNames,
          RBFM_ScanIterator &scanIterator) {
    return pagewood_cs222_rbf_scan(handle.file_.slot(), pagewood::Descriptor(descriptor),
                                   pagewood::Query(conditionAttribute, op, value, attributeNames),
                                   scanIterator.scan_.slot());
  }
};

#endif
