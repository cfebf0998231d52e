// Must compile: what CS222's programs of 2019 take from the headers.
#include "qe.h"

PagedFileManager &pfm = PagedFileManager::instance();
RecordBasedFileManager &rbfm = RecordBasedFileManager::instance();
RelationManager &rm = RelationManager::instance();
IndexManager &indexManager = IndexManager::instance();

vector<ushort> used(CHAR_BIT);
static_assert(is_same<::byte, unsigned char>::value && sizeof(RID::slotNum) == 4, "");
static_assert(!is_default_constructible<RelationManager>::value, "");
static_assert(!is_copy_assignable<IndexManager>::value && !is_destructible<IndexManager>::value,
              "");
