// CS222's query engine and the indexes of its tables, in whichever dialect is on the include path.
// The cases share one catalog.
#include <malloc.h>

#include <algorithm>
#include <stdexcept>

#include "cs222_records.h"

#if __has_include("src/include/qe.h")
#include "src/include/qe.h"
#else
#include "qe.h"
#endif

// instance() gives a pointer in 2018, and a reference later.
RelationManager &managerOf(RelationManager *manager) { return *manager; }
RelationManager &managerOf(RelationManager &manager) { return manager; }
RelationManager &rm = managerOf(RelationManager::instance());
RID rid;

const vector<Attribute> numbers = {{"A", TypeInt, 4}, {"B", TypeInt, 4}, {"C", TypeReal, 4}};

RID insert(const string &table, const Fields &fields) {
  OK(rm.insertTuple(table, exact(record(fields)).data(), rid));
  return rid;
}

// Row n is (n, n % keys, n + 0.5).
void fill(const string &table, int from, int to, int keys, int step = 1) {
  for (int n = from; n != to; n += step)
    insert(table, {integer(n), integer(n % keys), real(n + 0.5f)});
}

Condition joining(const string &lhs, const string &rhs, CompOp op = EQ_OP) {
  // As in the course's programs, the value is left uninitialised.
  Condition condition;
  condition.lhsAttr = lhs;
  condition.op = op;
  condition.bRhsIsAttr = true;
  condition.rhsAttr = rhs;
  return condition;
}

Condition comparing(const string &lhs, CompOp op, AttrType type, const string &value) {
  return {lhs, op, false, "", {type, const_cast<char *>(value.data())}};
}

string attributesOf(const Iterator &input) {
  vector<Attribute> attributes = person;
  input.getAttributes(attributes);
  ostringstream text;
  for (const Attribute &each : attributes)
    text << each.name << ':' << each.type << ':' << each.length << ' ';
  return text.str();
}

int countRest(Iterator &input) {
  char data[100];
  int count = 0;
  while (input.getNextTuple(data) != QE_EOF) count++;
  GIVES_NOTHING(input.getNextTuple(out));
  return count;
}

void yields(Iterator &&input, const vector<Fields> &tuples) {
  for (const Fields &tuple : tuples) GIVES(record(tuple), input.getNextTuple(out));
  CHECK(countRest(input) == 0);
}

int countEntries(const string &table, const string &attribute, const void *low, const void *high) {
  RM_IndexScanIterator scan;
  char key[PAGE_SIZE];
  int count = 0;
  OK(rm.indexScan(table, attribute, low, high, true, false, scan));
  while (scan.getNextEntry(rid, key) != RM_EOF) count++;
  OK(scan.close());
  return count;
}

// A client's own operator, of one long varchar. It throws in the place of its third tuple.
struct Texts : Iterator {
  int given = 0;

  RC getNextTuple(void *data) override {
    if (++given == 3) throw runtime_error("no more");
    const string tuple = record({varchar(string(5000, 'a' + given))});
    tuple.copy(static_cast<char *>(data), tuple.size());
    return 0;
  }
  typedef decltype(declval<Filter>().getAttributes(declval<vector<Attribute> &>())) Described;
  Described getAttributes(vector<Attribute> &attributes) const override {
    attributes = {{"text", TypeVarChar, 5000}};
    return Described();
  }
};

struct CountedScan : TableScan {
  using TableScan::TableScan;
  int tuples = 0, ends = 0;

  RC getNextTuple(void *data) override {
    const RC code = TableScan::getNextTuple(data);
    ++(code == QE_EOF ? ends : tuples);
    return code;
  }
};

const Fields ada = {varchar("ada"), integer(36), real(1.5f)},
             bob = {varchar("bob"), null, real(-0.0f)},
             eve = {varchar("eve"), integer(7), real(0.0f)}, nobody = {null, integer(36), null};

CASE(indexes_are_made_before_or_after_the_rows) {
  OK(rm.createCatalog());
  OK(rm.createTable("people", person));
  const int files = countFiles();
  OK(rm.createIndex("people", "name"));
  for (const Fields &row : {ada, bob, eve, nobody}) insert("people", row);
  OK(rm.createIndex("people", "age"));
  OK(rm.createIndex("people", "size"));
  CHECK(countFiles(".idx") == 3 && countFiles() == files + 3 && fileSize("people.age.idx") > 0);

  RM_IndexScanIterator scan;
  OK(scan.close());
  REFUSED(rm.createIndex("people", "age"));
  REFUSED(rm.createIndex("people", "people.age"));
  REFUSED(rm.createIndex("missing", "age"));
  REFUSED(rm.createIndex("Tables", "table-id"));
  REFUSED(rm.destroyIndex("people", "missing"));
  REFUSED(rm.indexScan("Tables", "table-id", NULL, NULL, true, true, scan));
  CHECK(scan.getNextEntry(rid, &rid) == RM_EOF && scan.close() == 0);
  CHECK(attributesOf(TableScan(rm, "Columns", "c")) ==
        "c.table-id:0:4 c.column-name:2:50 c.column-type:0:4 c.column-length:0:4 "
        "c.column-position:0:4 ");

  OK(rm.createTable("left", numbers));
  OK(rm.createTable("right", numbers));
  OK(rm.createIndex("right", "B"));
  fill("left", 0, 1000, 100);
  fill("right", 0, 140, 70);
  vanish();
}

CASE(a_later_process_keeps_the_indexes_in_step) {
  const int low = 7, high = 36;
  CHECK(countEntries("people", "age", NULL, NULL) == 3 &&
        countEntries("people", "age", &low, &high) == 1);
  const RID zoe = insert("people", {varchar("zoe"), null, null});
  OK(rm.updateTuple("people", record({null, integer(1), null}).data(), zoe));
  REFUSED(rm.updateTuple("people", record({varchar(string(1025, 'z')), null, null}).data(), zoe));
  RM_IndexScanIterator scan;
  OK(rm.indexScan("people", "age", NULL, NULL, true, true, scan));
  GIVES(integer(1), scan.getNextEntry(rid, out));
  CHECK(rid == zoe && countEntries("people", "name", NULL, NULL) == 3);
  OK(rm.deleteTuple("people", zoe));
  GIVES(integer(7), scan.getNextEntry(rid, out));
  CHECK(countEntries("people", "age", NULL, NULL) == 3);
}

CASE(scans_give_whole_rows_and_start_again) {
  TableScan table(rm, "people");
  IndexScan index(rm, "people", "age", "p");
  CHECK(attributesOf(table) == "people.name:2:30 people.age:0:4 people.size:1:4 ");
  CHECK(attributesOf(index) == "p.name:2:30 p.age:0:4 p.size:1:4 ");
  for (int round = 0; round < 2; round++, table.setIterator())
    yields(move(table), {ada, bob, eve, nobody});
  yields(move(index), {eve, ada, nobody});
  int bound = 7;
  index.setIterator(&bound, NULL, false, true);
  bound = 0;
  yields(Project(&index, {"p.size", "p.name"}), {{real(1.5f), varchar("ada")}, {null, null}});
}

CASE(filters_copy_their_condition_and_pass_no_null) {
  TableScan scan(rm, "people");
  const auto filtered = [&](const Condition &condition) {
    scan.setIterator();
    return Filter(&scan, condition);
  };
  Filter later = filtered(comparing("people.name", GT_OP, TypeVarChar, varchar("b")));
  yields(move(later), {bob, eve});
  scan.setIterator();
  CHECK(countRest(later) == 0);
  yields(filtered(comparing("people.age", NE_OP, TypeInt, integer(36))), {eve});
  yields(filtered(comparing("people.size", EQ_OP, TypeReal, real(0))), {bob, eve});
  yields(filtered({"", NO_OP, false, "", {TypeInt, NULL}}), {ada, bob, eve, nobody});
  TableScan left(rm, "left");
  Filter equal(&left, joining("left.A", "left.B"));
  CHECK(countRest(equal) == 100);
}

CASE(every_join_gives_all_fields_of_every_pair) {
  for (int kind = 0; kind < 3; kind++) {
    TableScan a(rm, "people", "a"), b(rm, "people", "b"), c(rm, "people", "c");
    IndexScan byName(rm, "people", "name", "b"), bySize(rm, "people", "size", "c");
    Filter onlyBob(&a, comparing("a.name", EQ_OP, TypeVarChar, varchar("bob")));
    const auto join = [=](Iterator *left, TableScan *table, IndexScan *index,
                          Condition on) -> Iterator * {
      if (kind == 0) return new BNLJoin(left, table, on, 1);
      if (kind == 1) return new INLJoin(left, index, on);
      return new GHJoin(left, table, on, 3);
    };
    Iterator *two = join(&onlyBob, &b, &byName, joining("a.name", "b.name"));
    Iterator *three = join(two, &c, &bySize, joining("b.size", "c.size"));
    CHECK(attributesOf(*three) == attributesOf(a) + attributesOf(b) + attributesOf(c));
    for (const Fields &last : {bob, eve}) {
      Fields all;
      for (const Fields &part : {bob, bob, last}) all.insert(all.end(), part.begin(), part.end());
      GIVES(record(all), three->getNextTuple(out));
    }
    CHECK(countRest(*three) == 0);
    delete two;
    delete three;
  }
}

CASE(a_block_join_holds_its_pages_and_no_more) {
  // A page holds 315 tuples of 13 bytes.
  for (unsigned pages : {1, 2, 4}) {
    CountedScan left(rm, "left"), right(rm, "right");
    BNLJoin join(&left, &right, joining("left.B", "right.B"), pages);
    char data[100];
    OK(join.getNextTuple(data));
    CHECK(left.tuples == min<int>(1000, 315 * pages + 1));
    CHECK(countRest(join) == 1399 && right.ends == static_cast<int>(4 / pages));
  }
}

// The most that the heap grows while `join` runs. Under valgrind, whose heap is its own, that is 0.
size_t heapTakenBy(Iterator &join) {
  const auto inUse = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const size_t before = inUse();
  size_t most = before;
  for (char data[PAGE_SIZE]; join.getNextTuple(data) != QE_EOF;) most = max(most, inUse());
  return most - before;
}

CASE(joins_of_2500_pages_keep_to_their_memory) {
  OK(rm.createTable("long", person));
  for (int n = 0; n < scaled(10000); n++)
    insert("long", {varchar(string(1000, 'x')), integer(n), null});
  TableScan a(rm, "long", "a"), b(rm, "long", "b"), c(rm, "right");
  // This fills the tables' pools, which are no part of an operator's budget.
  Project names(&a, {"a.age"});
  CHECK(countRest(names) + countRest(c) == scaled(10000) + 140);
  a.setIterator();
  BNLJoin block(&a, &c, joining("a.age", "right.A"), 30);
  CHECK(heapTakenBy(block) < 45 * PAGE_SIZE);
  a.setIterator();
  GHJoin grace(&a, &b, joining("a.age", "b.age"), 50);
  CHECK(heapTakenBy(grace) < 150 * PAGE_SIZE);
}

CASE(a_grace_join_has_its_files_until_it_is_destructed) {
  const int files = countFiles(), indexes = countFiles(".idx");
  Iterator *left = new TableScan(rm, "left"), *right = new TableScan(rm, "right");
  Iterator *join = new GHJoin(left, right, joining("left.B", "right.B"), 10);
  Iterator *above = new Project(join, {"left.A"});
  char data[100];
  for (int count = 0; count < 700; count++)
    CHECK(above->getNextTuple(data) == 0 && countFiles() == files + 20);
  {
    TableScan a(rm, "people", "a"), b(rm, "people", "b");
    GHJoin other(&a, &b, joining("a.age", "b.age"), 1500);
    CHECK(countRest(other) == 5 && countFiles() == files + 3020 && countFiles(".idx") == indexes);
  }
  delete left;
  delete right;
  delete join;
  CHECK(countFiles() == files);
  delete above;
}

CASE(aggregates_are_reals) {
  const float results[] = {0, 139, 140, 9730, 69.5f};
  const string names[] = {"MIN", "MAX", "COUNT", "SUM", "AVG"};
  for (AggregateOp op : {MIN, MAX, COUNT, SUM, AVG}) {
    TableScan scan(rm, "right");
    CHECK(attributesOf(Aggregate(&scan, {"right.A", TypeInt, 4}, op)) ==
          names[op] + "(right.A):1:4 ");
    yields(Aggregate(&scan, {"right.A", TypeInt, 4}, op), {{real(results[op])}});
    yields(Aggregate(&scan, {"right.A", TypeInt, 4}, op), {{op == COUNT ? real(0) : null}});
  }
  TableScan scan(rm, "people");
  Aggregate count(&scan, {"people.name", TypeVarChar, 30}, {"people.age", TypeInt, 4}, COUNT);
  CHECK(attributesOf(count) == "people.age:0:4 COUNT(people.name):1:4 ");
  yields(move(count), {{null, real(1)}, {integer(7), real(1)}, {integer(36), real(1)}});
}

CASE(any_tuple_of_any_input_has_room) {
  Texts texts;
  yields(Project(&texts, {"text"}), {{varchar(string(5000, 'b'))}, {varchar(string(5000, 'c'))}});
  const Fields overlong = {varchar(string(9000, 'x')), integer(1), null};
  OK(rm.createTable("overlong", person));
  insert("overlong", overlong);
  TableScan scan(rm, "overlong");
  yields(Project(&scan, {"overlong.age"}), {{integer(1)}});
  REFUSED(rm.createIndex("overlong", "name"));
  CHECK(countFiles("overlong") == 1);

  // A key that no index could hold finds nothing, and the join goes on.
  insert("overlong", ada);
  scan.setIterator();
  IndexScan byName(rm, "people", "name");
  INLJoin join(&scan, &byName, joining("overlong.name", "people.name"));
  CHECK(countRest(join) == 1);
}

CASE(an_operator_built_wrongly_yields_nothing) {
  const int files = countFiles();
  TableScan missing(rm, "missing"), a(rm, "people", "a"), b(rm, "people", "b");
  IndexScan unindexed(rm, "left", "A"), byName(rm, "people", "name", "b");
  missing.setIterator();
  unindexed.setIterator(NULL, NULL, true, true);
  CHECK(countRest(missing) == 0 && countRest(unindexed) == 0 && attributesOf(missing) == "");
  yields(Filter(NULL, joining("a.age", "a.age", NO_OP)), {});
  yields(Filter(&a, comparing("age", EQ_OP, TypeInt, integer(7))), {});
  yields(Filter(&a, comparing("a.age", GE_OP, TypeReal, real(7))), {});
  yields(Filter(&a, {"a.age", EQ_OP, false, "", {TypeInt, NULL}}), {});
  yields(Filter(&a, joining("a.age", "a.age", CompOp(7))), {});
  yields(Project(&missing, {}), {});
  yields(BNLJoin(&a, NULL, joining("a.age", "b.age"), 1), {});
  yields(BNLJoin(&a, &b, joining("a.age", "b.size"), 1), {});
  yields(INLJoin(&a, &byName, joining("a.age", "b.age")), {});
  yields(GHJoin(&a, &b, joining("a.age", "b.age", LT_OP), 2), {});
  yields(GHJoin(&a, &b, joining("a.age", "b.age"), 0), {});
  yields(GHJoin(&a, &b, joining("a.age", "b.age"), UINT_MAX), {});
  yields(Aggregate(&a, {"a.name", TypeVarChar, 30}, SUM), {});
  yields(Aggregate(&a, {"a.age", TypeInt, 4}, AggregateOp(5)), {});
  CHECK(countRest(a) == 4 && countFiles() == files);
}

CASE(indexes_go_with_their_column_table_or_catalog) {
  OK(rm.destroyIndex("people", "name"));
  REFUSED(rm.destroyIndex("people", "name"));
  OK(rm.dropAttribute("people", "age"));
  CHECK(countFiles(".idx") == 2 && countEntries("people", "size", NULL, NULL) == 3);
  OK(remove("people.size.idx"));
  OK(rm.deleteTable("people"));
  OK(rm.deleteCatalog());
  CHECK(countFiles(".idx") == 0);
}

CASE(workload_indexed_table_filled_ascending) {
  OK(rm.createCatalog());
  for (const char *table : {"large", "other"}) OK(rm.createTable(table, numbers));
  OK(rm.createIndex("large", "A"));
  fill("large", 0, scaled(50000), INT_MAX);
  fill("other", 0, scaled(50000), INT_MAX);
  OK(rm.createIndex("other", "B"));
}

CASE(workload_more_rows_descending_and_two_scans_in_lockstep) {
  const int rows = scaled(100000);
  fill("large", rows - 1, rows / 2 - 1, INT_MAX, -1);
  TableScan table(rm, "large");
  IndexScan index(rm, "large", "A");
  const string half = integer(rows / 2);
  Filter lower(&table, comparing("large.B", LT_OP, TypeInt, half)),
      upper(&index, comparing("large.B", GE_OP, TypeInt, half));
  char data[100];
  for (int n = 0; n < rows / 2; n++) {
    CHECK(lower.getNextTuple(data) == 0 && numberAt<int>(data + 1) == n);
    CHECK(upper.getNextTuple(data) == 0 && numberAt<int>(data + 1) == n + rows / 2);
  }
  CHECK(countRest(lower) + countRest(upper) == 0);
}

CASE(workload_three_joins_of_large_tables) {
  TableScan a(rm, "large"), b(rm, "large"), c(rm, "large"), d(rm, "other"), e(rm, "other");
  IndexScan index(rm, "other", "B");
  const Condition on = joining("large.B", "other.B");
  GHJoin grace(&a, &d, on, 10);
  BNLJoin block(&b, &e, on, 50);
  INLJoin probing(&c, &index, on);
  for (Iterator *join : vector<Iterator *>{&grace, &block, &probing})
    CHECK(countRest(*join) == scaled(50000));
}

CASE(workload_a_grace_join_abandoned) {
  const int files = countFiles();
  {
    TableScan left(rm, "large"), right(rm, "other");
    GHJoin join(&left, &right, joining("large.B", "other.B"), 10);
    char data[100];
    for (int n = 0; n < scaled(10000); n++) OK(join.getNextTuple(data));
  }
  CHECK(countFiles() == files);
}

CASE(workload_three_joins_of_repeated_keys) {
  OK(rm.createTable("repeated", numbers));
  for (const char *attribute : {"A", "B", "C"}) OK(rm.createIndex("repeated", attribute));
  const int keys = scaled(200), rows = keys * 50;
  fill("repeated", 0, rows, keys);
  TableScan a(rm, "repeated", "l"), b(rm, "repeated", "l"), c(rm, "repeated", "l"),
      d(rm, "repeated", "r"), e(rm, "repeated", "r");
  IndexScan index(rm, "repeated", "B", "r");
  GHJoin grace(&a, &d, joining("l.B", "r.B"), 10);
  BNLJoin block(&b, &e, joining("l.B", "r.B"), 10);
  INLJoin probing(&c, &index, joining("l.B", "r.B"));
  for (Iterator *join : vector<Iterator *>{&grace, &block, &probing})
    CHECK(countRest(*join) == rows * 50);
}
