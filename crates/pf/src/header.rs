//! The hidden header page.
//!
//! ```text
//! | magic | version | features | page size | page count | file id | stamp | counters | meta | history | 0.. | checksum |
//! 0       8         12         16          20           24        32      40         64     192       200   504        512
//! ```
//!
//! Integers are little-endian. The fields and their checksum share one sector, which a disk writes
//! whole or not at all. The rest of the page is zero.

use std::io;
use std::path::Path;

use byteorder::{ByteOrder, LE};
use twox_hash::XxHash3_64;

use crate::page::PageFormat;
use crate::{Damage, Error, FORMAT_VERSION, Result};

/// How many numbers a file keeps beside its pages. Record files and indexes use the first half, and
/// maps the first twelve.
pub const META_WORDS: usize = 16;
/// The unit that a disk writes atomically.
pub const SECTOR: usize = 512;
/// The first bytes of every paged file.
pub const MAGIC: &[u8; 8] = b"pagewood";

const VERSION: usize = 8;
const FEATURES: usize = 12;
const PAGE_SIZE: usize = 16;
const PAGE_COUNT: usize = 20;
const FILE_ID: usize = 24;
const STAMP: usize = 32;
const COUNTERS: usize = 40;
const META: usize = 64;
const HISTORY: usize = META + 8 * META_WORDS;
const CHECKSUM: usize = SECTOR - 8;

const FEATURE_CHECKSUMS: u32 = 1;

/// How many page reads, writes and appends were asked of a file, whether or not a pool served them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Pages read.
    pub reads: u64,
    /// Pages overwritten.
    pub writes: u64,
    /// Pages appended. An append is not also a write.
    pub appends: u64,
}

/// What describes a file's content, apart from the pages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FileState {
    /// The number of pages, without the header.
    pub page_count: u32,
    /// In a store, the last commit that changed the file. Otherwise 0.
    pub stamp: u64,
    /// The checksum of that commit's record, or 0 if it is not known. Two copies of a store that went
    /// different ways may reach the same stamp, but not the same history.
    pub history: u64,
    /// The numbers that the layers above keep, such as the root of a tree.
    pub meta: [u64; META_WORDS],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub format: PageFormat,
    pub state: FileState,
    pub counters: Counters,
}

impl Header {
    pub fn encode(&self) -> [u8; SECTOR] {
        let Counters { reads, writes, appends } = self.counters;
        let features = if self.format.checksums { FEATURE_CHECKSUMS } else { 0 };
        let mut sector = [0; SECTOR];
        sector[..VERSION].copy_from_slice(MAGIC);
        LE::write_u32(&mut sector[VERSION..], FORMAT_VERSION);
        LE::write_u32(&mut sector[FEATURES..], features);
        LE::write_u32(&mut sector[PAGE_SIZE..], self.format.page_size as u32);
        LE::write_u32(&mut sector[PAGE_COUNT..], self.state.page_count);
        LE::write_u64(&mut sector[FILE_ID..], self.format.file_id);
        LE::write_u64(&mut sector[STAMP..], self.state.stamp);
        LE::write_u64_into(&[reads, writes, appends], &mut sector[COUNTERS..META]);
        LE::write_u64_into(&self.state.meta, &mut sector[META..HISTORY]);
        LE::write_u64(&mut sector[HISTORY..], self.state.history);
        let checksum = XxHash3_64::oneshot(&sector[..CHECKSUM]);
        LE::write_u64(&mut sector[CHECKSUM..], checksum);
        sector
    }

    /// Parses the first sector of the file at `path`, or as much of it as there is.
    pub fn decode(sector: &[u8], path: &Path) -> Result<Header> {
        let damaged = |damage| Error::damaged(path, None, damage);
        if !sector.starts_with(MAGIC) {
            return Err(Error::foreign(path, "a pagewood file"));
        }
        if sector.len() < SECTOR {
            return Err(damaged(Damage::Truncated));
        }
        let features = LE::read_u32(&sector[FEATURES..]);
        check_format(path, LE::read_u32(&sector[VERSION..]), features & !FEATURE_CHECKSUMS)?;
        if LE::read_u64(&sector[CHECKSUM..]) != XxHash3_64::oneshot(&sector[..CHECKSUM]) {
            return Err(damaged(Damage::Checksum));
        }
        let format = PageFormat::new(
            LE::read_u64(&sector[FILE_ID..]),
            LE::read_u32(&sector[PAGE_SIZE..]) as usize,
            features & FEATURE_CHECKSUMS != 0,
        )
        .map_err(|_| damaged(Damage::Invariant("the header's page size is impossible")))?;
        let mut state = FileState {
            page_count: LE::read_u32(&sector[PAGE_COUNT..]),
            stamp: LE::read_u64(&sector[STAMP..]),
            history: LE::read_u64(&sector[HISTORY..]),
            meta: [0; META_WORDS],
        };
        LE::read_u64_into(&sector[META..HISTORY], &mut state.meta);
        let [reads, writes, appends] = [0, 8, 16].map(|at| LE::read_u64(&sector[COUNTERS + at..]));
        Ok(Header { format, state, counters: Counters { reads, writes, appends } })
    }
}

/// Refuses a file that only a later release can read.
pub fn check_format(path: &Path, version: u32, unknown_features: u32) -> Result<()> {
    if version > FORMAT_VERSION || unknown_features != 0 {
        return Err(Error::NewerFormat { path: path.into(), version, features: unknown_features });
    }
    Ok(())
}

/// A fresh id for the file or store at `path`.
pub fn random_id(path: &Path) -> Result<u64> {
    getrandom::u64().map_err(|cause| Error::io(path, io::Error::other(cause.to_string())))
}
