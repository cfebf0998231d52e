//! A crash-safe disk B+ tree, with the paged files, buffer pool, record files and tables around it.
