//! What a tree keeps in its file's header, where reading it costs no page request.
//!
//! ```text
//! word 0   bytes: | 2: a tree | key type | profile | 1 if unique | node keys: u16, or 0 | features | 0 |
//! word 1   the root's page
//! word 2   the height: 1 for a lone leaf
//! word 3   the number of entries, or 2^64 - 1 if they are not being counted
//! word 4   the top of the free stack plus 1, or 0
//! ```

use bufmgr::{Error, PageNo, ReadPages, Result, WritePages};

use crate::node::rule::Rule;

const DEFINITION: usize = 0;
const ROOT: usize = 1;
const HEIGHT: usize = 2;
const LEN: usize = 3;
const FREE: usize = 4;

const UNCOUNTED: u64 = u64::MAX;
const KIND_TREE: u8 = 2;
/// The feature bit of the layout whose payloads have any length.
const HAS_VALUES: u8 = 1;
/// Every branch has two children, so 2^32 pages make no higher tree.
const MAX_HEIGHT: u64 = 33;

/// The rules by which a tree keeps its shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// For speed and size. A node stores its keys' common prefix once, separators are cut short,
    /// ascending inserts leave full pages, and a node is rebalanced once under a quarter full.
    #[default]
    Tuned = 1,
    /// The shapes that courses draw. Keys are stored whole, every split is even, and a node is
    /// rebalanced once under half full.
    Textbook = 2,
}

/// What is chosen when a tree is created.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    /// The type of the keys, which only the tree's owner understands.
    pub key_tag: u8,
    pub profile: Profile,
    pub unique: bool,
    pub node_keys: Option<usize>,
    pub has_values: bool,
}

impl Definition {
    #[inline]
    pub fn read(pages: &impl ReadPages) -> Result<Definition> {
        let [kind, key_tag, profile, unique, low, high, features, spare] =
            pages.meta(DEFINITION).to_le_bytes();
        if kind != KIND_TREE {
            return Err(Error::foreign(pages.path(), "an index"));
        }
        let node_keys = Some(u16::from_le_bytes([low, high]).into()).filter(|&keys| keys != 0);
        let profile =
            [Profile::Tuned, Profile::Textbook].into_iter().find(|&it| it as u8 == profile);
        let (Some(profile), 0..=1, 0 | HAS_VALUES, 0) = (profile, unique, features, spare) else {
            return Err(unknown_kind(pages));
        };
        if !(1..=MAX_HEIGHT).contains(&pages.meta(HEIGHT)) || pages.meta(ROOT) > u32::MAX.into() {
            return Err(Rule::Header.broken(pages, None));
        }
        let (unique, has_values) = (unique == 1, features == HAS_VALUES);
        Ok(Definition { key_tag, profile, unique, node_keys, has_values })
    }

    pub fn write(&self, pages: &impl WritePages) {
        let [low, high] = (self.node_keys.unwrap_or(0) as u16).to_le_bytes();
        let (profile, features) =
            (self.profile as u8, if self.has_values { HAS_VALUES } else { 0 });
        let bytes = [KIND_TREE, self.key_tag, profile, self.unique.into(), low, high, features, 0];
        pages.set_meta(DEFINITION, u64::from_le_bytes(bytes));
    }
}

/// The error for a header that a later release may have written.
#[cold]
pub fn unknown_kind(pages: &impl ReadPages) -> Error {
    Error::foreign(pages.path(), "a kind of index that this release of pagewood knows")
}

/// Fails unless a new tree can be made in the file.
pub fn check_empty(pages: &impl WritePages) -> Result<()> {
    pages.check_writable()?;
    if pages.page_count() > 0 || (DEFINITION..=FREE).any(|word| pages.meta(word) != 0) {
        return Err(Error::foreign(pages.path(), "an empty file"));
    }
    Ok(())
}

/// The root's page and level.
#[inline]
pub fn root(pages: &impl ReadPages) -> (PageNo, u8) {
    (PageNo(pages.meta(ROOT) as u32), (pages.meta(HEIGHT) as u8).wrapping_sub(1))
}

pub fn height(pages: &impl ReadPages) -> usize {
    usize::from(root(pages).1) + 1
}

pub fn set_root(pages: &impl WritePages, page: PageNo, level: u8) {
    pages.set_meta(ROOT, page.0.into());
    pages.set_meta(HEIGHT, u64::from(level) + 1);
}

#[inline]
pub fn len(pages: &impl ReadPages) -> Option<u64> {
    Some(pages.meta(LEN)).filter(|&len| len != UNCOUNTED)
}

#[inline]
pub fn add_to_len(pages: &impl WritePages, change: i64) {
    if let Some(len) = len(pages) {
        pages.set_meta(LEN, len.wrapping_add_signed(change));
    }
}

/// Stops the counting of a tree's entries for good. A course's file is written through at each call,
/// and this spares it a write of its header each time.
pub fn stop_counting(pages: &impl WritePages) {
    pages.set_meta(LEN, UNCOUNTED);
}

pub fn free_top(pages: &impl ReadPages) -> Option<PageNo> {
    pages.meta(FREE).checked_sub(1).map(|page| PageNo(page.try_into().unwrap_or(u32::MAX)))
}

pub fn set_free_top(pages: &impl WritePages, top: Option<PageNo>) {
    pages.set_meta(FREE, top.map_or(0, |page| u64::from(page.0) + 1));
}
