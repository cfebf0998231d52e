// CS222: what the query engine's operators have in common, and how one is made another's input.
#ifndef PAGEWOOD_CS222_ITERATOR_H
#define PAGEWOOD_CS222_ITERATOR_H

#include <typeinfo>

#include "rbfm.h"

#define QE_EOF (-1)

namespace pagewood {

class Input;

// What getAttributes returns.
#if PAGEWOOD_IS_PETERDB
typedef int Described;
#else
typedef void Described;
#endif

}  // namespace pagewood

PAGEWOOD_BEGIN_COURSE

class Iterator {
 public:
  virtual ~Iterator() {}

  // Writes one record and returns 0, or returns QE_EOF.
  virtual RC getNextTuple(void *data) = 0;
  virtual pagewood::Described getAttributes(std::vector<Attribute> &) const = 0;

 private:
  friend class pagewood::Input;
  // See pagewood_cs222_input.
  virtual pagewood_object *const *pagewood_node() const { return nullptr; }
  virtual bool pagewood_is_foreign() const { return true; }
};

PAGEWOOD_END_COURSE

namespace pagewood {

// The base of our operator `Self`. One that was built wrongly has no attributes and no tuples.
template <class Self>
class Operator : public PAGEWOOD_COURSE::Iterator {
 public:
  int getNextTuple(void *data) override { return pagewood_cs222_qe_next(node_.slot(), data); }
  Described getAttributes(Attributes &attributes) const override {
    attributes.clear();
    return static_cast<Described>(
        pagewood_cs222_qe_attributes(node_.slot(), into_attributes(attributes)));
  }

 protected:
  Reference node_;

 private:
  pagewood_object *const *pagewood_node() const override { return node_.slot(); }
  bool pagewood_is_foreign() const override { return typeid(*this) != typeid(Self); }
};

// An input in the library's form, for the length of one call. If it is null, or cannot describe
// itself, it is passed as neither ours nor foreign, and is refused.
class Input {
 public:
  explicit Input(PAGEWOOD_COURSE::Iterator *input)
      : input_(input && describe(*input, attributes_) ? input : nullptr),
        descriptor_(attributes_) {}

  operator pagewood_cs222_input() const {
    return {descriptor_, input_ ? input_->pagewood_node() : nullptr,
            input_ && input_->pagewood_is_foreign(), input_, next};
  }

 private:
  static bool describe(const PAGEWOOD_COURSE::Iterator &input, Attributes &attributes) {
#if PAGEWOOD_IS_PETERDB
    return input.getAttributes(attributes) == 0;
#else
    input.getAttributes(attributes);
    return true;
#endif
  }

  // No exception may unwind through the library, so one ends the input.
  static bool next(void *input, void *data) noexcept {
    try {
      return static_cast<PAGEWOOD_COURSE::Iterator *>(input)->getNextTuple(data) == 0;
    } catch (...) {
      return false;
    }
  }

  Attributes attributes_;
  PAGEWOOD_COURSE::Iterator *input_;
  Descriptor descriptor_;
};

}  // namespace pagewood

#endif
