// Where PeterDB's files, tables and indexes differ from CS222's, and what it checks of them
// besides.
#include <map>
#include <random>

#include "cs222_records.h"
#include "src/include/ix.h"
#include "src/include/qe.h"

PagedFileManager &pfm = PagedFileManager::instance();
RecordBasedFileManager &rbfm = RecordBasedFileManager::instance();
RelationManager &rm = RelationManager::instance();
IndexManager &ix = IndexManager::instance();
FileHandle file;
IXFileHandle tree;
IX_ScanIterator scan;
RID rid;

const Attribute age = {"age", TypeInt, 4}, name = {"name", TypeVarChar, 819};

void openRecords(const string &path) {
  OK(rbfm.createFile(path));
  file = FileHandle();
  OK(rbfm.openFile(path, file));
}

void openIndex(const string &path) {
  OK(ix.createFile(path));
  OK(ix.openFile(path, tree));
}

// Records of `size` bytes in the form in which they are passed.
void insertRecords(int count, int size) {
  const string data = record({varchar(string(size - 9, 'a')), integer(size)});
  while (count-- > 0) OK(rbfm.insertRecord(file, {name, age}, data.data(), rid));
}

int scanFor(const Attribute &attribute, const void *key) {
  char found[PAGE_SIZE];
  int count = 0;
  OK(ix.scan(tree, attribute, key, key, true, true, scan));
  while (scan.getNextEntry(rid, found) != IX_EOF) count++;
  return count;
}

string printedTree() {
  ostringstream json;
  OK(ix.printBTree(tree, name, json));
  return json.str();
}

CASE(only_data_pages_are_counted) {
  openRecords("records");
  CHECK(file.getNumberOfPages() == 0);
  for (int pages : {15, 100}) {
    insertRecords(pages - file.getNumberOfPages(), 2071);
    CHECK(file.getNumberOfPages() == unsigned(pages) &&
          fileSize("records") == (pages + 2) * PAGE_SIZE);
  }
  insertRecords(100, 210);
  CHECK(file.getNumberOfPages() == 100);
  OK(rbfm.closeFile(file));

  openRecords("small");
  insertRecords(30, 110);
  const long size = fileSize("small");
  insertRecords(1, 1810);
  CHECK(file.getNumberOfPages() == 2 && fileSize("small") == size + PAGE_SIZE);
  insertRecords(2100, 3000);
  CHECK(file.getNumberOfPages() == 2102);
  OK(rbfm.closeFile(file));

  OK(pfm.createFile("raw"));
  OK(pfm.openFile("raw", file));
  OK(file.appendPage(string(PAGE_SIZE, 'r').data()));
  CHECK(file.getNumberOfPages() == 1 && file.readPage(1, nullptr) != 0);
}

CASE(printing_goes_to_the_given_stream) {
  const vector<Attribute> descriptor = {
      {"MAX(t.id)", TypeReal, 4}, age, name, {"size", TypeReal, 4}};
  const string data = record({real(12000), null, varchar(""), real(177.8f)});
  ostringstream out;
  CHECK(printed(cout, [&] {
          OK(rbfm.printRecord(descriptor, data.data(), out));
          OK(rm.printTuple(descriptor, data.data(), out));
          REFUSED(ix.printBTree(tree, name, out));
        }).empty());
  const string line = "MAX(t.id): 12000, age: NULL, name: , size: 177.8\n";
  CHECK(out.str() == line + line);

  openIndex("printed");
  CHECK(printedTree() == "{\"keys\":[]}\n");
  for (const char *key : {"k", ""})
    for (unsigned short slot : {2, 1})
      OK(ix.insertEntry(tree, name, varchar(key).data(), {1, slot}));
  CHECK(printedTree() == "{\"keys\":[\":[(1,1),(1,2)]\",\"k:[(1,1),(1,2)]\"]}\n");
}

CASE(a_rids_padding_is_neither_read_nor_written) {
  openIndex("padded");
  const int key = 1;
  memset(&rid, 0xAB, sizeof rid);
  rid.pageNum = 7;
  rid.slotNum = 65535;
  OK(ix.insertEntry(tree, age, &key, rid));
  rid.pageNum = rid.slotNum = 0;
  CHECK(scanFor(age, &key) == 1 && bytesOf(rid) == integer(7) + "\xFF\xFF\xAB\xAB");
  OK(ix.deleteEntry(tree, age, &key, {7, 65535}));

  // Only another dialect can store such a slot, so this goes beneath the headers.
  pagewood::Reference other;
  OK(pagewood_cs222_ix_open(pagewood::text("padded"), other.slot()));
  for (unsigned page : {1, 2})
    OK(pagewood_cs222_ix_insert(other.slot(), TypeInt, &key, {page, 65536 / page}));
  CHECK(scanFor(age, &key) == 0 && rid.pageNum == 7);
  GIVES_NOTHING(scan.getNextEntry(rid, out));
}

CASE(an_index_counts_a_page_for_its_root_pointer) {
  const int key = 200;
  openIndex("counted");
  CHECK(Counts(tree).are(0, 0, 0));
  OK(ix.insertEntry(tree, age, &key, {500, 20}));
  CHECK(Counts(tree).are(0, 0, 2) && fileSize("counted") == 2 * PAGE_SIZE);
  CHECK(scanFor(age, NULL) == 1 && Counts(tree).are(2, 0, 2));
  OK(ix.closeFile(tree));
  OK(ix.openFile("counted", tree));
  OK(ix.deleteEntry(tree, age, &key, {500, 20}));
  REFUSED(ix.deleteEntry(tree, age, &key, {500, 20}));
  CHECK(Counts(tree).are(4, 1, 2));
  OK(ix.closeFile(tree));

  openIndex("tall");
  for (char letter = 'a'; letter <= 's'; letter++)
    OK(ix.insertEntry(tree, name, varchar(string(819, letter)).data(), {1, 1}));
  const Counts before(tree);
  CHECK(scanFor(name, varchar(string(819, 'e')).data()) == 1);
  CHECK(Counts(tree).are(before.reads + 4, before.writes, before.appends));
}

CASE(tables_come_and_go_under_one_name) {
  RM_ScanIterator rows;
  for (int round = 0; round < 3; round++) {
    REFUSED(rm.createTable("people", person));
    CHECK(fileSize("people") == -1);
    OK(rm.createCatalog());
    OK(rm.createTable("people", person));
    OK(rm.createIndex("people", "age"));
    REFUSED(rm.createTable("people", person));
    REFUSED(rm.insertTuple("Tables", exact("\x01").data(), rid));
    OK(rm.insertTuple("people", record({null, integer(round), real(1)}).data(), rid));
    OK(rm.dropAttribute("people", "size"));
    OK(rm.addAttribute("people", person[2]));
    GIVES(record({null, integer(round), null}), rm.readTuple("people", rid, out));

    vector<Attribute> attributes;
    OK(TableScan(rm, "people").getAttributes(attributes));
    OK(rm.deleteTable("people"));
    CHECK(countFiles("people") == 0);
    REFUSED(TableScan(rm, "people").getAttributes(attributes));
    REFUSED(rm.scan("people", "", NO_OP, NULL, {"age"}, rows));
    OK(rows.close());
    OK(rm.deleteCatalog());
  }
}

CASE(workload_large_records_written) {
  const vector<Attribute> descriptor = wideDescriptor(60);
  vector<RID> rids(scaled(160000));
  // Their padding is saved too.
  memset(rids.data(), 0, rids.size() * sizeof(RID));
  openRecords("large");
  for (size_t n = 0; n < rids.size(); n++)
    OK(rbfm.insertRecord(file, descriptor, record(wideFields(n, 50)).data(), rids[n]));
  saveRids("large.rids", rids);
}

CASE(workload_large_records_read_by_another_process) {
  const vector<Attribute> descriptor = wideDescriptor(60);
  const vector<RID> rids = loadRids("large.rids");
  OK(rbfm.openFile("large", file));
  for (size_t n = 0; n < rids.size(); n++)
    GIVES(record(wideFields(n, 50)), rbfm.readRecord(file, descriptor, rids[n], out));
  OK(rbfm.destroyFile("large"));
}

// A row of up to 724 bytes, in which about every fourth field is null.
string rowWithNulls(int number) {
  Fields fields = wideFields(number, 60);
  minstd_rand random(number + 1);
  for (string &field : fields)
    if (random() % 4 == 0) field = null;
  return record(fields);
}

CASE(workload_five_tables_of_one_name_scanned_updated_or_deleted) {
  enum Change { NONE, UPDATE, DELETE };
  const vector<Attribute> descriptor = wideDescriptor(60);
  vector<string> columns;
  for (const Attribute &each : descriptor) columns.push_back(each.name);
  vector<RID> rids(scaled(100000));
  OK(rm.createCatalog());
  for (Change change : {NONE, UPDATE, DELETE, UPDATE, DELETE}) {
    OK(rm.createTable("wide", descriptor));
    for (size_t n = 0; n < rids.size(); n++)
      OK(rm.insertTuple("wide", rowWithNulls(n).data(), rids[n]));

    // The number of each row that should be left, by page and slot. Half of the updates lengthen
    // it.
    map<pair<unsigned, unsigned>, int> rows;
    for (size_t n = 0; n < rids.size(); n++) {
      const int number = change == UPDATE ? n + 30 : n;
      if (change == UPDATE) OK(rm.updateTuple("wide", rowWithNulls(number).data(), rids[n]));
      if (change == DELETE && n % 10 != 0) {
        OK(rm.deleteTuple("wide", rids[n]));
      } else {
        rows[{rids[n].pageNum, rids[n].slotNum}] = number;
      }
    }
    RM_ScanIterator found;
    OK(rm.scan("wide", "", NO_OP, NULL, columns, found));
    for (const auto &row : rows) GIVES(rowWithNulls(row.second), found.getNextTuple(rid, out));
    GIVES_NOTHING(found.getNextTuple(rid, out));
    OK(rm.deleteTable("wide"));
  }
}

CASE(workload_rows_into_a_table_with_three_indexes) {
  OK(rm.createTable("people", person));
  for (const Attribute &each : person) OK(rm.createIndex("people", each.name));
  for (int n : shuffled(scaled(20000)))
    OK(rm.insertTuple("people", record({varchar(to_string(n)), integer(n % 200), real(n)}).data(),
                      rid));
  for (const Attribute &each : person) {
    IndexScan rows(rm, "people", each.name);
    int count = 0;
    for (char data[100]; rows.getNextTuple(data) != QE_EOF;) count++;
    CHECK(count == scaled(20000));
  }
}

CASE(workload_varchars_inserted_and_scanned) {
  const auto key = [](int n) { return varchar(to_string(1000000 + n)); };
  openIndex("varchars");
  for (int n : shuffled(scaled(200000)))
    OK(ix.insertEntry(tree, name, key(n).data(), {unsigned(n), 1}));
  OK(ix.scan(tree, name, NULL, NULL, true, true, scan));
  for (int n = 0; n < scaled(200000); n++) GIVES(key(n), scan.getNextEntry(rid, out));
  GIVES_NOTHING(scan.getNextEntry(rid, out));
}

CASE(workload_reals_and_duplicates_deleted_under_scans) {
  const Attribute height = {"height", TypeReal, 4};
  openIndex("reals");
  for (unsigned short run = 0; run < 4; run++)
    for (int n = 0; n < scaled(40000); n++)
      OK(ix.insertEntry(tree, height, real(n + run * 100).data(), {unsigned(n), run}));
  for (float key : {-1, -2})
    for (int n : shuffled(scaled(60000))) OK(ix.insertEntry(tree, height, &key, {unsigned(n), 9}));
  int count = 0;
  OK(ix.scan(tree, height, NULL, NULL, true, true, scan));
  for (float key; scan.getNextEntry(rid, &key) != IX_EOF; count++)
    OK(ix.deleteEntry(tree, height, &key, rid));
  CHECK(count == scaled(280000) && printedTree() == "{\"keys\":[]}\n");
}
