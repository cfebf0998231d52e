//! What the log reports to the playground.

use std::ops::Range;

use pf::PageNo;

use crate::{CommitNo, Directory};

/// Something that has just been done. A `log` is 0 or 1, and offsets are in its file.
#[derive(Debug)]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Event {
    /// The `images` of these pages were written at these offsets, for the open transaction.
    WroteImages { log: usize, images: Vec<(PageNo, u64)> },
    /// The `body` and then the `head` of the open transaction's record were written.
    WroteRecord { log: usize, head: u64, body: Range<u64> },
    /// The records up to this commit were synced.
    SyncedLog(CommitNo),
    /// A checkpoint copied these pages to a data file.
    Copied(Vec<PageNo>),
    /// It synced that file.
    SyncedFile,
    /// It wrote a manifest of this commit.
    Checkpointed(CommitNo),
    /// Recovery found these files in the manifest.
    ReadManifest(Directory),
    /// It applied a record, after which the files are these.
    Replayed(Directory),
    /// It found that the next record lacks the image of this page.
    Torn(PageNo),
    /// It has applied every record that counts.
    ReplayEnded,
}
