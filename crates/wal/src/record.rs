//! The log record of one commit.
//!
//! ```text
//! record = | head: one sector | page images | body | zeros up to a sector |
//! head   = | magic | store id | commit | previous | synced | body offset | body length | body checksum | 0.. | checksum |
//!          0       8          16       24         32       40            48            56              64    504      512
//! body   = changes, then for each image: file: u32, page: u32, offset: u64, the image's checksum: u64
//! ```
//!
//! Images come first, because a large transaction spills them before it knows its size. The head is
//! written last and vouches for the body, which vouches for the final form of each image, so a
//! record is whole or absent in whatever order its sectors reach the disk. There may be gaps
//! between images.

use std::io;

use byteorder::{ByteOrder, LE, ReadBytesExt};
use pf::PageNo;
use pf::internal::SECTOR;
use twox_hash::XxHash3_64;

use crate::directory::Origin;
use crate::{Changes, CommitNo, Directory, FileNo};

const MAGIC: &[u8; 8] = b"pwcommit";
const FIELDS: std::ops::Range<usize> = 8..64;
const CHECKSUM: usize = SECTOR - 8;
const IMAGE_ENTRY_LEN: usize = 24;

pub(crate) const HEAD_LEN: u64 = SECTOR as u64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Head {
    pub store_id: u64,
    pub commit: CommitNo,
    /// The checksum of the previous commit's head. It ties the record to one history.
    pub previous: u64,
    /// The last commit that was on disk before this record was written.
    pub synced: CommitNo,
    pub body_offset: u64,
    pub body_len: u64,
    pub body_checksum: u64,
}

impl Head {
    /// The sector to write at `offset`, and its checksum.
    pub fn encode(&self, offset: u64) -> ([u8; SECTOR], u64) {
        let Head { store_id, commit, previous, synced, body_offset, body_len, body_checksum } =
            *self;
        let fields = [store_id, commit.0, previous, synced.0, body_offset, body_len, body_checksum];
        let mut sector = [0; SECTOR];
        sector[..MAGIC.len()].copy_from_slice(MAGIC);
        LE::write_u64_into(&fields, &mut sector[FIELDS]);
        let checksum = XxHash3_64::oneshot_with_seed(offset, &sector[..CHECKSUM]);
        LE::write_u64(&mut sector[CHECKSUM..], checksum);
        (sector, checksum)
    }

    /// The head and its checksum, if the sector at `offset` is one.
    pub fn decode(sector: &[u8; SECTOR], offset: u64) -> Option<(Head, u64)> {
        let checksum = LE::read_u64(&sector[CHECKSUM..]);
        if !sector.starts_with(MAGIC)
            || checksum != XxHash3_64::oneshot_with_seed(offset, &sector[..CHECKSUM])
        {
            return None;
        }
        let mut fields = [0; 7];
        LE::read_u64_into(&sector[FIELDS], &mut fields);
        let [store_id, commit, previous, synced, body_offset, body_len, body_checksum] = fields;
        let (commit, synced) = (CommitNo(commit), CommitNo(synced));
        Some((
            Head { store_id, commit, previous, synced, body_offset, body_len, body_checksum },
            checksum,
        ))
    }

    /// Where the next record starts.
    pub fn end(&self) -> u64 {
        (self.body_offset + self.body_len).next_multiple_of(HEAD_LEN)
    }
}

/// A page image in a log.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Image {
    pub file: FileNo,
    pub page: PageNo,
    pub offset: u64,
    pub checksum: u64,
}

pub(crate) fn encode_body(changes: &Changes, images: &[Image]) -> Vec<u8> {
    let mut body = Vec::with_capacity(SECTOR + images.len() * IMAGE_ENTRY_LEN);
    changes.encode(&mut body);
    for image in images {
        body.extend([image.file.0, image.page.0].map(u32::to_le_bytes).as_flattened());
        body.extend([image.offset, image.checksum].map(u64::to_le_bytes).as_flattened());
    }
    body
}

/// Parses the body of the commit after `base`. Any error means that the bytes are malformed.
pub(crate) fn decode_body(
    mut body: &[u8],
    base: &Directory,
    origin: &Origin,
) -> io::Result<(Changes, Vec<Image>)> {
    let changes = Changes::decode(&mut body, base, origin)?;
    let mut images = Vec::with_capacity(body.len() / IMAGE_ENTRY_LEN);
    while !body.is_empty() {
        images.push(Image {
            file: FileNo(body.read_u32::<LE>()?),
            page: PageNo(body.read_u32::<LE>()?),
            offset: body.read_u64::<LE>()?,
            checksum: body.read_u64::<LE>()?,
        });
    }
    Ok((changes, images))
}
