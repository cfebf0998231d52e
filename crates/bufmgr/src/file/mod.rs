//! One file's pages, seen through the pool.
//!
//! `pages.rs` and `page.rs` are what callers see. `view.rs` reads, and `write_set.rs` writes.
//! `unlogged.rs` makes the two into a file without a log, and `course.rs` adds what the course
//! interfaces need. `copies.rs` only makes reading faster.

mod copies;
pub(crate) mod course;
pub(crate) mod page;
pub(crate) mod pages;
pub(crate) mod unlogged;
pub(crate) mod view;
pub(crate) mod write_set;
