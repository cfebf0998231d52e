//! The write-ahead log of pagewood: commit, recovery and checkpoints.
//!
//! This crate is the durable half of `bufmgr::Store`. The `pagewood` crate does not re-export it, and
//! it is outside the promise of compatibility: it is documented to be read, and any release may change
//! its API.
//!
//! # The idea
//!
//! A transaction changes pages of several files, and a crash may come between any two writes. So it
//! leaves the data files alone, and appends the new images of its pages to a log, as one *record*.
//! The record has checksums, so it counts either whole or not at all, and one sync commits it.
//!
//! A reader looks for a page in the log first, through an index in memory, and takes the newest version
//! that is no later than its snapshot. If there is none, it reads the data file. Later a *checkpoint*
//! copies the logged pages to their data files, after which the log can be used again.
//!
//! ```text
//!               commit            checkpoint
//!   the pool ----------> a log --------------> the data files, and the manifest that names them
//!       ^                  |                          |
//!       '------------------'--------------------------'
//!          the newest version that a snapshot may see
//! ```
//!
//! *Recovery* reads the manifest, follows the records that come after it, and checkpoints them. Nothing
//! is ever undone, because no page that a commit names is overwritten with what was not committed.
//!
//! # Reading order
//!
//! | Files | Subject |
//! | --- | --- |
//! | `folder.rs`, `data_file.rs`, `directory.rs`, `manifest.rs` | what a store is made of |
//! | `record.rs`, `index.rs`, `log.rs` | the log, and how a page is found in it |
//! | `writer.rs`, `group.rs`, `checkpoint.rs` | a commit, and what becomes of it |
//! | `replay.rs`, `recover.rs` | opening a store |
//! | `locks.rs`, `reader.rs` | readers in other processes |
//! | `backup.rs`, `history.rs`, `open_files.rs` | upkeep |
//! | `event.rs` | what the playground is told |

#![forbid(unsafe_code)]

mod backup;
mod checkpoint;
mod data_file;
mod directory;
mod event;
mod folder;
mod group;
mod history;
mod index;
mod locks;
mod log;
mod manifest;
mod numbers;
mod open_files;
mod reader;
mod record;
mod recover;
mod replay;
pub mod sync;
mod writer;

pub use data_file::DataFile;
pub use directory::{Changes, Directory, FileEntry, MAX_NAME_LEN};
pub use event::Event;
pub use folder::Folder;
pub use group::Ticket;
pub use log::Log;
pub use numbers::{CommitNo, FileNo};
pub use reader::{Change, Reader};
pub use recover::WriterOptions;
pub use writer::Writer;
