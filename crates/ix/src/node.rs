//! What every node has, whatever its layout.
//!
//! ```text
//! leaf    | 1 | level 0 | count | previous leaf | next leaf | the layout's part |
//! branch  | 1 | level   | count | first child   | none      | the layout's part |
//! free    | 2 | 0       | 0     | next free     | none      | zeros             |
//!         0   1         2       4               8           12
//! ```
//!
//! Integers are little-endian, and "no page" is 2^32 - 1. A branch's entry is a separator with the
//! child on its right, so a branch has one child more than entries.
//!
//! N1. A child's level is one less than its parent's, so no descent can go round in circles.
//! N2. The entries fit the page.
//! N3. They ascend strictly by (key, RID).
//! N4. Each key is of the index's type, and within its limit.

use bufmgr::PageNo;
use byteorder::{ByteOrder, LE};
use rbf::Rid;

use crate::error::Rule;

const KIND: usize = 0;
const LEVEL: usize = 1;
const COUNT: usize = 2;
const LINKS: usize = 4;
pub(crate) const COMMON_LEN: usize = 12;

const KIND_NODE: u8 = 1;
const KIND_FREE: u8 = 2;
const NO_PAGE: u32 = u32::MAX;

pub(crate) const RID_LEN: usize = 8;
pub(crate) const CHILD_LEN: usize = 4;

/// The body of a page of the default size, with a checksum.
const USUAL_BODY_LEN: usize = bufmgr::DEFAULT_PAGE_SIZE - 8;

/// A key with its RID and, in a branch, the child on its right.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'k> {
    pub key: &'k [u8],
    pub rid: Rid,
    pub child: PageNo,
}

impl<'k> Entry<'k> {
    #[inline]
    pub fn of_leaf(key: &'k [u8], rid: Rid) -> Self {
        Entry { key, rid, child: PageNo(NO_PAGE) }
    }

    pub fn position(&self) -> (&'k [u8], Rid) {
        (self.key, self.rid)
    }
}

/// One of a node's two links. A branch keeps its first child on the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub fn opposite(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }
}

/// A page that is a node. It knows nothing of the pool.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub body: &'a [u8],
    pub level: u8,
    pub len: usize,
}

impl<'a> Node<'a> {
    #[inline]
    pub fn parse(body: &'a [u8], level: u8) -> Result<Self, Rule> {
        match body.first_chunk::<COMMON_LEN>() {
            Some(header) if header[KIND] == KIND_NODE && header[LEVEL] == level => {
                Ok(Node { body, level, len: LE::read_u16(&header[COUNT..]).into() })
            }
            _ => Err(Rule::Level),
        }
    }

    /// The level that a page claims to have.
    pub fn level_of(body: &[u8]) -> u8 {
        body[LEVEL]
    }

    #[inline]
    pub fn is_leaf(&self) -> bool {
        self.level == 0
    }

    #[inline]
    pub fn link(&self, side: Side) -> Option<PageNo> {
        link(self.body, side)
    }
}

/// Calls `work` with the length of a page's body. The compiler makes a copy of it for the usual
/// length, in which offsets are constants and most bounds checks are gone.
#[inline(always)]
pub(crate) fn with_body_len<T>(len: usize, work: impl FnOnce(usize) -> T) -> T {
    if len == USUAL_BODY_LEN { work(USUAL_BODY_LEN) } else { work(len) }
}

/// The bytes that an entry needs beside its key, in any layout.
#[inline]
pub(crate) const fn value_len(level: u8) -> usize {
    if level == 0 { RID_LEN } else { RID_LEN + CHILD_LEN }
}

pub(crate) fn write_header(body: &mut [u8], level: u8, len: usize, links: [Option<PageNo>; 2]) {
    (body[KIND], body[LEVEL]) = (KIND_NODE, level);
    set_len(body, len);
    set_link(body, Side::Left, links[0]);
    set_link(body, Side::Right, links[1]);
}

#[inline]
pub(crate) fn set_len(body: &mut [u8], len: usize) {
    LE::write_u16(&mut body[COUNT..], len as u16);
}

#[inline]
fn link(body: &[u8], side: Side) -> Option<PageNo> {
    let page = LE::read_u32(&body[LINKS + CHILD_LEN * side as usize..]);
    (page != NO_PAGE).then_some(PageNo(page))
}

pub(crate) fn set_link(body: &mut [u8], side: Side, page: Option<PageNo>) {
    let at = LINKS + CHILD_LEN * side as usize;
    LE::write_u32(&mut body[at..], page.map_or(NO_PAGE, |page| page.0));
}

/// Turns a page of zeros into the top of the free stack.
pub(crate) fn write_free(body: &mut [u8], below: Option<PageNo>) {
    write_header(body, 0, 0, [below, None]);
    body[KIND] = KIND_FREE;
}

/// The page below this one on the free stack.
pub(crate) fn parse_free(body: &[u8]) -> Result<Option<PageNo>, Rule> {
    if body[KIND] == KIND_FREE { Ok(link(body, Side::Left)) } else { Err(Rule::FreePage) }
}
