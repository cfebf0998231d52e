// Must compile: what PeterDB's programs take from the headers, and the names that they keep for
// themselves.
#include "src/include/qe.h"

int string, vector, byte, RID, Attribute, MAX, success;

PeterDB::RelationManager &rm = PeterDB::RelationManager::instance();
static_assert(PAGE_SIZE == 4096 && RBFM_EOF == -1 && RM_EOF == -1 && IX_EOF == -1 && QE_EOF == -1,
              "");
static_assert(sizeof(PeterDB::RID) == 8 && sizeof(PeterDB::RID::slotNum) == 2, "");
static_assert(!std::is_default_constructible<PeterDB::IndexManager>::value, "");

int brought(std::vector<ushort> numbers, std::set<int> &set) {
  std::iota(numbers.begin(), numbers.end(), CHAR_BIT);
  std::sort(numbers.begin(), numbers.end());
  return set.size() + strlen("") + rand();
}

int main() {
  int value = 0;
  PeterDB::TableScan scan(rm, "missing");
  PeterDB::Filter filter(&scan, {"a", PeterDB::LE_OP, false, "", {PeterDB::TypeInt, &value}});
  PeterDB::Project project(&filter, {"a", "b"});
  PeterDB::Aggregate most(&project, {"a", PeterDB::TypeInt, 4}, PeterDB::MAX);
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
  PeterDB::BNLJoin join(&most, &scan, {"a", PeterDB::EQ_OP, true, "b"}, 5);
  return join.getNextTuple(&value) == QE_EOF ? 0 : 1;
}
