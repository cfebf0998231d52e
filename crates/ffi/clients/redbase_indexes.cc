// RedBase's indexing component.
#include "client.h"
#include "ix.h"
#include "redbase.h"

using namespace client;

PF_Manager pfm;
IX_Manager ixm(pfm);
IX_IndexHandle handle;
IX_IndexScan scan;

#define WARNS(call) CHECK(isWarning(call))
bool isWarning(RC code) { return code > IX_EOF && code <= END_IX_WARN; }

void openNew(const char *name, AttrType type, int length) {
  OK(ixm.CreateIndex(name, 0, type, length));
  OK(ixm.OpenIndex(name, 0, handle));
}

void closeAndDestroy(const char *name) {
  OK(ixm.CloseIndex(handle));
  OK(ixm.DestroyIndex(name, 0));
}

// An entry's number is its page, and its negative its slot.
RID ridOf(int number) { return RID(number, -number); }
void insert(const std::string &key, int number) {
  OK(handle.InsertEntry(exact(key).data(), ridOf(number)));
}
void erase(const std::string &key, int number) {
  OK(handle.DeleteEntry(exact(key).data(), ridOf(number)));
}

int numberOf(const RID &rid) {
  PageNum page = 0;
  SlotNum slot = 1;
  CHECK(rid.GetPageNum(page) == OK_RC && rid.GetSlotNum(slot) == OK_RC && slot == -page);
  return page;
}

typedef std::vector<int> Numbers;

Numbers find(CompOp op, const std::string &value) {
  Numbers found;
  RID rid;
  OK(scan.OpenScan(handle, op, exact(value).data()));
  while (scan.GetNextEntry(rid) == OK_RC) found.push_back(numberOf(rid));
  CHECK(scan.GetNextEntry(rid) == IX_EOF);
  OK(scan.CloseScan());
  return found;
}

Numbers upTo(int end) {
  Numbers numbers;
  for (int number = 0; number < end; number++) numbers.push_back(number);
  return numbers;
}

std::string keyOf(AttrType type, int number) {
  if (type == STRING) return std::string(34, 'k') + std::to_string(10000 + number);
  return type == INT ? bytesOf(number - 500) : bytesOf(number - 500.5f);
}

CASE(misuse_is_refused) {
  int key = 1;
  RID rid;
  WARNS(ixm.CreateIndex("misused", -1, INT, 4));
  WARNS(ixm.CreateIndex("nowhere/misused", 0, INT, 4));
  WARNS(ixm.CreateIndex(nullptr, 0, INT, 4));
  const int attributes[][2] = {
      {23, 4}, {INT, 5}, {FLOAT, 0}, {STRING, 0}, {STRING, MAXSTRINGLEN + 1}};
  for (const int *each : attributes)
    WARNS(ixm.CreateIndex("misused", 0, AttrType(each[0]), each[1]));
  CHECK(fileSize("misused.0") == -1 && fileSize("misused.-1") == -1 &&
        access("nowhere", F_OK) != 0);
  WARNS(ixm.DestroyIndex("misused", -1));
  WARNS(ixm.DestroyIndex("misused", 0));
  WARNS(ixm.OpenIndex("misused", 0, handle));
  overwrite("foreign.0", 0, "not an index");
  WARNS(ixm.OpenIndex("foreign", 0, handle));
  WARNS(ixm.CloseIndex(handle));
  WARNS(handle.InsertEntry(&key, ridOf(1)));
  WARNS(scan.OpenScan(handle, NO_OP, nullptr));

  openNew("misused", INT, 4);
  CHECK(fileSize("misused.0") > 0);
  WARNS(ixm.CreateIndex("misused", 0, INT, 4));
  WARNS(ixm.OpenIndex("misused", 0, handle));
  WARNS(handle.InsertEntry(nullptr, ridOf(1)));
  WARNS(handle.InsertEntry(&key, rid));
  insert(bytesOf(key), 0);
  WARNS(handle.InsertEntry(&key, ridOf(0)));
  WARNS(handle.DeleteEntry(&key, ridOf(1)));
  WARNS(scan.OpenScan(handle, CompOp(55), &key));
  WARNS(scan.OpenScan(handle, LT_OP, nullptr));
  WARNS(scan.GetNextEntry(rid));
  OK(scan.OpenScan(handle, NO_OP, nullptr));
  WARNS(scan.OpenScan(handle, NO_OP, nullptr));
  OK(ixm.CloseIndex(handle));
  WARNS(ixm.CloseIndex(handle));
  WARNS(scan.GetNextEntry(rid));
  CHECK(isNeutralLine(printed(std::cerr, [] { IX_PrintError(IX_EOF); })));
}

CASE(every_operator_works_on_every_type) {
  const Numbers matches[] = {{0, 1, 2, 3}, {1}, {0, 2, 3}, {0}, {2, 3}, {0, 1}, {1, 2, 3}};
  for (AttrType type : {INT, FLOAT, STRING}) {
    openNew("compared", type, type == STRING ? 39 : 4);
    for (int number : {2, 0, 3, 1}) insert(keyOf(type, number), number);
    for (CompOp op : {NO_OP, EQ_OP, NE_OP, LT_OP, GT_OP, LE_OP, GE_OP})
      CHECK(find(op, keyOf(type, 1)) == matches[op]);
    CHECK(find(EQ_OP, keyOf(type, 9)).empty());
    closeAndDestroy("compared");
  }
}

CASE(strings_end_at_their_nul_and_handles_share_an_index) {
  IX_IndexHandle second;
  OK(ixm.CreateIndex("strings", 7, STRING, MAXSTRINGLEN));
  OK(ixm.OpenIndex("strings", 7, second));
  OK(ixm.OpenIndex("strings", 7, handle));
  OK(second.InsertEntry(exact(std::string("nut\0junk", 8)).data(), ridOf(1)));
  OK(second.ForcePages());
  OK(ixm.CloseIndex(second));
  insert(std::string("nut \0", 5), 2);
  insert(std::string(MAXSTRINGLEN, '\xe9'), 3);
  CHECK(find(EQ_OP, std::string("nut\0", 4)) == Numbers({1}));
  vanish();
}

CASE(a_later_process_reads_and_destroys_an_index_left_open) {
  OK(ixm.OpenIndex("strings", 7, handle));
  CHECK(find(NO_OP, "") == Numbers({1, 2, 3}));
  OK(ixm.DestroyIndex("strings", 7));
}

CASE(workload_int_keys_in_every_order) {
  const Numbers ascending = upTo(scaled(30000)), descending(ascending.rbegin(), ascending.rend());
  const Numbers random = shuffled(scaled(30000));
  for (const Numbers *order : {&ascending, &descending, &random}) {
    openNew("ints", INT, 4);
    for (int number : *order) insert(bytesOf(number), number);
    CHECK(find(NO_OP, "") == ascending);
    for (int number : *order) CHECK(find(EQ_OP, bytesOf(number)) == Numbers({number}));
    if (order == &random) {
      RID rid;
      OK(scan.OpenScan(handle, NO_OP, nullptr));
      for (int number : ascending) {
        CHECK(scan.GetNextEntry(rid) == OK_RC && numberOf(rid) == number);
        erase(bytesOf(number), number);
      }
      OK(scan.CloseScan());
    } else {
      for (int number : *order) erase(bytesOf(number), number);
    }
    CHECK(find(NO_OP, "").empty());
    closeAndDestroy("ints");
  }
}

CASE(workload_duplicates) {
  openNew("duplicates", INT, 4);
  for (int number = 0; number < 2999; number++) insert(bytesOf(7), number);
  CHECK(find(EQ_OP, bytesOf(7)) == upTo(2999));
  for (int number = 2998; number >= 0; number--) erase(bytesOf(7), number);
  for (int round = 0; round < 4; round++) {
    for (int at = 0; at < 2500; at++) insert(bytesOf(at % 50), at / 50);
    for (int key = 0; key < 50; key++) {
      RID rid;
      OK(scan.OpenScan(handle, EQ_OP, &key));
      while (scan.GetNextEntry(rid) == OK_RC) OK(handle.DeleteEntry(&key, rid));
      OK(scan.CloseScan());
    }
    CHECK(find(NO_OP, "").empty());
  }
}

CASE(workload_keys_of_every_type_checked_after_reopening) {
  for (AttrType type : {INT, FLOAT, STRING}) {
    openNew("typed", type, type == STRING ? 39 : 4);
    for (int number : shuffled(1000)) insert(keyOf(type, number), number);
    for (int number : shuffled(990)) erase(keyOf(type, number + 10), number + 10);
    OK(ixm.CloseIndex(handle));
    OK(ixm.OpenIndex("typed", 0, handle));
    for (int number = 0; number < 1000; number++)
      CHECK(find(EQ_OP, keyOf(type, number)).size() == (number < 10));
    closeAndDestroy("typed");
  }
}

CASE(older_programs_name_two_codes_and_scan_without_an_operator) {
  int key = 5;
  RID found;
  REFUSED(scan.OpenScan(handle, &key));
  REFUSED(ixm.CreateIndex(nullptr, 0, INT, 4));
  REFUSED(ixm.OpenIndex(nullptr, 0, handle));
  REFUSED(ixm.DestroyIndex(nullptr, 0));
  openNew("older", INT, 4);
  for (int n : {4, 5, 6}) insert(bytesOf(n), n);
  CHECK(handle.InsertEntry(&key, ridOf(5)) == IX_ENTRYEXISTS);
  CHECK(handle.DeleteEntry(&key, ridOf(6)) == IX_ENTRYNOTFOUND);
  REFUSED(scan.OpenScan(handle, NULL));
  OK(scan.OpenScan(handle, &key, NO_HINT));
  CHECK(scan.GetNextEntry(found) == OK_RC && numberOf(found) == 5);
  CHECK(scan.GetNextEntry(found) == IX_EOF);
}
