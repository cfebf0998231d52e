// Records in CS222's form, built without the library's help, for any of its three dialects.
#ifndef CS222_RECORDS_H
#define CS222_RECORDS_H

#include "client.h"

#if __has_include("src/include/rbfm.h")
#include "src/include/rbfm.h"
using namespace PeterDB;
using namespace std;
#else
#include "rbfm.h"
#endif

using namespace client;

const vector<Attribute> person = {
    {"name", TypeVarChar, 30}, {"age", TypeInt, 4}, {"size", TypeReal, 4}};

// Each field's bytes. Only a null has none.
typedef vector<string> Fields;
const string null;

inline string integer(int value) { return bytesOf(value); }
inline string real(float value) { return bytesOf(value); }
inline string varchar(const string &text) { return bytesOf<unsigned>(text.size()) + text; }

inline string record(const Fields &fields) {
  string bytes((fields.size() + CHAR_BIT - 1) / CHAR_BIT, '\0');
  for (size_t at = 0; at < fields.size(); at++) {
    if (fields[at].empty()) bytes[at / CHAR_BIT] |= 0x80 >> at % CHAR_BIT;
    bytes += fields[at];
  }
  return bytes;
}

inline bool operator==(const RID &left, const RID &right) {
  return left.pageNum == right.pageNum && left.slotNum == right.slotNum;
}

// Whether `read` succeeds and writes just these bytes.
template <class Read>
bool gives(const string &expected, Read read) {
  string buffer(expected.size() + 8, '#');
  return read(&buffer[0]) == 0 && buffer == expected + "########";
}

// Whether `read` is refused and leaves its buffer alone.
template <class Read>
bool givesNothing(Read read) {
  string buffer(64, '#');
  return read(&buffer[0]) != 0 && buffer == string(64, '#');
}

#define GIVES(expected, call) CHECK(gives(expected, [&](void *out) { return call; }))
#define GIVES_NOTHING(call) CHECK(givesNothing([&](void *out) { return call; }))

// Ten times a varchar, an int and a real.
inline vector<Attribute> wideDescriptor(AttrLength textLength) {
  vector<Attribute> attributes;
  for (int at = 0; at < 30; at++) {
    const AttrType types[] = {TypeVarChar, TypeInt, TypeReal};
    attributes.push_back({"attr" + to_string(at), types[at % 3], at % 3 ? 4 : textLength});
  }
  return attributes;
}

inline Fields wideFields(int number, int longestText) {
  Fields fields;
  for (int at = 0; at < 10; at++) {
    fields.push_back(varchar(string(number % longestText + 1, 'a' + number % 26)));
    fields.push_back(integer(number + at));
    fields.push_back(real(number + 0.5f));
  }
  return fields;
}

// RIDs go from one process to the next in a file.
inline void saveRids(const string &name, const vector<RID> &rids) {
  overwrite(name, 0,
            string(reinterpret_cast<const char *>(rids.data()), rids.size() * sizeof(RID)));
}

inline vector<RID> loadRids(const string &name) {
  CHECK(fileSize(name) > 0);
  vector<RID> rids(fileSize(name) / sizeof(RID));
  FILE *file = fopen(name.c_str(), "rb");
  CHECK(fread(rids.data(), sizeof(RID), rids.size(), file) == rids.size());
  fclose(file);
  return rids;
}

struct Counts {
  unsigned reads, writes, appends;

  template <class Handle>
  explicit Counts(Handle &handle) {
    OK(handle.collectCounterValues(reads, writes, appends));
  }
  bool are(unsigned r, unsigned w, unsigned a) const {
    return reads == r && writes == w && appends == a;
  }
};

#endif
