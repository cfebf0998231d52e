//! Which course a file belongs to, and what else the courses keep in its header.
//!
//! ```text
//! word 8    the kind: eight ASCII letters, or 0 for a file of raw CS222 pages
//! word 9    cs222rec  how often the table's columns have changed
//!           cs222idx  1 once the type of the keys is bound
//!           redb_rec  the size of a record
//!           redb_idx  the length of a key
//!           badg_rel, badg_blb, redb_pag  the top of the stack of free pages
//!           badg_idx  the attribute's offset
//! word 10   cs222idx  1 if its counters are PeterDB's
//!           badg_idx  the XXH3-64 of the relation's file name
//!           chkd_idx  the XXH3-64 of the table's name
//! ```
//!
//! Words 0 to 7 belong to the record file or the index.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use bufmgr::{ReadPages, UnloggedFile, WritePages};
use pf::FileOptions;
use twox_hash::XxHash3_64;

use crate::{badgerdb, cs222};

const KIND_WORD: usize = 8;
pub const DETAIL_WORD: usize = 9;
pub const OWNER_WORD: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Cs222Pages,
    Cs222Records,
    Cs222Index,
    RedBasePages,
    RedBaseRecords,
    RedBaseIndex,
    BadgerRelation,
    BadgerBlobs,
    BadgerIndex,
    CheckedIndex,
}

impl Kind {
    pub fn options(self) -> FileOptions {
        FileOptions::new().page_size(self.page_size()).checksums(self.has_checksums())
    }

    pub fn mark(self, pages: &UnloggedFile) {
        pages.set_meta(KIND_WORD, self.tag());
    }

    pub fn describes(self, pages: &UnloggedFile) -> bool {
        pages.meta(KIND_WORD) == self.tag()
            && pages.page_size() == self.page_size()
            && (pages.body_len() < pages.page_size()) == self.has_checksums()
    }

    fn tag(self) -> u64 {
        u64::from_le_bytes(match self {
            Kind::Cs222Pages => [0; 8],
            Kind::Cs222Records => *b"cs222rec",
            Kind::Cs222Index => *b"cs222idx",
            Kind::RedBasePages => *b"redb_pag",
            Kind::RedBaseRecords => *b"redb_rec",
            Kind::RedBaseIndex => *b"redb_idx",
            Kind::BadgerRelation => *b"badg_rel",
            Kind::BadgerBlobs => *b"badg_blb",
            Kind::BadgerIndex => *b"badg_idx",
            Kind::CheckedIndex => *b"chkd_idx",
        })
    }

    fn page_size(self) -> usize {
        match self {
            Kind::BadgerRelation | Kind::BadgerBlobs | Kind::BadgerIndex => badgerdb::PAGE_SIZE,
            _ => cs222::PAGE_SIZE,
        }
    }

    /// Pages that a client handles whole have no room for a checksum.
    fn has_checksums(self) -> bool {
        !matches!(
            self,
            Kind::Cs222Pages | Kind::RedBasePages | Kind::BadgerRelation | Kind::BadgerBlobs
        )
    }
}

/// What [`OWNER_WORD`] holds for a name.
pub fn owner(name: &OsStr) -> u64 {
    XxHash3_64::oneshot(name.as_bytes())
}
