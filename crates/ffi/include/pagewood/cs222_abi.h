// The library's functions for CS222 and PeterDB. Those that return an int return the course's RC.
#ifndef PAGEWOOD_CS222_ABI_H
#define PAGEWOOD_CS222_ABI_H

#include "bridge.h"

extern "C" {

struct pagewood_cs222_attribute {
  pagewood_text name;
  int type;
  unsigned length;
};

struct pagewood_cs222_descriptor {
  const pagewood_cs222_attribute *attributes;
  std::size_t count;
};

struct pagewood_cs222_descriptor_sink {
  void *context;
  void (*set)(void *context, pagewood_cs222_descriptor);
};

struct pagewood_cs222_names {
  const pagewood_text *names;
  std::size_t count;
};

// A client's RID, for the library to fill.
struct pagewood_cs222_rid_room {
  void *fields;
  bool has_short_slot;
};

struct pagewood_cs222_query {
  pagewood_text attribute;
  int op;
  const void *value;
  pagewood_cs222_names projection;
};

struct pagewood_cs222_bound {
  const void *key;
  bool inclusive;
};

struct pagewood_cs222_counters {
  unsigned *reads, *writes, *appends;
};

struct pagewood_cs222_condition {
  pagewood_text lhs;
  int op;
  bool rhs_is_attribute;
  pagewood_text rhs;
  int value_type;
  const void *value;
};

// An operator's input. `node` is null unless it is or derives from one of ours. If its class is the
// client's, and so foreign, its tuples come from `next`.
struct pagewood_cs222_input {
  pagewood_cs222_descriptor attributes;
  pagewood_object *const *node;
  bool is_foreign;
  void *context;
  bool (*next)(void *context, void *data);
};

int pagewood_cs222_explain(int rc, pagewood_sink);
int pagewood_cs222_close_scan(pagewood_object **scan);

int pagewood_cs222_pf_create(pagewood_text name);
int pagewood_cs222_pf_destroy(pagewood_text name);
int pagewood_cs222_pf_open(pagewood_text name, pagewood_object **file);
int pagewood_cs222_pf_close(pagewood_object **file);
int pagewood_cs222_pf_read(pagewood_object *const *file, unsigned page, void *data);
int pagewood_cs222_pf_write(pagewood_object *const *file, unsigned page, const void *data);
int pagewood_cs222_pf_append(pagewood_object *const *file, const void *data);
int pagewood_cs222_pf_page_count(pagewood_object *const *file, unsigned *count);
int pagewood_peterdb_pf_page_count(pagewood_object *const *file, unsigned *count);
int pagewood_cs222_pf_counters(pagewood_object *const *file, pagewood_cs222_counters);

int pagewood_cs222_rbf_create(pagewood_text name);
int pagewood_cs222_rbf_insert(pagewood_object *const *file, pagewood_cs222_descriptor,
                              const void *data, pagewood_cs222_rid_room);
int pagewood_cs222_rbf_read(pagewood_object *const *file, pagewood_cs222_descriptor, pagewood_rid,
                            void *data);
int pagewood_cs222_rbf_update(pagewood_object *const *file, pagewood_cs222_descriptor,
                              const void *data, pagewood_rid);
int pagewood_cs222_rbf_delete(pagewood_object *const *file, pagewood_rid);
int pagewood_cs222_rbf_read_attribute(pagewood_object *const *file, pagewood_cs222_descriptor,
                                      pagewood_rid, pagewood_text name, void *data);
int pagewood_cs222_rbf_print(pagewood_cs222_descriptor, const void *data, pagewood_sink);
int pagewood_peterdb_rbf_print(pagewood_cs222_descriptor, const void *data, pagewood_sink);
int pagewood_cs222_rbf_scan(pagewood_object *const *file, pagewood_cs222_descriptor,
                            pagewood_cs222_query, pagewood_object **scan);
int pagewood_cs222_rbf_next(pagewood_object *const *scan, pagewood_cs222_rid_room, void *data);

int pagewood_cs222_rm_create_catalog();
int pagewood_cs222_rm_delete_catalog();
int pagewood_cs222_rm_create_table(pagewood_text table, pagewood_cs222_descriptor);
int pagewood_cs222_rm_delete_table(pagewood_text table);
int pagewood_cs222_rm_attributes(pagewood_text table, pagewood_cs222_descriptor_sink);
int pagewood_cs222_rm_add_attribute(pagewood_text table, pagewood_cs222_attribute);
int pagewood_cs222_rm_drop_attribute(pagewood_text table, pagewood_text name);
int pagewood_cs222_rm_insert(pagewood_text table, const void *data, pagewood_cs222_rid_room);
int pagewood_cs222_rm_read(pagewood_text table, pagewood_rid, void *data);
int pagewood_cs222_rm_update(pagewood_text table, const void *data, pagewood_rid);
int pagewood_cs222_rm_delete(pagewood_text table, pagewood_rid);
int pagewood_cs222_rm_read_attribute(pagewood_text table, pagewood_rid, pagewood_text name,
                                     void *data);
int pagewood_cs222_rm_create_index(pagewood_text table, pagewood_text name);
int pagewood_cs222_rm_destroy_index(pagewood_text table, pagewood_text name);
int pagewood_cs222_rm_index_scan(pagewood_text table, pagewood_text name, pagewood_cs222_bound low,
                                 pagewood_cs222_bound high, pagewood_object **scan);
int pagewood_cs222_rm_scan(pagewood_text table, pagewood_cs222_query, pagewood_object **scan);

int pagewood_cs222_ix_create(pagewood_text name);
int pagewood_peterdb_ix_create(pagewood_text name);
int pagewood_cs222_ix_open(pagewood_text name, pagewood_object **index);
int pagewood_cs222_ix_close(pagewood_object **index);
int pagewood_cs222_ix_counters(pagewood_object *const *index, pagewood_cs222_counters);
int pagewood_cs222_ix_insert(pagewood_object *const *index, int type, const void *key,
                             pagewood_rid);
int pagewood_cs222_ix_delete(pagewood_object *const *index, int type, const void *key,
                             pagewood_rid);
int pagewood_cs222_ix_scan(pagewood_object *const *index, int type, pagewood_cs222_bound low,
                           pagewood_cs222_bound high, pagewood_object **scan);
int pagewood_cs222_ix_next(pagewood_object *const *scan, pagewood_cs222_rid_room, void *key);
int pagewood_cs222_ix_print(pagewood_object *const *index, pagewood_sink);

int pagewood_cs222_qe_table_scan(pagewood_text table, pagewood_text alias, pagewood_object **node);
int pagewood_cs222_qe_rescan(pagewood_object *const *node);
int pagewood_cs222_qe_index_scan(pagewood_text table, pagewood_text name, pagewood_text alias,
                                 pagewood_object **node);
int pagewood_cs222_qe_probe(pagewood_object *const *node, pagewood_cs222_bound low,
                            pagewood_cs222_bound high);
int pagewood_cs222_qe_filter(pagewood_cs222_input, pagewood_cs222_condition,
                             pagewood_object **node);
int pagewood_cs222_qe_project(pagewood_cs222_input, pagewood_cs222_names, pagewood_object **node);
int pagewood_cs222_qe_bnl_join(pagewood_cs222_input left, pagewood_cs222_input right,
                               pagewood_cs222_condition, unsigned pages, pagewood_object **node);
int pagewood_cs222_qe_inl_join(pagewood_cs222_input left, pagewood_cs222_input right,
                               pagewood_cs222_condition, pagewood_object **node);
int pagewood_cs222_qe_gh_join(pagewood_cs222_input left, pagewood_cs222_input right,
                              pagewood_cs222_condition, unsigned partitions,
                              pagewood_object **node);
int pagewood_cs222_qe_aggregate(pagewood_cs222_input, pagewood_text name, int op,
                                pagewood_object **node);
int pagewood_cs222_qe_group(pagewood_cs222_input, pagewood_text name, pagewood_text group, int op,
                            pagewood_object **node);
int pagewood_cs222_qe_attributes(pagewood_object *const *node, pagewood_cs222_descriptor_sink);
int pagewood_cs222_qe_next(pagewood_object *const *node, void *data);
}

#endif
