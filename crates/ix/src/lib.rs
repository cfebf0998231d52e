//! The B+ tree.
