// CS222: record files.
#ifndef PAGEWOOD_CS222_RBFM_H
#define PAGEWOOD_CS222_RBFM_H

#include "pfm.h"

#define RBFM_EOF (-1)

PAGEWOOD_BEGIN_COURSE

typedef struct {
  unsigned pageNum;
#if PAGEWOOD_IS_PETERDB
  unsigned short slotNum;
#else
  unsigned slotNum;
#endif
} RID;

typedef enum { TypeInt = 0, TypeReal, TypeVarChar } AttrType;
typedef unsigned AttrLength;

struct Attribute {
  std::string name;
  AttrType type;
  AttrLength length;
};

typedef enum { EQ_OP = 0, LT_OP, LE_OP, GT_OP, GE_OP, NE_OP, NO_OP } CompOp;

PAGEWOOD_END_COURSE

// Arguments in the library's form. Each lives as a temporary, for the length of one call.
namespace pagewood {

inline pagewood_rid lend(const PAGEWOOD_COURSE::RID &id) { return {id.pageNum, id.slotNum}; }

inline pagewood_cs222_rid_room room_in(PAGEWOOD_COURSE::RID &id) {
  return {&id, sizeof id.slotNum == 2};
}

inline pagewood_cs222_attribute lend(const PAGEWOOD_COURSE::Attribute &attribute) {
  return {text(attribute.name), attribute.type, attribute.length};
}

typedef std::vector<PAGEWOOD_COURSE::Attribute> Attributes;

class Descriptor {
 public:
  explicit Descriptor(const Attributes &attributes) {
    lent_.reserve(attributes.size());
    for (const auto &attribute : attributes) lent_.push_back(lend(attribute));
  }
  operator pagewood_cs222_descriptor() const { return {lent_.data(), lent_.size()}; }

 private:
  std::vector<pagewood_cs222_attribute> lent_;
};

class Names {
 public:
  explicit Names(const std::vector<std::string> &names) {
    for (const std::string &name : names) lent_.push_back(text(name));
  }
  operator pagewood_cs222_names() const { return {lent_.data(), lent_.size()}; }

 private:
  std::vector<pagewood_text> lent_;
};

// A sink that replaces the content of a vector of attributes.
inline pagewood_cs222_descriptor_sink into_attributes(Attributes &attributes) {
  return {&attributes, [](void *context, pagewood_cs222_descriptor descriptor) noexcept {
            Attributes &out = *static_cast<Attributes *>(context);
            out.clear();
            for (std::size_t at = 0; at < descriptor.count; at++) {
              const pagewood_cs222_attribute &lent = descriptor.attributes[at];
              out.push_back({std::string(lent.name.bytes, lent.name.length),
                             static_cast<PAGEWOOD_COURSE::AttrType>(lent.type), lent.length});
            }
          }};
}

inline int print_record(const Attributes &descriptor, const void *data, std::ostream &out) {
  return PAGEWOOD_IN_DIALECT(rbf_print)(Descriptor(descriptor), data, line_on(out));
}

}  // namespace pagewood

PAGEWOOD_BEGIN_COURSE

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
  PAGEWOOD_SINGLETON(RecordBasedFileManager)

 public:
  RC createFile(const std::string &name) { return pagewood_cs222_rbf_create(pagewood::text(name)); }
  RC destroyFile(const std::string &name) {
    return pagewood_cs222_pf_destroy(pagewood::text(name));
  }
  RC openFile(const std::string &name, FileHandle &handle) {
    return pagewood_cs222_pf_open(pagewood::text(name), handle.file_.slot());
  }
  RC closeFile(FileHandle &handle) { return pagewood_cs222_pf_close(handle.file_.slot()); }

  RC insertRecord(FileHandle &handle, const std::vector<Attribute> &descriptor, const void *data,
                  RID &id) {
    return pagewood_cs222_rbf_insert(handle.file_.slot(), pagewood::Descriptor(descriptor), data,
                                     pagewood::room_in(id));
  }
  RC readRecord(FileHandle &handle, const std::vector<Attribute> &descriptor, const RID &id,
                void *data) {
    return pagewood_cs222_rbf_read(handle.file_.slot(), pagewood::Descriptor(descriptor),
                                   pagewood::lend(id), data);
  }
  RC updateRecord(FileHandle &handle, const std::vector<Attribute> &descriptor, const void *data,
                  const RID &id) {
    return pagewood_cs222_rbf_update(handle.file_.slot(), pagewood::Descriptor(descriptor), data,
                                     pagewood::lend(id));
  }
  RC deleteRecord(FileHandle &handle, const std::vector<Attribute> &, const RID &id) {
    return pagewood_cs222_rbf_delete(handle.file_.slot(), pagewood::lend(id));
  }
  RC readAttribute(FileHandle &handle, const std::vector<Attribute> &descriptor, const RID &id,
                   const std::string &name, void *data) {
    return pagewood_cs222_rbf_read_attribute(handle.file_.slot(), pagewood::Descriptor(descriptor),
                                             pagewood::lend(id), pagewood::text(name), data);
  }
#if PAGEWOOD_IS_PETERDB
  RC printRecord(const std::vector<Attribute> &descriptor, const void *data, std::ostream &out) {
    return pagewood::print_record(descriptor, data, out);
  }
#else
  RC printRecord(const std::vector<Attribute> &descriptor, const void *data) {
    return pagewood::print_record(descriptor, data, std::cout);
  }
#endif
  RC scan(FileHandle &handle, const std::vector<Attribute> &descriptor,
          const std::string &conditionAttribute, const CompOp op, const void *value,
          const std::vector<std::string> &attributeNames, RBFM_ScanIterator &scanIterator) {
    return pagewood_cs222_rbf_scan(
        handle.file_.slot(), pagewood::Descriptor(descriptor),
        {pagewood::text(conditionAttribute), op, value, pagewood::Names(attributeNames)},
        scanIterator.scan_.slot());
  }
};

PAGEWOOD_END_COURSE

#endif
