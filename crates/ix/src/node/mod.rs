//! One page of a tree. This file has what every node has, whatever its layout.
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
//! N3. They ascend strictly by [`Position`].
//! N4. Each key is of the tree's type, and each entry within its limit.

mod arrays;
mod bytes;
pub mod layout;
pub mod numbers;
pub mod rule;
pub mod slotted;
pub mod unpacked;

use bufmgr::PageNo;
use byteorder::{ByteOrder, LE};

use rule::Rule;

const KIND: usize = 0;
const LEVEL: usize = 1;
const COUNT: usize = 2;
const LINKS: usize = 4;
const COMMON_LEN: usize = 12;

const NO_PAGE: u32 = u32::MAX;
const CHILD_LEN: usize = 4;
const TIEBREAK_LEN: usize = 8;

/// What a page is used for. Its first byte says so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Node = 1,
    Free = 2,
    Overflow = 3,
}

impl Kind {
    pub fn is_of(self, body: &[u8]) -> bool {
        body[KIND] == self as u8
    }

    pub fn write(self, body: &mut [u8]) {
        body[KIND] = self as u8;
    }
}

/// A key with its payload and, in a branch, the child on its right.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub key: &'a [u8],
    pub payload: &'a [u8],
    pub child: PageNo,
}

impl<'a> Entry<'a> {
    #[inline]
    pub fn of_leaf(key: &'a [u8], payload: &'a [u8]) -> Self {
        Entry { key, payload, child: PageNo(NO_PAGE) }
    }

    /// The bytes of its key and its payload.
    #[inline]
    pub fn content_len(&self) -> usize {
        self.key.len() + self.payload.len()
    }
}

/// Where an entry lies in the order of a tree. Keys compare by their unsigned bytes.
///
/// In the layouts that allow a key to repeat, a payload is eight bytes, and the `tiebreak` is their
/// little-endian number. So every entry has a position of its own, which one descent finds. The layout
/// for values ignores the tiebreak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position<'a> {
    pub key: &'a [u8],
    pub tiebreak: u64,
}

impl<'a> Position<'a> {
    /// The least position that a key can have.
    #[inline]
    pub fn first_of(key: &'a [u8]) -> Self {
        Position { key, tiebreak: 0 }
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
            Some(header) if header[KIND] == Kind::Node as u8 && header[LEVEL] == level => {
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

/// The bytes that an entry of this level needs for its child.
#[inline]
pub const fn child_len(level: u8) -> usize {
    if level == 0 { 0 } else { CHILD_LEN }
}

pub fn write_header(body: &mut [u8], level: u8, len: usize, links: [Option<PageNo>; 2]) {
    Kind::Node.write(body);
    body[LEVEL] = level;
    set_len(body, len);
    set_link(body, Side::Left, links[0]);
    set_link(body, Side::Right, links[1]);
}

#[inline]
pub fn set_len(body: &mut [u8], len: usize) {
    LE::write_u16(&mut body[COUNT..], len as u16);
}

#[inline]
pub fn link(body: &[u8], side: Side) -> Option<PageNo> {
    let page = LE::read_u32(&body[LINKS + CHILD_LEN * side as usize..]);
    (page != NO_PAGE).then_some(PageNo(page))
}

pub fn set_link(body: &mut [u8], side: Side, page: Option<PageNo>) {
    let at = LINKS + CHILD_LEN * side as usize;
    LE::write_u32(&mut body[at..], page.map_or(NO_PAGE, |page| page.0));
}

/// How many leading bytes two keys share.
#[inline]
pub fn shared_len(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}

/// The first `N` bytes of a key, padded with zeros.
#[inline]
fn padded<const N: usize>(key: &[u8]) -> [u8; N] {
    match key.first_chunk() {
        Some(head) => *head,
        None => std::array::from_fn(|at| key.get(at).copied().unwrap_or(0)),
    }
}
