// CS222's relation manager. The cases share one catalog, and none of them closes anything.
#include "cs222_records.h"
#include "rm.h"

RelationManager *rm = RelationManager::instance();
RID rid;

RID insert(const string &table, const Fields &fields) {
  OK(rm->insertTuple(table, exact(record(fields)).data(), rid));
  return rid;
}

string columnsOf(const string &table) {
  vector<Attribute> attributes = person;
  OK(rm->getAttributes(table, attributes));
  ostringstream text;
  for (const Attribute &each : attributes)
    text << each.name << ':' << each.type << ':' << each.length << ' ';
  return text.str();
}

int countWhere(const string &table, const string &attribute, CompOp op, const string &value) {
  RM_ScanIterator scan;
  char nothing;
  int found = 0;
  OK(rm->scan(table, attribute, op, value.empty() ? NULL : value.data(), {}, scan));
  while (scan.getNextTuple(rid, &nothing) != RM_EOF) found++;
  OK(scan.close());
  return found;
}

CASE(the_catalog_describes_itself) {
  CHECK(fileSize("Tables") == -1);
  REFUSED(rm->deleteCatalog());
  REFUSED(rm->createTable("people", person));
  OK(rm->createCatalog());
  REFUSED(rm->createCatalog());
  OK(rm->createTable("people", person));
  CHECK(fileSize("people") > 0);
  CHECK(columnsOf("people") == "name:2:30 age:0:4 size:1:4 ");
  CHECK(columnsOf("Tables") == "table-id:0:4 table-name:2:50 file-name:2:50 ");
  CHECK(columnsOf("Columns") ==
        "table-id:0:4 column-name:2:50 column-type:0:4 column-length:0:4 column-position:0:4 ");

  RM_ScanIterator scan;
  OK(rm->scan("Tables", "", NO_OP, NULL, {"table-id", "table-name", "file-name"}, scan));
  int id = 0;
  for (const char *name : {"Tables", "Columns", "people"}) {
    const string row = record({integer(++id), varchar(name), varchar(name)});
    GIVES(row, scan.getNextTuple(rid, out));
    GIVES(row, rm->readTuple("Tables", rid, out));
  }
  GIVES_NOTHING(scan.getNextTuple(rid, out));
  CHECK(countWhere("Columns", "table-id", LE_OP, integer(2)) == 8);
  OK(rm->scan("Columns", "table-id", EQ_OP, &id, {"column-position", "column-name"}, scan));
  GIVES(record({integer(1), varchar("name")}), scan.getNextTuple(rid, out));
}

CASE(the_catalog_can_only_be_read) {
  const string row = record({integer(9), varchar("x"), varchar("x")});
  for (const char *table : {"Tables", "Columns"}) {
    REFUSED(rm->createTable(table, person));
    REFUSED(rm->deleteTable(table));
    REFUSED(rm->deleteTuple(table, {1, 0}));
    REFUSED(rm->addAttribute(table, person[0]));
    REFUSED(rm->dropAttribute(table, "table-id"));
  }
  REFUSED(rm->insertTuple("Tables", row.data(), rid));
  REFUSED(rm->insertTuple("Columns", exact(row).data(), rid));
  REFUSED(rm->updateTuple("Tables", row.data(), {1, 0}));
  REFUSED(rm->updateTuple("Columns", exact(row).data(), {1, 0}));
  CHECK(countWhere("Tables", "", NO_OP, null) == 3);
}

CASE(misuse_is_refused) {
  vector<Attribute> attributes = person;
  RM_ScanIterator scan;
  REFUSED(rm->createTable("people", person));
  for (const string &name : {string(), string("../outside"), string(51, 'x')})
    REFUSED(rm->createTable(name, person));
  REFUSED(rm->createTable("twice", {person[0], person[0]}));
  REFUSED(rm->deleteTable("nobody"));
  REFUSED(rm->getAttributes("nobody", attributes));
  REFUSED(rm->insertTuple("people", NULL, rid));
  REFUSED(rm->addAttribute("people", person[1]));
  REFUSED(rm->dropAttribute("people", "nothing"));
  REFUSED(rm->scan("nobody", "", NO_OP, NULL, {}, scan));
  CHECK(scan.getNextTuple(rid, &rid) == RM_EOF && attributes.size() == 3 &&
        fileSize("twice") == -1);
}

CASE(columns_are_added_and_dropped) {
  const RID first = insert("people", {varchar("ada"), integer(36), real(1.5f)});
  OK(rm->addAttribute("people", {"id", TypeInt, 4}));
  GIVES(record({varchar("ada"), integer(36), real(1.5f), null}),
        rm->readTuple("people", first, out));
  const RID second = insert("people", {varchar("grace"), integer(85), null, integer(2)});
  OK(rm->dropAttribute("people", "age"));
  GIVES_NOTHING(rm->readAttribute("people", first, "age", out));
  OK(rm->addAttribute("people", {"age", TypeVarChar, 9}));
  saveRids("people.rids",
           {first, second, insert("people", {null, null, integer(3), varchar("young")})});
  vanish();
}

CASE(a_later_process_reads_rows_of_every_age) {
  const vector<RID> rids = loadRids("people.rids");
  const Fields rows[] = {{varchar("ada"), real(1.5f), null, null},
                         {varchar("grace"), null, integer(2), null},
                         {null, null, integer(3), varchar("young")}};
  CHECK(columnsOf("people") == "name:2:30 size:1:4 id:0:4 age:2:9 ");
  CHECK(countWhere("Columns", "column-position", EQ_OP, integer(4)) == 2);
  RM_ScanIterator scan;
  OK(rm->scan("people", "", NO_OP, NULL, {"age", "name"}, scan));
  for (int at = 0; at < 3; at++) {
    GIVES(record(rows[at]), rm->readTuple("people", rids[at], out));
    GIVES(record({rows[at][3], rows[at][0]}), scan.getNextTuple(rid, out));
    CHECK(rid == rids[at]);
  }
  CHECK(countWhere("people", "id", NE_OP, integer(3)) == 1);
  const string data = record({varchar("ada"), integer(36), null});
  CHECK(printed(cout, [&] { OK(rm->printTuple(person, data.data())); }) ==
        "name: ada  age: 36  size: NULL\n");
}

CASE(deleted_tables_are_gone_at_once) {
  const Fields row = {varchar("ada"), integer(36), null};
  OK(rm->createTable("brief", person));
  const RID first = insert("brief", row);
  RM_ScanIterator scan;
  OK(rm->scan("brief", "", NO_OP, NULL, {"age"}, scan));
  OK(rm->deleteTable("brief"));
  CHECK(fileSize("brief") == -1);
  GIVES_NOTHING(scan.getNextTuple(rid, out));
  GIVES_NOTHING(rm->readTuple("brief", first, out));
  REFUSED(rm->insertTuple("brief", record(row).data(), rid));

  OK(rm->createTable("brief", person));
  insert("brief", row);
  OK(remove("brief"));
  REFUSED(rm->insertTuple("brief", record(row).data(), rid));
  OK(rm->createTable("brief", {person[1]}));
  CHECK(columnsOf("brief") == "age:0:4 " && countWhere("brief", "", NO_OP, null) == 0);
}

CASE(deleting_the_catalog_takes_its_tables) {
  OK(remove("brief"));
  OK(rm->deleteCatalog());
  CHECK(fileSize("people") == -1 && fileSize("Tables") == -1 && fileSize("Columns") == -1);
  overwrite("Columns", 0, "left by another implementation");
  OK(rm->deleteCatalog());
  OK(rm->createCatalog());
  OK(rm->createTable("people", person));
}

Fields tweet(int number, const string &suffix = "") {
  char text[16];
  snprintf(text, sizeof text, "%06d", number);
  return {integer(number), integer(-number), real(number),
          real(0.5f),      varchar(text),    varchar("post" + (text + suffix))};
}
const string growth(14, '+');

CASE(workload_table_filled_and_read) {
  OK(rm->createTable("tweets", {{"id", TypeInt, 4},
                                {"user", TypeInt, 4},
                                {"x", TypeReal, 4},
                                {"y", TypeReal, 4},
                                {"topic", TypeVarChar, 100},
                                {"text", TypeVarChar, 100}}));
  CHECK(record(tweet(0)).size() == 41);
  vector<RID> rids;
  for (int at = 0; at < scaled(100000); at++) rids.push_back(insert("tweets", tweet(at)));
  for (int at = 0; at < scaled(100000); at++)
    GIVES(record({tweet(at)[4]}), rm->readAttribute("tweets", rids[at], "topic", out));
  saveRids("tweets.rids", rids);
}

CASE(workload_table_scanned_by_varchar) {
  const int rows = scaled(100000);
  CHECK(countWhere("tweets", "topic", LT_OP, tweet(rows / 4)[4]) == rows / 4);
  CHECK(countWhere("tweets", "text", GE_OP, varchar("post")) == rows);
  CHECK(countWhere("tweets", "text", EQ_OP, tweet(7)[5]) == 1);
}

CASE(workload_table_rows_grown) {
  const vector<RID> rids = loadRids("tweets.rids");
  for (size_t at = 0; at < rids.size(); at += 100)
    OK(rm->updateTuple("tweets", record(tweet(at, growth)).data(), rids[at]));
  for (size_t at = 0; at < rids.size(); at++)
    GIVES(record(tweet(at, at % 100 ? "" : growth)), rm->readTuple("tweets", rids[at], out));
  CHECK(countWhere("tweets", "", NO_OP, null) == scaled(100000));
}

CASE(workload_table_emptied) {
  for (const RID &each : loadRids("tweets.rids")) {
    OK(rm->deleteTuple("tweets", each));
    GIVES_NOTHING(rm->readTuple("tweets", each, out));
  }
  CHECK(countWhere("tweets", "", NO_OP, null) == 0);
}

CASE(workload_wide_rows_updated_deleted_and_projected) {
  const int rows = scaled(2000);
  OK(rm->createTable("wide", wideDescriptor(50)));
  vector<RID> rids;
  for (int at = 0; at < rows; at++) rids.push_back(insert("wide", wideFields(at, 50)));
  for (int at = 0; at < rows / 2; at++)
    OK(rm->updateTuple("wide", record(wideFields(at + 10, 50)).data(), rids[at]));
  for (int at = 0; at < rows / 2; at++) {
    GIVES(record(wideFields(at + 10, 50)), rm->readTuple("wide", rids[at], out));
    OK(rm->deleteTuple("wide", rids[at]));
  }
  RM_ScanIterator scan;
  OK(rm->scan("wide", "", NO_OP, NULL, {"attr29", "attr1", "attr25"}, scan));
  int row[4], found = 0;
  while (scan.getNextTuple(rid, reinterpret_cast<char *>(row) + 3) != RM_EOF) {
    CHECK(rid == rids.at(row[2]) && numberAt<float>(&row[1]) == row[2] + 0.5f &&
          row[3] == row[2] + 8);
    found++;
  }
  CHECK(found == rows - rows / 2);
}
