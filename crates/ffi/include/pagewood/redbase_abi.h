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

int pagewood_redbase_explain(int rc, pagewood_sink);
// Copies `value` to `out`, unless the RID was never set.
int pagewood_redbase_give(const pagewood_rid *, pagewood_text value, void *out);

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

#endif
