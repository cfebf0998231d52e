// RedBase's record management.
#include <climits>
#include <cstdint>

#include "client.h"
#include "pf.h"
#include "redbase.h"
#include "rm.h"

using namespace client;

PF_Manager pfm;
RM_Manager rmm(pfm);
RM_FileHandle file;
RM_FileScan scan;
RM_Record record;

#define WARNS(call) CHECK(isWarning(call))
bool isWarning(RC code) { return code > RM_EOF && code <= END_RM_WARN; }

// 40 bytes, whose int and float lie unaligned at offsets 29 and 33.
std::string part(int number) {
  std::string text = "part" + std::to_string(number) + '\0';
  text.resize(29, static_cast<char>('a' + number % 26));
  return text + bytesOf(number) + bytesOf(number + 0.5f) + "end";
}

void openNew(const char *name, int size) {
  OK(rmm.CreateFile(name, size));
  OK(rmm.OpenFile(name, file));
}

RID insert(const std::string &data) {
  RID rid;
  OK(file.InsertRec(exact(data).data(), rid));
  return rid;
}

char *dataOf(const RM_Record &filled) {
  char *data = nullptr;
  OK(filled.GetData(data));
  return data;
}

RID ridOf(const RM_Record &filled) {
  RID rid;
  OK(filled.GetRid(rid));
  return rid;
}

int count(AttrType type, int length, int offset, CompOp op, const std::string &value) {
  OK(scan.OpenScan(file, type, length, offset, op, exact(value).data()));
  int found = 0;
  while (scan.GetNextRec(record) == OK_RC) found++;
  CHECK(scan.GetNextRec(record) == RM_EOF);
  OK(scan.CloseScan());
  return found;
}

CASE(misuse_is_refused) {
  RID rid;
  char *data;
  int number = 0;
  WARNS(rid.GetPageNum(number));
  WARNS(rid.GetSlotNum(number));
  WARNS(record.GetData(data));
  WARNS(record.GetRid(rid));
  for (int size : {-1, 0, PF_PAGE_SIZE}) WARNS(rmm.CreateFile("misused", size));
  WARNS(rmm.CreateFile(nullptr, 40));
  WARNS(rmm.OpenFile("misused", file));
  WARNS(rmm.DestroyFile("misused"));
  WARNS(rmm.CloseFile(file));
  WARNS(file.InsertRec(part(0).data(), rid));
  WARNS(file.ForcePages());
  WARNS(scan.OpenScan(file, INT, 4, 0, NO_OP, nullptr));

  openNew("misused", 40);
  WARNS(rmm.CreateFile("misused", 40));
  WARNS(rmm.OpenFile("misused", file));
  WARNS(file.InsertRec(nullptr, rid));
  WARNS(file.GetRec(rid, record));
  WARNS(file.UpdateRec(record));
  const int fields[][3] = {{5, 4, 0},      {INT, 3, 0},      {FLOAT, 8, 0},
                           {INT, 4, -1},   {INT, 4, 37},     {INT, 4, INT_MAX},
                           {STRING, 0, 0}, {STRING, 256, 0}, {STRING, 41, 0}};
  for (const int *field : fields)
    WARNS(scan.OpenScan(file, AttrType(field[0]), field[1], field[2], EQ_OP, &number));
  for (int op : {-1, 23, 55}) WARNS(scan.OpenScan(file, INT, 4, 0, CompOp(op), &number));
  WARNS(scan.OpenScan(file, INT, 4, 0, EQ_OP, nullptr));
  WARNS(scan.GetNextRec(record));
  WARNS(scan.CloseScan());
  OK(scan.OpenScan(file, STRING, 4000, 0, NO_OP, nullptr, NO_HINT));
  WARNS(scan.OpenScan(file, STRING, 4000, 0, NO_OP, nullptr));
}

CASE(every_code_prints_one_line) {
  for (RC code = END_QL_ERR; code <= END_QL_WARN; code++)
    CHECK(isNeutralLine(printed(std::cerr, [&] { RM_PrintError(code); })));
  CHECK(isNeutralLine(printed(std::cerr, [] { PF_PrintError(INT_MIN); })));
  CHECK(printed(std::cerr, [] { RM_PrintError(RM_EOF); }) == "RM: the scan has reached its end\n");
}

CASE(a_record_is_a_copy) {
  openNew("copied", 40);
  const RID rid = insert(part(1));
  OK(file.GetRec(rid, record));
  char *data = dataOf(record);
  CHECK(reinterpret_cast<std::uintptr_t>(data) % 8 == 0);
  part(2).copy(data, 40);
  RM_Record other;
  OK(file.GetRec(rid, other));
  CHECK(std::string(dataOf(other), 40) == part(1));
  OK(file.UpdateRec(record));
  OK(file.GetRec(rid, other));
  OK(file.DeleteRec(rid));
  WARNS(file.DeleteRec(rid));
  WARNS(file.GetRec(rid, record));
  CHECK(std::string(data, 40) == part(2) && std::string(dataOf(other), 40) == part(2));
  OK(file.ForcePages(1));
  for (int number = 0; number < 10; number++) insert(part(number));
  vanish();
}

CASE(a_later_process_compares_every_type) {
  OK(rmm.OpenFile("copied", file));
  const int matches[] = {10, 1, 9, 3, 6, 4, 7};
  for (CompOp op : {NO_OP, EQ_OP, NE_OP, LT_OP, GT_OP, LE_OP, GE_OP}) {
    CHECK(count(INT, 4, 29, op, bytesOf(3)) == matches[op]);
    CHECK(count(FLOAT, 4, 33, op, bytesOf(3.5f)) == matches[op]);
    CHECK(count(STRING, 29, 0, op, std::string("part3") + '\0') == matches[op]);
    CHECK(count(STRING, 5, 0, op, "part3") == matches[op]);
  }
  CHECK(count(STRING, 29, 0, EQ_OP, std::string("part3 ") + '\0') == 0);
}

CASE(a_scan_outlives_its_file) {
  OK(rmm.OpenFile("copied", file));
  OK(scan.OpenScan(file, INT, 4, 0, NO_OP, nullptr));
  OK(scan.GetNextRec(record));
  OK(rmm.CloseFile(file));
  WARNS(scan.GetNextRec(record));
  WARNS(scan.GetNextRec(record));

  overwrite("copied", 2 * 4096 + 500, "oops");
  OK(rmm.OpenFile("copied", file));
  OK(scan.OpenScan(file, INT, 4, 0, NO_OP, nullptr));
  const RC damage = scan.GetNextRec(record);
  CHECK(damage <= START_RM_ERR && damage >= END_RM_ERR);
  OK(rmm.CloseFile(file));
  OK(rmm.DestroyFile("copied"));
  OK(scan.CloseScan());
}

CASE(workload_records_of_every_size) {
  for (int size : {1, 2, 3, 4, 100, 4000}) {
    openNew("sized", size);
    for (int at = 0; at < scaled(4096); at++) insert(std::string(size, static_cast<char>(at)));
    OK(scan.OpenScan(file, STRING, size, 0, NO_OP, nullptr));
    for (int at = 0; at < scaled(4096); at++) {
      OK(scan.GetNextRec(record));
      CHECK(std::string(dataOf(record), size) == std::string(size, static_cast<char>(at)));
      OK(file.DeleteRec(ridOf(record)));
    }
    OK(scan.CloseScan());
    CHECK(count(INT, 4, 0, NO_OP, "") == 0);
    OK(rmm.CloseFile(file));
    OK(rmm.DestroyFile("sized"));
  }
}

CASE(workload_half_deleted_refilled_and_scanned_in_lockstep) {
  openNew("parts", 40);
  for (int number = 0; number < 4000; number++) insert(part(number));
  for (PageNum page : {0, 120, 10000, -1}) WARNS(file.GetRec(RID(page, 5), record));
  const long size = fileSize("parts");
  OK(scan.OpenScan(file, INT, 4, 29, NO_OP, nullptr));
  while (scan.GetNextRec(record) == OK_RC)
    if (numberAt<int>(dataOf(record) + 29) % 2) OK(file.DeleteRec(ridOf(record)));
  OK(scan.CloseScan());
  for (int number = 1; number < 4000; number += 2) insert(part(number));
  CHECK(fileSize("parts") == size);

  RM_FileScan second;
  RM_Record twin;
  std::vector<int> seen(4000);
  for (RM_FileScan *each : {&scan, &second}) OK(each->OpenScan(file, INT, 4, 29, NO_OP, nullptr));
  while (scan.GetNextRec(record) == OK_RC) {
    OK(second.GetNextRec(twin));
    const int number = numberAt<int>(dataOf(record) + 29);
    CHECK(std::string(dataOf(twin), 40) == part(number));
    seen.at(number)++;
  }
  CHECK(second.GetNextRec(twin) == RM_EOF && seen == std::vector<int>(4000, 1));
}

CASE(an_open_file_is_destroyed_made_again_and_updated_under_its_scan) {
  RM_FileHandle old;
  for (int size : {-1, PF_PAGE_SIZE}) REFUSED(rmm.CreateFile("again", size));
  OK(rmm.CreateFile("again", 1));
  OK(rmm.OpenFile("again", old));
  OK(rmm.DestroyFile("again"));
  openNew("again", 4);
  int count = 0;
  for (int n = 0; n < scaled(4000); n++) insert(bytesOf(n));
  OK(scan.OpenScan(file, INT, 4, 0, NO_OP, nullptr));
  for (; scan.GetNextRec(record) == OK_RC; count++) {
    CHECK(numberAt<int>(dataOf(record)) == count);
    memset(dataOf(record), 0xFF, 4);
    OK(file.UpdateRec(record));
  }
  CHECK(count == scaled(4000) && scan.CloseScan() == OK_RC && scan.CloseScan() != OK_RC);
}
