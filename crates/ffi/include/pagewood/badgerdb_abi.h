// The library's functions for BadgerDB. Those that return an int return a status: 0, one of the
// exceptions below, or a negative number for a fault that the course has no exception for.
#ifndef PAGEWOOD_BADGERDB_ABI_H
#define PAGEWOOD_BADGERDB_ABI_H

#include "bridge.h"

extern "C" {

enum pagewood_badgerdb_status {
  pagewood_bad_index_info = 1,
  pagewood_bad_opcodes,
  pagewood_bad_scan_param,
  pagewood_bad_scanrange,
  pagewood_buffer_exceeded,
  pagewood_end_of_file,
  pagewood_file_exists,
  pagewood_file_not_found,
  pagewood_file_open,
  pagewood_index_scan_completed,
  pagewood_insufficient_space,
  pagewood_invalid_page,
  pagewood_invalid_record,
  pagewood_no_such_key_found,
  pagewood_page_not_pinned,
  pagewood_page_pinned,
  pagewood_scan_not_initialized
};

// Totals since the pool was made. They wrap.
struct pagewood_badgerdb_stats {
  unsigned accesses, diskreads, diskwrites;
};

int pagewood_badgerdb_explain(int status, pagewood_sink);

// A `page` is 8192 bytes.
int pagewood_badgerdb_page_clear(void *page);
int pagewood_badgerdb_page_insert(void *page, pagewood_text, pagewood_rid *);
int pagewood_badgerdb_page_get(const void *page, pagewood_rid, pagewood_sink);
int pagewood_badgerdb_page_update(void *page, pagewood_rid, pagewood_text);
int pagewood_badgerdb_page_delete(void *page, pagewood_rid);

int pagewood_badgerdb_file_open(pagewood_text name, bool blobs, bool create,
                                pagewood_object **file);
int pagewood_badgerdb_file_remove(pagewood_text name);
int pagewood_badgerdb_file_allocate(pagewood_object *const *file, unsigned *number, void *page);
int pagewood_badgerdb_file_read(pagewood_object *const *file, unsigned number, void *page);
int pagewood_badgerdb_file_write(pagewood_object *const *file, unsigned number, const void *page);
int pagewood_badgerdb_file_delete(pagewood_object *const *file, unsigned number);
int pagewood_badgerdb_file_page_after(pagewood_object *const *file, unsigned number,
                                      unsigned *next);

int pagewood_badgerdb_pool_new(unsigned frames, pagewood_object **pool);
int pagewood_badgerdb_pool_read(pagewood_object *const *pool, pagewood_object *const *file,
                                unsigned number, void **page);
int pagewood_badgerdb_pool_allocate(pagewood_object *const *pool, pagewood_object *const *file,
                                    unsigned *number, void **page);
int pagewood_badgerdb_pool_unpin(pagewood_object *const *pool, pagewood_object *const *file,
                                 unsigned number, bool dirty);
int pagewood_badgerdb_pool_unpin_if_there(pagewood_object *const *pool,
                                          pagewood_object *const *file, unsigned number,
                                          bool dirty);
int pagewood_badgerdb_pool_dispose(pagewood_object *const *pool, pagewood_object *const *file,
                                   unsigned number);
int pagewood_badgerdb_pool_flush(pagewood_object *const *pool, pagewood_object *const *file);
int pagewood_badgerdb_pool_stats(pagewood_object *const *pool, pagewood_badgerdb_stats *);
int pagewood_badgerdb_pool_print(pagewood_object *const *pool, pagewood_sink);

int pagewood_badgerdb_scan_open(pagewood_text relation, pagewood_object *const *pool,
                                pagewood_object **scan);
int pagewood_badgerdb_scan_next(pagewood_object *const *scan, pagewood_rid *);
int pagewood_badgerdb_scan_record(pagewood_object *const *scan, pagewood_sink);
int pagewood_badgerdb_scan_mark_dirty(pagewood_object *const *scan);

int pagewood_badgerdb_index_open(pagewood_text relation, pagewood_object *const *pool, int offset,
                                 int type, pagewood_sink name, pagewood_object **index);
int pagewood_badgerdb_index_insert(pagewood_object *const *index, const void *key, pagewood_rid);
int pagewood_badgerdb_index_start_scan(pagewood_object *const *index, const void *low, int low_op,
                                       const void *high, int high_op);
int pagewood_badgerdb_index_next(pagewood_object *const *index, pagewood_rid *);
int pagewood_badgerdb_index_end_scan(pagewood_object *const *index);

// These return their answer, and no status.
int pagewood_badgerdb_page_has_space(const void *page, std::size_t length);
int pagewood_badgerdb_page_free_space(const void *page);
int pagewood_badgerdb_page_number(const void *page);
int pagewood_badgerdb_page_next_number(const void *page);
int pagewood_badgerdb_page_slot_after(const void *page, unsigned slot);
int pagewood_badgerdb_file_exists(pagewood_text name);
int pagewood_badgerdb_file_is_open(pagewood_text name);

// Returns *pointer, and sets it to null.
void *pagewood_badgerdb_take(void **pointer);
}

#endif
