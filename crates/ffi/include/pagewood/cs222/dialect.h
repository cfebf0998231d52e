// What differs between the years of CS222, which share the headers of this folder. A dialect's own
// pfm.h comes first, and sets PAGEWOOD_CS222_YEAR to 2018, 2019 or, for PeterDB, 2020.
#ifndef PAGEWOOD_CS222_DIALECT_H
#define PAGEWOOD_CS222_DIALECT_H

#define PAGEWOOD_IS_PETERDB (PAGEWOOD_CS222_YEAR >= 2020)

// Names one of the library's few functions that PeterDB has in a form of its own.
#if PAGEWOOD_IS_PETERDB
#define PAGEWOOD_IN_DIALECT(name) pagewood_peterdb_##name
#else
#define PAGEWOOD_IN_DIALECT(name) pagewood_cs222_##name
#endif

// Where the course's names are. PAGEWOOD_COURSE::RID names one from anywhere.
#if PAGEWOOD_IS_PETERDB
#define PAGEWOOD_COURSE PeterDB
#define PAGEWOOD_BEGIN_COURSE namespace PeterDB {
#define PAGEWOOD_END_COURSE }
#else
#define PAGEWOOD_COURSE
#define PAGEWOOD_BEGIN_COURSE
#define PAGEWOOD_END_COURSE
#endif

// A manager has no state: the library has that, and keeps it after main has returned.
#if PAGEWOOD_CS222_YEAR == 2018
#define PAGEWOOD_SINGLETON(Manager) \
 public:                            \
  static Manager *instance() {      \
    static Manager manager;         \
    return &manager;                \
  }
#else
#define PAGEWOOD_SINGLETON(Manager)  \
 public:                             \
  static Manager &instance() {       \
    static Manager manager;          \
    return manager;                  \
  }                                  \
                                     \
 protected:                          \
  Manager() {}                       \
  ~Manager() = default;              \
  Manager(const Manager &) = delete; \
  Manager &operator=(const Manager &) = delete;
#endif

#endif
