// BadgerDB: the base of its exceptions.
#ifndef PAGEWOOD_BADGERDB_EXCEPTION_H
#define PAGEWOOD_BADGERDB_EXCEPTION_H

#include <exception>
#include <ostream>
#include <sstream>
#include <string>

#include "../types.h"

namespace pagewood {

template <class Detail>
void put(std::ostream &out, const Detail &detail) {
  out << detail;
}

inline void put(std::ostream &out, const badgerdb::RecordId &id) {
  out << '(' << id.page_number << ',' << id.slot_number << ')';
}

inline void put_each(std::ostream &, const char *) {}

template <class First, class... Rest>
void put_each(std::ostream &out, const char *separator, const First &first, const Rest &...rest) {
  pagewood::put(out << separator, first);
  put_each(out, ", ", rest...);
}

// "cause: first, second, ..."
template <class... Details>
std::string describe(const char *cause, const Details &...details) {
  std::ostringstream out;
  put_each(out << cause, ": ", details...);
  return out.str();
}

}  // namespace pagewood

namespace badgerdb {

class BadgerDbException : public std::exception {
 public:
  explicit BadgerDbException(const std::string &text) : message_(text) {}

  virtual const std::string &message() const { return message_; }
  const char *what() const noexcept override { return message_.c_str(); }

  friend std::ostream &operator<<(std::ostream &out, const BadgerDbException &thrown) {
    return out << thrown.message();
  }

 private:
  std::string message_;
};

}  // namespace badgerdb

// Defines an exception that takes any details, so that a student's own layer can throw it with the
// arguments that the course's version has.
#define PAGEWOOD_BADGERDB_EXCEPTION(Name, cause)                      \
  namespace badgerdb {                                                \
  class Name : public BadgerDbException {                             \
   public:                                                            \
    template <class... Details>                                       \
    explicit Name(const Details &...details)                          \
        : BadgerDbException(pagewood::describe(cause, details...)) {} \
  };                                                                  \
  }

#endif
