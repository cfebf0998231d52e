// What all the sets of headers share: how text, results and objects cross into the library.
// Nothing in this folder is for clients, and any release may change it.
//
// Where a call fails with a code, the library itself writes the client's outputs. Inline code that
// did so only on success would make a compiler warn the client of uninitialised variables.
#ifndef PAGEWOOD_BRIDGE_H
#define PAGEWOOD_BRIDGE_H

#include <cstddef>
#include <iostream>
#include <string>

extern "C" {

// Bytes lent to the library for one call.
struct pagewood_text {
  const char *bytes;
  std::size_t length;
};

// Where the library puts a result whose length the caller cannot know. It calls `set` at most once.
struct pagewood_sink {
  void *context;
  void (*set)(void *context, pagewood_text);
};

struct pagewood_rid {
  unsigned page;
  unsigned slot;
};

// A reference to an open file, a scan or a pool. Null means that nothing is open.
struct pagewood_object;

void pagewood_share(pagewood_object *const *from, pagewood_object **to);
void pagewood_release(pagewood_object **);
}

namespace pagewood {

// Copies refer to the same object, which is closed when the last of them is destructed.
class Reference {
 public:
  Reference() : object_(nullptr) {}
  Reference(const Reference &other) : object_(nullptr) { *this = other; }
  Reference &operator=(const Reference &other) {
    if (this != &other) pagewood_share(&other.object_, &object_);
    return *this;
  }
  ~Reference() { pagewood_release(&object_); }

  pagewood_object **slot() { return &object_; }
  pagewood_object *const *slot() const { return &object_; }

 private:
  pagewood_object *object_;
};

inline pagewood_text text(const std::string &string) { return {string.data(), string.size()}; }

// A sink that fills a string or a vector of characters.
template <class Bytes>
pagewood_sink into(Bytes &bytes) {
  return {&bytes, [](void *context, pagewood_text result) noexcept {
            static_cast<Bytes *>(context)->assign(result.bytes, result.bytes + result.length);
          }};
}

// A sink that prints a line. The client's own stream does it, which keeps the output in order.
inline pagewood_sink line_on(std::ostream &stream) {
  return {&stream, [](void *context, pagewood_text line) noexcept {
            std::ostream &out = *static_cast<std::ostream *>(context);
            out.write(line.bytes, static_cast<std::streamsize>(line.length)).put('\n').flush();
          }};
}

}  // namespace pagewood

#endif
