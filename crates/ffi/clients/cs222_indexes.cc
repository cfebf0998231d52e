// CS222's index manager.
#include "cs222_records.h"
#include "ix.h"

IndexManager *ixm = IndexManager::instance();
IXFileHandle index1;
IX_ScanIterator scan;
RID rid;

const Attribute age = {"age", TypeInt, 4}, height = {"height", TypeReal, 4},
                name = {"name", TypeVarChar, 10};

void openNew(const string &file, IXFileHandle &handle = index1) {
  OK(ixm->createFile(file));
  OK(ixm->openFile(file, handle));
}

RID ridOf(unsigned number) { return {number + 1, number + 2}; }

void insert(const Attribute &attribute, const string &key, RID id) {
  OK(ixm->insertEntry(index1, attribute, exact(key).data(), id));
}

void scanAll(const Attribute &attribute) {
  OK(ixm->scan(index1, attribute, NULL, NULL, false, false, scan));
}

int countRest() {
  char key[PAGE_SIZE];
  int found = 0;
  while (scan.getNextEntry(rid, key) != IX_EOF) found++;
  return found;
}

// Without its white space.
string tree() {
  string json;
  for (char letter : printed(cout, [] { ixm->printBtree(index1, name); }))
    if (letter != ' ' && letter != '\n') json += letter;
  return json;
}

CASE(misuse_is_refused) {
  int key = 1;
  unsigned count;
  REFUSED(ixm->openFile("misused", index1));
  REFUSED(ixm->destroyFile("misused"));
  REFUSED(ixm->closeFile(index1));
  REFUSED(ixm->insertEntry(index1, age, &key, rid));
  REFUSED(ixm->scan(index1, age, NULL, NULL, true, true, scan));
  REFUSED(index1.collectCounterValues(count, count, count));
  CHECK(scan.getNextEntry(rid, &key) == IX_EOF && tree().empty());
  OK(RecordBasedFileManager::instance()->createFile("records"));
  REFUSED(ixm->openFile("records", index1));

  openNew("misused");
  REFUSED(ixm->createFile("misused"));
  REFUSED(ixm->openFile("misused", index1));
  REFUSED(ixm->insertEntry(index1, age, NULL, rid));
  REFUSED(ixm->insertEntry(index1, {"odd", AttrType(3), 4}, &key, rid));
  REFUSED(ixm->insertEntry(index1, name, varchar(string(1025, 'k')).data(), rid));
  insert(age, integer(1), {0, 0});
  REFUSED(ixm->insertEntry(index1, age, &key, {0, 0}));
  REFUSED(ixm->deleteEntry(index1, age, &key, {0, 1}));
  for (RC code : {-1, 0, 1, 13, 20, 99, INT_MIN})
    CHECK(isNeutralLine(printed(cerr, [&] { IX_PrintError(code); })));
}

CASE(the_first_insert_binds_the_type) {
  openNew("late");
  scanAll(height);
  CHECK(countRest() == 0 && tree() == "{\"keys\":[]}");
  REFUSED(ixm->deleteEntry(index1, age, integer(7).data(), {1, 1}));
  const Counts before(index1);
  insert(age, integer(7), {INT_MAX - 1, 1000001});
  CHECK(Counts(index1).writes > before.writes && index1.ixWritePageCounter > before.writes);
  for (int key = 8; key < 1000; key++) insert(age, integer(key), ridOf(key));
  vanish();
}

CASE(a_later_process_finds_the_type_and_the_entries) {
  OK(ixm->openFile("late", index1));
  REFUSED(ixm->insertEntry(index1, height, real(7).data(), rid));
  REFUSED(ixm->scan(index1, name, NULL, NULL, true, true, scan));
  scanAll(age);
  GIVES(integer(7), scan.getNextEntry(rid, out));
  CHECK(rid == RID({INT_MAX - 1, 1000001}) && countRest() == 992);
}

CASE(bounds_are_copied_and_keys_ascend) {
  OK(ixm->openFile("late", index1));
  for (int flags = 0; flags < 4; flags++) {
    int low = 10, high = 20;
    OK(ixm->scan(index1, age, &low, &high, flags & 1, flags & 2, scan));
    low = high = 0;
    CHECK(countRest() == 9 + (flags & 1) + flags / 2);
  }
  OK(ixm->scan(index1, age, integer(20).data(), integer(10).data(), true, true, scan));
  CHECK(countRest() == 0);
  insert(age, integer(15), {0, 0});
  GIVES_NOTHING(scan.getNextEntry(rid, out));
  OK(scan.close());

  OK(ixm->closeFile(index1));
  openNew("bytes");
  const string keys[] = {"", "a", string("a\0", 2), "ab", "z\"\\", "\x80", string(1024, '\xff')};
  for (int at : shuffled(7)) insert(name, varchar(keys[at]), ridOf(at));
  scanAll(name);
  for (const string &key : keys) GIVES(varchar(key), scan.getNextEntry(rid, out));
  CHECK(tree().find("\"z\\\"\\\\:[(5,6)]\",\"\\u0080:[(6,7)]\"") != string::npos);
  scanAll(name);
  OK(ixm->closeFile(index1));
  OK(ixm->destroyFile("bytes"));
  GIVES_NOTHING(scan.getNextEntry(rid, out));
}

CASE(the_tree_prints_in_pre_order) {
  openNew("printed");
  auto key = [](char letter) { return string(819, letter); };
  auto entry = [&](char letter) { return '"' + key(letter) + ":[(1,2)]\""; };
  for (char letter = 'a'; letter <= 'e'; letter++) insert(name, varchar(key(letter)), {1, 2});
  CHECK(tree() == "{\"keys\":[\"" + key('c') + "\"],\"children\":[{\"keys\":[" + entry('a') + ',' +
                      entry('b') + "]},{\"keys\":[" + entry('c') + ',' + entry('d') + ',' +
                      entry('e') + "]}]}");
}

// Scans the keys below `end`, which lack every tenth if `gaps`.
void checkAscending(int end, bool gaps) {
  scanAll(age);
  for (int expected = 0, key; expected < end; expected++) {
    if (gaps && expected % 10 == 9) continue;
    CHECK(scan.getNextEntry(rid, &key) == 0 && key == expected && rid == ridOf(key));
  }
  CHECK(countRest() == 0);
}

CASE(workload_million_ints) {
  const int end = scaled(1000000) + 1;
  openNew("million");
  for (int key = 0; key < end; key++) OK(ixm->insertEntry(index1, age, &key, ridOf(key)));
  checkAscending(end, false);
  for (int key = 9; key < end; key += 10) OK(ixm->deleteEntry(index1, age, &key, ridOf(key)));
  checkAscending(end, true);
  for (int key = 9; key < end; key += 10) OK(ixm->insertEntry(index1, age, &key, ridOf(key)));
  checkAscending(end, false);
  OK(scan.close());
  OK(ixm->closeFile(index1));
  OK(ixm->destroyFile("million"));
}

CASE(workload_two_shuffled_indexes_deleted_under_scans) {
  const int count = scaled(50000), last = scaled(5000);
  IXFileHandle handles[2];
  IX_ScanIterator scans[2];
  for (int at : {0, 1}) openNew("shuffled" + to_string(at), handles[at]);
  for (int key : shuffled(count))
    for (IXFileHandle &handle : handles) OK(ixm->insertEntry(handle, age, &key, ridOf(key)));
  for (int at : {0, 1}) OK(ixm->scan(handles[at], age, NULL, &last, true, true, scans[at]));
  for (int expected = 0, key; expected <= last; expected++)
    for (int at : {0, 1}) {
      CHECK(scans[at].getNextEntry(rid, &key) == 0 && key == expected);
      OK(ixm->deleteEntry(handles[at], age, &key, rid));
    }
  for (int at : {0, 1}) {
    GIVES_NOTHING(scans[at].getNextEntry(rid, out));
    OK(ixm->scan(handles[at], age, NULL, NULL, true, true, scan));
    CHECK(countRest() == count - last - 1);
    OK(ixm->closeFile(handles[at]));
  }
}

CASE(workload_ascending_varchars) {
  auto key = [](int number) { return varchar(to_string(100000 + number)); };
  openNew("varchars");
  for (int at = 0; at < scaled(100000); at++) insert(name, key(at), ridOf(at));
  scanAll(name);
  for (int at = 0; at < scaled(100000); at++) GIVES(key(at), scan.getNextEntry(rid, out));
  OK(ixm->closeFile(index1));
}

CASE(workload_duplicates_and_reals) {
  openNew("duplicates");
  for (int at : shuffled(2000)) insert(age, integer(-1), ridOf(at));
  for (int at = 0; at < scaled(10000); at++) insert(age, integer(at % 10), ridOf(at / 10));
  for (int key = -1; key < 10; key++) {
    OK(ixm->scan(index1, age, &key, &key, true, true, scan));
    for (int at = 0; at < (key < 0 ? 2000 : scaled(1000)); at++) {
      GIVES(integer(key), scan.getNextEntry(rid, out));
      CHECK(rid == ridOf(at));
    }
    CHECK(countRest() == 0);
  }
  OK(ixm->closeFile(index1));

  openNew("reals");
  float key = -0.0f;
  for (int at = 0; at < 200; at++) insert(height, real(0), ridOf(at));
  OK(ixm->scan(index1, height, &key, &key, true, true, scan));
  while (scan.getNextEntry(rid, &key) != IX_EOF) OK(ixm->deleteEntry(index1, height, &key, rid));
  CHECK(tree() == "{\"keys\":[]}");
  for (int at : shuffled(4001)) insert(height, real(at - 2000.25f), ridOf(at));
  scanAll(height);
  for (int at = 0; at < 4001; at++) GIVES(real(at - 2000.25f), scan.getNextEntry(rid, out));
}
