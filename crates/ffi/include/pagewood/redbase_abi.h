// The library's functions for RedBase. Those that return an int return the course's RC.
// A null RID stands for one that was never set.
#ifndef PAGEWOOD_REDBASE_ABI_H
#define PAGEWOOD_REDBASE_ABI_H

#include "bridge.h"

extern "C" {

struct pagewood_redbase_attribute {
  int type;
  int length;
  int offset;
};

struct pagewood_redbase_page {
  char *data;
  int number;
};

int pagewood_redbase_explain(int rc, pagewood_sink);
// Copies `value` to `out`, if it has been set.
int pagewood_redbase_give(bool is_set, pagewood_text value, void *out);

int pagewood_redbase_pf_new(pagewood_object **manager);
int pagewood_redbase_pf_create(const char *name);
int pagewood_redbase_pf_destroy(const char *name);
int pagewood_redbase_pf_open(pagewood_object *const *manager, const char *name,
                             pagewood_object **file);
int pagewood_redbase_pf_close(pagewood_object **file);
int pagewood_redbase_pf_this(pagewood_object *const *file, int number, pagewood_redbase_page *);
int pagewood_redbase_pf_next(pagewood_object *const *file, int current, pagewood_redbase_page *);
int pagewood_redbase_pf_prev(pagewood_object *const *file, int current, pagewood_redbase_page *);
int pagewood_redbase_pf_allocate(pagewood_object *const *file, pagewood_redbase_page *);
int pagewood_redbase_pf_dispose(pagewood_object *const *file, int number);
int pagewood_redbase_pf_mark_dirty(pagewood_object *const *file, int number);
int pagewood_redbase_pf_unpin(pagewood_object *const *file, int number);
int pagewood_redbase_pf_flush(pagewood_object *const *file);
int pagewood_redbase_pf_force(pagewood_object *const *file, int number);
int pagewood_redbase_pf_block_size(int *size);
int pagewood_redbase_pf_allocate_block(pagewood_object *const *manager, char **block);
int pagewood_redbase_pf_dispose_block(pagewood_object *const *manager, const char *block);
int pagewood_redbase_pf_clear(pagewood_object *const *manager);
int pagewood_redbase_pf_resize(pagewood_object *const *manager, int frames);
int pagewood_redbase_pf_print(pagewood_object *const *manager, pagewood_sink);

// Returns the count, or 0 for an unknown key.
int pagewood_redbase_statistic(const char *key);
int pagewood_redbase_print_statistics(pagewood_sink);
int pagewood_redbase_reset_statistics();

int pagewood_redbase_rm_create(const char *name, int record_size);
int pagewood_redbase_rm_destroy(const char *name);
int pagewood_redbase_rm_open(const char *name, pagewood_object **file);
int pagewood_redbase_rm_close(pagewood_object **file);
int pagewood_redbase_rm_force(pagewood_object *const *file);
int pagewood_redbase_rm_get(pagewood_object *const *file, const pagewood_rid *, pagewood_sink);
int pagewood_redbase_rm_insert(pagewood_object *const *file, const char *data, pagewood_rid *);
int pagewood_redbase_rm_update(pagewood_object *const *file, const pagewood_rid *, pagewood_text);
int pagewood_redbase_rm_delete(pagewood_object *const *file, const pagewood_rid *);
int pagewood_redbase_rm_scan(pagewood_object *const *file, pagewood_redbase_attribute, int op,
                             const void *value, pagewood_object **scan);
int pagewood_redbase_rm_next(pagewood_object *const *scan, pagewood_rid *, pagewood_sink);
int pagewood_redbase_rm_close_scan(pagewood_object **scan);

int pagewood_redbase_ix_create(const char *name, int number, int type, int length);
int pagewood_redbase_ix_destroy(const char *name, int number);
int pagewood_redbase_ix_open(const char *name, int number, pagewood_object **index);
int pagewood_redbase_ix_close(pagewood_object **index);
int pagewood_redbase_ix_force(pagewood_object *const *index);
int pagewood_redbase_ix_insert(pagewood_object *const *index, const void *key,
                               const pagewood_rid *);
int pagewood_redbase_ix_delete(pagewood_object *const *index, const void *key,
                               const pagewood_rid *);
int pagewood_redbase_ix_scan(pagewood_object *const *index, int op, const void *value,
                             pagewood_object **scan);
int pagewood_redbase_ix_next(pagewood_object *const *scan, pagewood_rid *);
int pagewood_redbase_ix_close_scan(pagewood_object **scan);
}

namespace pagewood {

// A getter's work. It returns 0, or else RM's code for a value that was never set.
template <class Value>
int give(bool is_set, Value value, Value &out) {
  return pagewood_redbase_give(is_set, {reinterpret_cast<char *>(&value), sizeof value}, &out);
}

}  // namespace pagewood

#endif
