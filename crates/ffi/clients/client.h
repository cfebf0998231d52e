// What makes a C++ file a client: named cases, each run in a process of its own, and checks.
//
//   client          lists the cases, in the order in which they must run
//   client CASE     runs one, in the working directory
#ifndef CLIENT_H
#define CLIENT_H

#include <dirent.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

#define CHECK(condition) client::expect((condition), #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == 0)
#define REFUSED(call) CHECK((call) != 0)

// Also copies the exception, as BadgerDB's programs do by catching it by value.
#define THROWS(Exception, call)                                             \
  try {                                                                     \
    call;                                                                   \
    client::expect(false, #call " throws " #Exception, __FILE__, __LINE__); \
  } catch (const Exception &thrown) {                                       \
    CHECK(client::isNeutralLine(Exception(thrown).message() + '\n'));       \
  }

// A case whose name starts with "workload" has its time printed.
#define CASE(name)                              \
  static void name();                           \
  static client::Case case_##name(#name, name); \
  static void name()

namespace client {

inline void expect(bool holds, const char *condition, const char *file, int line) {
  if (holds) return;
  std::fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, condition);
  std::exit(1);
}

struct Case {
  const char *name;
  void (*run)();

  static std::vector<Case> &all() {
    static std::vector<Case> cases;
    return cases;
  }
  Case(const char *name, void (*run)()) : name(name), run(run) { all().push_back(*this); }
};

// The size of a workload, which is cut down under valgrind.
inline int scaled(int size) {
  const char *divisor = std::getenv("WORKLOAD_DIVISOR");
  return divisor ? size / std::atoi(divisor) : size;
}

// 0 to count - 1, in an order that is the same in every run.
inline std::vector<int> shuffled(int count) {
  std::vector<int> numbers(count);
  unsigned long long state = 2018;
  for (int at = 0; at < count; at++) {
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    int other = static_cast<int>((state >> 33) % (at + 1));
    numbers[at] = numbers[other];
    numbers[other] = at;
  }
  return numbers;
}

// -1 if there is no such regular file.
inline long fileSize(const std::string &name) {
  struct stat status;
  return stat(name.c_str(), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : -1;
}

// How many names in the working directory contain `part`.
inline int countFiles(const char *part = "") {
  DIR *folder = opendir(".");
  int count = 0;
  while (const dirent *entry = readdir(folder))
    count += std::strstr(entry->d_name, part) != nullptr;
  closedir(folder);
  return count;
}

inline void overwrite(const std::string &name, long offset, const std::string &bytes) {
  std::FILE *file = std::fopen(name.c_str(), fileSize(name) < 0 ? "wb" : "r+b");
  CHECK(file && std::fseek(file, offset, SEEK_SET) == 0);
  CHECK(std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size());
  std::fclose(file);
}

// What `print` writes to a stream.
template <class Print>
std::string printed(std::ostream &stream, Print print) {
  std::ostringstream text;
  std::streambuf *original = stream.rdbuf(text.rdbuf());
  print();
  stream.rdbuf(original);
  return text.str();
}

// Whether a message is one line, in which no grader would find a verdict.
inline bool isNeutralLine(std::string line) {
  for (char &letter : line) letter |= letter >= 'A' && letter <= 'Z' ? 0x20 : 0;
  for (const char *verdict : {"fail", "pass", "wrong", "error:"})
    if (line.find(verdict) != std::string::npos) return false;
  return line.size() > 1 && line.find('\n') == line.size() - 1;
}

template <class Number>
std::string bytesOf(Number number) {
  return std::string(reinterpret_cast<const char *>(&number), sizeof number);
}

template <class Number>
Number numberAt(const void *bytes) {
  Number number;
  std::memcpy(&number, bytes, sizeof number);
  return number;
}

// Heap memory of exactly this content, so that valgrind sees any access past it.
inline std::vector<char> exact(const std::string &bytes) { return {bytes.begin(), bytes.end()}; }

// Ends the process as a crash would: nothing is closed or destructed.
inline void vanish() { _exit(0); }

// Runs `work` in a forked child, which exits without closing anything, and waits for it.
template <class Work>
void inChild(Work work) {
  const pid_t child = fork();
  if (child == 0) {
    work();
    std::exit(0);
  }
  int status = -1;
  CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}

}  // namespace client

int main(int count, char **arguments) {
  for (const client::Case &each : client::Case::all()) {
    if (count == 1) {
      std::puts(each.name);
    } else if (std::strcmp(arguments[1], each.name) == 0) {
      each.run();
      return 0;
    }
  }
  return count == 1 ? 0 : 2;
}

#endif
