// CS222: the query engine. An operator copies its arguments, but only borrows its inputs.
#ifndef PAGEWOOD_CS222_QE_H
#define PAGEWOOD_CS222_QE_H

#include "iterator.h"
#include "ix.h"
#include "rm.h"

PAGEWOOD_BEGIN_COURSE

typedef enum { MIN = 0, MAX, COUNT, SUM, AVG } AggregateOp;

struct Value {
  AttrType type;
  void *data;
};

struct Condition {
  std::string lhsAttr;
  CompOp op;
  bool bRhsIsAttr;
  std::string rhsAttr;
  Value rhsValue;
};

PAGEWOOD_END_COURSE

namespace pagewood {

// Clients leave the side that is not in use uninitialised, so it is never read.
inline pagewood_cs222_condition of_attributes(const PAGEWOOD_COURSE::Condition &condition) {
  return {text(condition.lhsAttr), condition.op, true, text(condition.rhsAttr), 0, nullptr};
}

inline pagewood_cs222_condition lend(const PAGEWOOD_COURSE::Condition &condition) {
  if (condition.op == PAGEWOOD_COURSE::NO_OP || condition.bRhsIsAttr)
    return of_attributes(condition);
  return {text(condition.lhsAttr), condition.op,           false, {},
          condition.rhsValue.type, condition.rhsValue.data};
}

}  // namespace pagewood

PAGEWOOD_BEGIN_COURSE

class TableScan : public pagewood::Operator<TableScan> {
 public:
  TableScan(RelationManager &, const std::string &table, const char *alias = NULL) {
    pagewood_cs222_qe_table_scan(pagewood::text(table), pagewood::text(alias ? alias : table),
                                 node_.slot());
  }

  void setIterator() { pagewood_cs222_qe_rescan(node_.slot()); }
};

class IndexScan : public pagewood::Operator<IndexScan> {
 public:
  IndexScan(RelationManager &, const std::string &table, const std::string &name,
            const char *alias = NULL) {
    pagewood_cs222_qe_index_scan(pagewood::text(table), pagewood::text(name),
                                 pagewood::text(alias ? alias : table), node_.slot());
  }

  void setIterator(void *lowKey, void *highKey, bool lowKeyInclusive, bool highKeyInclusive) {
    pagewood_cs222_qe_probe(node_.slot(), {lowKey, lowKeyInclusive}, {highKey, highKeyInclusive});
  }
};

class Filter : public pagewood::Operator<Filter> {
 public:
  Filter(Iterator *input, const Condition &condition) {
    pagewood_cs222_qe_filter(pagewood::Input(input), pagewood::lend(condition), node_.slot());
  }
};

class Project : public pagewood::Operator<Project> {
 public:
  Project(Iterator *input, const std::vector<std::string> &attrNames) {
    pagewood_cs222_qe_project(pagewood::Input(input), pagewood::Names(attrNames), node_.slot());
  }
};

class BNLJoin : public pagewood::Operator<BNLJoin> {
 public:
  BNLJoin(Iterator *leftIn, TableScan *rightIn, const Condition &condition,
          const unsigned numPages) {
    pagewood_cs222_qe_bnl_join(pagewood::Input(leftIn), pagewood::Input(rightIn),
                               pagewood::of_attributes(condition), numPages, node_.slot());
  }
};

class INLJoin : public pagewood::Operator<INLJoin> {
 public:
  INLJoin(Iterator *leftIn, IndexScan *rightIn, const Condition &condition) {
    pagewood_cs222_qe_inl_join(pagewood::Input(leftIn), pagewood::Input(rightIn),
                               pagewood::of_attributes(condition), node_.slot());
  }
};

// Has two files for each partition in the working directory, until it is destructed.
class GHJoin : public pagewood::Operator<GHJoin> {
 public:
  GHJoin(Iterator *leftIn, Iterator *rightIn, const Condition &condition,
         const unsigned numPartitions) {
    pagewood_cs222_qe_gh_join(pagewood::Input(leftIn), pagewood::Input(rightIn),
                              pagewood::of_attributes(condition), numPartitions, node_.slot());
  }
};

// Of an Attribute it uses only the name, as the input knows the type.
class Aggregate : public pagewood::Operator<Aggregate> {
 public:
  Aggregate(Iterator *input, const Attribute &aggAttr, AggregateOp op) {
    pagewood_cs222_qe_aggregate(pagewood::Input(input), pagewood::text(aggAttr.name), op,
                                node_.slot());
  }
  Aggregate(Iterator *input, const Attribute &aggAttr, const Attribute &groupAttr, AggregateOp op) {
    pagewood_cs222_qe_group(pagewood::Input(input), pagewood::text(aggAttr.name),
                            pagewood::text(groupAttr.name), op, node_.slot());
  }
};

PAGEWOOD_END_COURSE

#endif
