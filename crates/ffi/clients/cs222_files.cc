// CS222's paged files and record files.
#include "cs222_records.h"
#include "pfm.h"

PagedFileManager *pfm = PagedFileManager::instance();
RecordBasedFileManager *rbfm = RecordBasedFileManager::instance();
// Constructed before main, and destructed after it, open or not.
FileHandle fileHandle;
RID rid;

const vector<Attribute> note = {{"text", TypeVarChar, 4000}};

string pageOf(int seed) {
  string page(PAGE_SIZE, '\0');
  for (int at = 0; at < PAGE_SIZE; at++) page[at] = static_cast<char>(at * 7 + seed);
  return page;
}

string noteOf(size_t length) { return record({varchar(string(length, 'n'))}); }

void openNew(const string &name, FileHandle &handle = fileHandle) {
  OK(rbfm->createFile(name));
  OK(rbfm->openFile(name, handle));
}

RID insert(const vector<Attribute> &descriptor, const string &data,
           FileHandle &handle = fileHandle) {
  OK(rbfm->insertRecord(handle, descriptor, exact(data).data(), rid));
  return rid;
}

CASE(files_are_created_opened_and_destroyed) {
  REFUSED(pfm->openFile("life", fileHandle));
  REFUSED(pfm->destroyFile("life"));
  OK(pfm->createFile("life"));
  REFUSED(pfm->createFile("life"));
  OK(pfm->openFile("life", fileHandle));
  REFUSED(pfm->createFile("life"));
  REFUSED(pfm->openFile("life", fileHandle));
  CHECK(fileHandle.getNumberOfPages() == 0);
  OK(fileHandle.appendPage(pageOf(0).data()));
  OK(pfm->closeFile(fileHandle));
  REFUSED(pfm->closeFile(fileHandle));
  CHECK(fileSize("life") == 2 * PAGE_SIZE);
  OK(pfm->destroyFile("life"));
  CHECK(fileSize("life") == -1);
}

CASE(raw_pages_are_whole_and_counted) {
  OK(pfm->createFile("raw"));
  OK(pfm->openFile("raw", fileHandle));
  OK(fileHandle.appendPage(pageOf(1).data()));
  GIVES(pageOf(1), fileHandle.readPage(0, out));
  OK(fileHandle.writePage(0, pageOf(0).data()));
  OK(fileHandle.appendPage(pageOf(1).data()));
  GIVES_NOTHING(fileHandle.readPage(2, out));
  REFUSED(fileHandle.writePage(2, pageOf(2).data()));
  CHECK(Counts(fileHandle).are(1, 1, 2));
  CHECK(fileHandle.readPageCounter == 1 && fileHandle.appendPageCounter == 2);
  OK(pfm->closeFile(fileHandle));

  FileHandle again;
  OK(pfm->openFile("raw", again));
  CHECK(Counts(again).are(1, 1, 2));
  for (int page = 2; page < 102; page++) OK(again.appendPage(pageOf(page).data()));
  vanish();
}

CASE(a_later_process_finds_the_pages_of_one_that_vanished) {
  OK(pfm->openFile("raw", fileHandle));
  CHECK(fileHandle.getNumberOfPages() == 102 && Counts(fileHandle).are(1, 1, 102));
  for (int page = 0; page < 102; page++) GIVES(pageOf(page), fileHandle.readPage(page, out));
}

CASE(handles_share_a_file_but_not_its_successor) {
  FileHandle second, successor;
  OK(pfm->createFile("shared"));
  OK(pfm->openFile("shared", fileHandle));
  OK(pfm->openFile("./shared", second));
  OK(fileHandle.appendPage(pageOf(3).data()));
  OK(pfm->closeFile(fileHandle));
  GIVES(pageOf(3), second.readPage(0, out));
  CHECK(Counts(second).are(1, 0, 1));

  OK(remove("shared"));
  OK(pfm->createFile("shared"));
  OK(pfm->openFile("shared", successor));
  CHECK(successor.getNumberOfPages() == 0 && second.getNumberOfPages() == 1);
}

// Destructed after `main` has returned, and so after any thread-local.
struct LastWords {
  bool wanted;
  ~LastWords() {
    FileHandle handle;
    if (wanted && (pfm->createFile("late") || pfm->openFile("late", handle) ||
                   handle.appendPage(pageOf(4).data())))
      _exit(1);
  }
} lastWords;

CASE(files_can_be_made_after_main) { lastWords.wanted = true; }

CASE(a_later_process_finds_what_was_made_after_main) {
  OK(pfm->openFile("late", fileHandle));
  GIVES(pageOf(4), fileHandle.readPage(0, out));
}

CASE(misuse_is_refused) {
  RBFM_ScanIterator scan;
  const string data = noteOf(3);
  unsigned count = 7;
  rid = {1, 0};
  GIVES_NOTHING(fileHandle.readPage(0, out));
  REFUSED(fileHandle.appendPage(pageOf(0).data()));
  REFUSED(fileHandle.collectCounterValues(count, count, count));
  REFUSED(rbfm->insertRecord(fileHandle, note, data.data(), rid));
  REFUSED(rbfm->scan(fileHandle, note, "", NO_OP, NULL, {"text"}, scan));
  CHECK(count == 7 && rid == RID({1, 0}) && scan.getNextRecord(rid, &count) == RBFM_EOF);

  openNew("misused");
  insert(note, data);
  REFUSED(fileHandle.readPage(0, NULL));
  REFUSED(fileHandle.writePage(0, NULL));
  REFUSED(fileHandle.writePage(1, pageOf(0).data()));
  REFUSED(rbfm->insertRecord(fileHandle, note, NULL, rid));
  REFUSED(rbfm->insertRecord(fileHandle, note, record({integer(-1)}).data(), rid));
  REFUSED(rbfm->insertRecord(fileHandle, {{"odd", AttrType(3), 4}}, data.data(), rid));
  REFUSED(rbfm->readRecord(fileHandle, note, rid, NULL));
  REFUSED(rbfm->printRecord(note, NULL));
  GIVES_NOTHING(rbfm->readRecord(fileHandle, note, {0, 0}, out));
  GIVES_NOTHING(rbfm->readRecord(fileHandle, note, {UINT_MAX, UINT_MAX}, out));
  GIVES_NOTHING(rbfm->readRecord(fileHandle, {{"text", TypeReal, 4}}, rid, out));
  GIVES_NOTHING(rbfm->readAttribute(fileHandle, note, rid, "nothing", out));
  REFUSED(rbfm->scan(fileHandle, note, "text", CompOp(7), data.data(), {"text"}, scan));
  REFUSED(rbfm->scan(fileHandle, note, "text", EQ_OP, NULL, {"text"}, scan));
  REFUSED(rbfm->scan(fileHandle, note, "", NO_OP, NULL, {"nothing"}, scan));
  GIVES(data, rbfm->readRecord(fileHandle, note, rid, out));
}

CASE(foreign_and_damaged_files_are_refused) {
  overwrite("foreign", 0, pageOf(9));
  overwrite("empty", 0, "");
  for (const char *name : {"foreign", "empty", ".", ""}) REFUSED(rbfm->openFile(name, fileHandle));

  openNew("damaged");
  insert(note, noteOf(10));
  OK(rbfm->closeFile(fileHandle));
  overwrite("damaged", 2 * PAGE_SIZE + 100, "oops");
  OK(rbfm->openFile("damaged", fileHandle));
  GIVES_NOTHING(rbfm->readRecord(fileHandle, note, rid, out));
  RBFM_ScanIterator scan;
  OK(rbfm->scan(fileHandle, note, "", NO_OP, NULL, {"text"}, scan));
  CHECK(scan.getNextRecord(rid, &rid) == RBFM_EOF);
}

CASE(records_come_back_as_inserted) {
  openNew("people");
  CHECK(fileHandle.getNumberOfPages() == 1);
  const Fields people[] = {{varchar(string(30, 'x')), integer(INT_MIN), real(-0.0f)},
                           {varchar(""), null, real(177.8f)},
                           {null, null, null}};
  for (const Fields &fields : people) {
    insert(person, record(fields));
    GIVES(record(fields), rbfm->readRecord(fileHandle, person, rid, out));
    for (int at = 0; at < 3; at++)
      GIVES(record({fields[at]}),
            rbfm->readAttribute(fileHandle, person, rid, person[at].name, out));
  }
  Fields wide = wideFields(5, 50);
  wide[0] = wide[8] = wide[29] = null;
  insert(wideDescriptor(50), record(wide));
  GIVES(record(wide), rbfm->readRecord(fileHandle, wideDescriptor(50), rid, out));

  const string data = record({varchar("ada"), null, real(177.8f)});
  CHECK(printed(cout, [&] { OK(rbfm->printRecord(person, data.data())); }) ==
        "name: ada  age: NULL  size: 177.8\n");
}

CASE(reals_print_as_printf_has_them) {
  for (float value :
       {0.0f, -0.0f, 1e5f, 999999.5f, 1e6f, 1234567.f, 0.0001f, 0.00001234f, 2.5f, 3e38f}) {
    char expected[40];
    snprintf(expected, sizeof expected, "x: %g\n", value);
    const string data = record({real(value)});
    CHECK(printed(cout, [&] { rbfm->printRecord({{"x", TypeReal, 4}}, data.data()); }) == expected);
  }
}

CASE(freed_slots_are_taken_lowest_first) {
  openNew("slots");
  vector<RID> rids;
  for (int at = 0; at < 200; at++) rids.push_back(insert(note, noteOf(50)));
  OK(rbfm->deleteRecord(fileHandle, note, rids[4]));
  OK(rbfm->deleteRecord(fileHandle, note, rids[2]));
  GIVES_NOTHING(rbfm->readRecord(fileHandle, note, rids[2], out));
  REFUSED(rbfm->deleteRecord(fileHandle, note, rids[2]));
  REFUSED(rbfm->updateRecord(fileHandle, note, noteOf(1).data(), rids[2]));
  CHECK(insert(note, noteOf(50)) == rids[2] && insert(note, noteOf(50)) == rids[4]);
}

CASE(a_record_that_moves_keeps_its_rid) {
  openNew("moves");
  const RID moving = insert(note, noteOf(10));
  const RID staying = insert(note, noteOf(3700));
  for (size_t length : {100, 1000}) {
    OK(rbfm->updateRecord(fileHandle, note, noteOf(length).data(), moving));
    GIVES(noteOf(length), rbfm->readRecord(fileHandle, note, moving, out));
  }
  CHECK(fileHandle.getNumberOfPages() == 3);
  RBFM_ScanIterator scan;
  OK(rbfm->scan(fileHandle, note, "", NO_OP, NULL, {"text"}, scan));
  GIVES(noteOf(1000), scan.getNextRecord(rid, out));
  CHECK(rid == moving);
  GIVES(noteOf(3700), scan.getNextRecord(rid, out));
  CHECK(rid == staying);
  GIVES_NOTHING(scan.getNextRecord(rid, out));
  OK(rbfm->deleteRecord(fileHandle, note, moving));
  GIVES_NOTHING(rbfm->readRecord(fileHandle, note, moving, out));
}

CASE(scans_compare_project_and_outlive_their_file) {
  openNew("scanned");
  for (int age = 0; age < 10; age++) insert(person, record({varchar("p"), integer(age), null}));
  insert(person, record({varchar("ageless"), null, null}));
  RBFM_ScanIterator scan;
  const int matches[] = {1, 3, 4, 6, 7, 9, 11};
  for (CompOp op : {EQ_OP, LT_OP, LE_OP, GT_OP, GE_OP, NE_OP, NO_OP}) {
    int value = 3, found = 0;
    OK(rbfm->scan(fileHandle, person, "age", op, &value, {"size"}, scan));
    // The value's own memory serves as the output.
    while (scan.getNextRecord(rid, &value) != RBFM_EOF) found++;
    CHECK(found == matches[op] && scan.getNextRecord(rid, &value) == RBFM_EOF);
    OK(scan.close());
  }
  OK(rbfm->scan(fileHandle, person, "name", EQ_OP, varchar("p").data(), {"size", "age"}, scan));
  GIVES(record({null, integer(0)}), scan.getNextRecord(rid, out));
  OK(rbfm->closeFile(fileHandle));
  OK(rbfm->destroyFile("scanned"));
  GIVES_NOTHING(scan.getNextRecord(rid, out));
}

CASE(workload_two_record_files_filled_alternately) {
  FileHandle handles[2];
  const vector<Attribute> descriptors[] = {wideDescriptor(74), wideDescriptor(740)};
  vector<RID> rids[2];
  for (int file : {0, 1}) openNew("twin" + to_string(file), handles[file]);
  for (int at = 0; at < scaled(50000); at++)
    for (int file : {0, 1})
      rids[file].push_back(insert(descriptors[file], record(wideFields(at, 74)), handles[file]));
  for (int file : {0, 1}) {
    for (int at = 0; at < scaled(50000); at++)
      GIVES(record(wideFields(at, 74)),
            rbfm->readRecord(handles[file], descriptors[file], rids[file][at], out));
    OK(rbfm->closeFile(handles[file]));
  }
  CHECK(fileSize("twin0") == fileSize("twin1") && fileSize("twin0") % PAGE_SIZE == 0);
}

CASE(workload_wide_records_written) {
  const vector<Attribute> descriptor = wideDescriptor(60);
  openNew("wide");
  vector<RID> rids;
  for (int at = 0; at < scaled(10000); at++)
    rids.push_back(insert(descriptor, record(wideFields(at, 60))));
  saveRids("wide.rids", rids);
  OK(rbfm->closeFile(fileHandle));
}

CASE(workload_wide_records_read_by_another_process) {
  const vector<Attribute> descriptor = wideDescriptor(60);
  const vector<RID> rids = loadRids("wide.rids");
  OK(rbfm->openFile("wide", fileHandle));
  for (int at = 0; at < scaled(10000); at++)
    GIVES(record(wideFields(at, 60)), rbfm->readRecord(fileHandle, descriptor, rids[at], out));
}
