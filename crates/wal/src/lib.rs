//! The redo log of pagewood: commit, recovery and checkpoints.
//!
//! This crate is the durable half of `bufmgr::Store`, and has no interface of its own for users.
//! A store is a folder of data files, a manifest that names them, and two logs. A commit appends
//! the images of its pages to a log; a checkpoint later copies them *home*, into their files.
//!
//! Read `folder.rs`, `home.rs`, `directory.rs` and `manifest.rs` for the files; `record.rs`, `log.rs` and
//! `writer.rs` for a commit; then `checkpoint.rs`, `replay.rs` and `recover.rs`.
//! The locks of this crate and of `bufmgr` come from `sync.rs`.

#![forbid(unsafe_code)]

mod checkpoint;
mod directory;
mod folder;
mod home;
mod log;
mod manifest;
mod record;
mod recover;
mod replay;
#[doc(hidden)]
pub mod sync;
mod writer;

#[doc(hidden)]
pub use {
    directory::{Changes, CommitNo, Directory, FileEntry, FileNo, MAX_NAME_LEN},
    folder::Folder,
    home::Home,
    log::Log,
    recover::OpenMode,
    writer::Writer,
};
