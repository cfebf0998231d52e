//! What an index keeps in its file's header, where reading it costs no page request.
//!
//! ```text
//! word 0   bytes: | 2: an index | key type | profile | 1 if unique | node keys: u16, or 0 | 0 | 0 |
//! word 1   the root's page
//! word 2   the height: 1 for a lone leaf
//! word 3   the number of entries, or 2^64 - 1 if they are not being counted
//! word 4   the top of the free stack plus 1, or 0
//! ```

use bufmgr::{PageNo, ReadPages, WritePages};

use crate::error::Rule;
use crate::{KeyType, Profile, Result};

const DEFINITION: usize = 0;
const ROOT: usize = 1;
const HEIGHT: usize = 2;
#[doc(hidden)]
pub const LEN_WORD: usize = 3;
const FREE: usize = 4;

/// A course file is written through at each call. This spares it a write of the header each time.
#[doc(hidden)]
pub const UNCOUNTED: u64 = u64::MAX;

const KIND_INDEX: u8 = 2;
/// Every branch has two children, so 2^32 pages make no higher tree.
const MAX_HEIGHT: u64 = 33;

/// What is chosen when an index is created.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Definition {
    pub key_type: KeyType,
    pub profile: Profile,
    pub unique: bool,
    pub node_keys: Option<usize>,
}

impl Definition {
    pub fn read(pages: &impl ReadPages) -> Result<Definition> {
        let [kind, key_type, profile, unique, low, high, spare @ ..] =
            pages.meta(DEFINITION).to_le_bytes();
        if kind != KIND_INDEX {
            return Err(bufmgr::Error::foreign(pages.path(), "an index").into());
        }
        let node_keys = Some(u16::from_le_bytes([low, high]).into()).filter(|&keys| keys != 0);
        let (Some(key_type), Some(profile), 0..=1, [0, 0]) =
            (KeyType::from_tag(key_type), Profile::from_tag(profile), unique, spare)
        else {
            let expected = "a kind of index that this release of pagewood knows";
            return Err(bufmgr::Error::foreign(pages.path(), expected).into());
        };
        if !(1..=MAX_HEIGHT).contains(&pages.meta(HEIGHT)) || pages.meta(ROOT) > u32::MAX.into() {
            return Err(Rule::Header.broken(pages, None));
        }
        Ok(Definition { key_type, profile, unique: unique == 1, node_keys })
    }

    pub fn write(&self, pages: &impl WritePages) {
        let [low, high] = (self.node_keys.unwrap_or(0) as u16).to_le_bytes();
        let (key_type, profile) = (self.key_type as u8, self.profile as u8);
        let bytes = [KIND_INDEX, key_type, profile, self.unique.into(), low, high, 0, 0];
        pages.set_meta(DEFINITION, u64::from_le_bytes(bytes));
    }
}

pub(crate) fn check_empty(pages: &impl ReadPages) -> Result<()> {
    if pages.page_count() > 0 || (DEFINITION..=FREE).any(|word| pages.meta(word) != 0) {
        return Err(bufmgr::Error::foreign(pages.path(), "an empty file").into());
    }
    Ok(())
}

/// The root's page and level.
#[inline]
pub(crate) fn root(pages: &impl ReadPages) -> (PageNo, u8) {
    (PageNo(pages.meta(ROOT) as u32), (pages.meta(HEIGHT) as u8).wrapping_sub(1))
}

pub(crate) fn set_root(pages: &impl WritePages, page: PageNo, level: u8) {
    pages.set_meta(ROOT, page.0.into());
    pages.set_meta(HEIGHT, u64::from(level) + 1);
}

#[inline]
pub(crate) fn len(pages: &impl ReadPages) -> Option<u64> {
    Some(pages.meta(LEN_WORD)).filter(|&len| len != UNCOUNTED)
}

#[inline]
pub(crate) fn add_to_len(pages: &impl WritePages, change: i64) {
    if let Some(len) = len(pages) {
        pages.set_meta(LEN_WORD, len.wrapping_add_signed(change));
    }
}

pub(crate) fn free_top(pages: &impl ReadPages) -> Option<PageNo> {
    pages.meta(FREE).checked_sub(1).map(|page| PageNo(page.try_into().unwrap_or(u32::MAX)))
}

pub(crate) fn set_free_top(pages: &impl WritePages, top: Option<PageNo>) {
    pages.set_meta(FREE, top.map_or(0, |page| u64::from(page.0) + 1));
}
