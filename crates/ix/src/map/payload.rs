//! Where a value lies: in its leaf if that can then hold four such entries, else in overflow pages.
//!
//! ```text
//! payload        | 0 | the value |
//!            or  | 1 | first page: u32 | last page: u32 | the value's length: u32 |
//!
//! overflow page  | 3 | 0 0 0 | next page | the value's bytes from here on: u32 | as many as fit |
//!                0           4           8                                    12
//! ```
//!
//! Overflow pages link as free pages do. So a value of any length is freed by changing one page: its
//! last now leads to the free stack.
//!
//! V1. A payload has one of these forms, and its value is of the map's type and within the limit.
//! V2. The links lead from the first page to the last and end there, and the counts of bytes are right.

use bufmgr::{Page, PageNo, ReadPages, Result, WritePages};
use byteorder::{ByteOrder, LE};

use crate::node::rule::Rule;
use crate::node::slotted::Pairs;
use crate::node::{self, Kind, Side};
use crate::tree::Tree;
use crate::tree::policy::{LEAST_PAYLOAD_LIMIT, Policy};
use crate::tree::search::follow;

/// The most bytes that a value of a [`Map`](crate::Map) can have: 256 MiB.
pub const MAX_VALUE_LEN: usize = 256 << 20;

const INLINE: u8 = 0;
const OVERFLOW: u8 = 1;
pub const TAG_LEN: usize = 1;
const CHAIN_LEN: usize = 12;
const _: () = assert!(TAG_LEN + CHAIN_LEN <= LEAST_PAYLOAD_LIMIT);

const REMAINING: usize = 8;
const DATA: usize = 12;

/// The overflow pages of one value.
#[derive(Clone, Copy)]
pub struct Chain {
    first: PageNo,
    last: PageNo,
    len: usize,
}

/// Whether a value lies in the leaf beside its key.
#[inline]
pub fn is_inline(policy: &Policy, key: &[u8], value: &[u8]) -> bool {
    TAG_LEN + value.len() <= policy.max_payload_len(key.len())
}

/// Makes `payload` that of a value, whose overflow pages are written if it needs any.
#[inline]
pub fn store(
    tree: &Tree<Pairs, impl WritePages>,
    key: &[u8],
    value: &[u8],
    payload: &mut Vec<u8>,
) -> Result<()> {
    payload.clear();
    if is_inline(&tree.policy, key, value) {
        payload.push(INLINE);
        payload.extend_from_slice(value);
    } else {
        let Chain { first, last, len } = Chain::write(tree, value)?;
        payload.push(OVERFLOW);
        payload.extend([first.0, last.0, len as u32].map(u32::to_le_bytes).as_flattened());
    }
    Ok(())
}

impl Chain {
    /// The chain that a payload names, or `None` if the value follows its tag.
    #[inline]
    pub fn of(payload: &[u8]) -> Result<Option<Chain>, Rule> {
        match payload {
            [INLINE, ..] => Ok(None),
            [OVERFLOW, numbers @ ..] if numbers.len() == CHAIN_LEN => {
                let [first, last, len] = [0, 4, 8].map(|at| LE::read_u32(&numbers[at..]));
                let chain = Chain { first: PageNo(first), last: PageNo(last), len: len as usize };
                if (1..=MAX_VALUE_LEN).contains(&chain.len) {
                    Ok(Some(chain))
                } else {
                    Err(Rule::Value)
                }
            }
            _ => Err(Rule::Value),
        }
    }

    pub fn page_count(self, pages: &impl ReadPages) -> u32 {
        self.len.div_ceil(capacity(pages)) as u32
    }

    /// Appends the value to `bytes`.
    pub fn read(self, pages: &impl ReadPages, bytes: &mut Vec<u8>) -> Result<()> {
        // A damaged length must not take more memory than the file has bytes.
        bytes.reserve(self.len.min(capacity(pages).saturating_mul(pages.page_count() as usize)));
        self.visit(pages, |_, part| {
            bytes.extend_from_slice(part);
            Ok(())
        })
    }

    /// Calls `visitor` with each page, and its part of the value.
    pub fn visit(
        self,
        pages: &impl ReadPages,
        mut visitor: impl FnMut(PageNo, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut next = self.first;
        for remaining in (1..=self.len).rev().step_by(capacity(pages)) {
            let page = self.pin(pages, next, remaining)?;
            visitor(next, &page[DATA..][..remaining.min(capacity(pages))])?;
            next = node::link(&page, Side::Left).unwrap_or(next);
        }
        Ok(())
    }

    pub fn free(self, tree: &Tree<Pairs, impl WritePages>) -> Result<()> {
        // A damaged link could lead into another value, whose pages would then be overwritten.
        self.visit(&tree.pages, |_, _| Ok(()))?;
        let last = follow(&tree.pages, self.last)?;
        tree.free_list(self.first, &mut tree.pages.upgrade(last)?);
        Ok(())
    }

    /// Writes a value a page at a time, so that it may be larger than the pool.
    fn write(tree: &Tree<Pairs, impl WritePages>, value: &[u8]) -> Result<Chain> {
        let mut page = tree.allocate()?;
        let (first, mut remaining) = (page.number(), value.len());
        for part in value.chunks(capacity(&tree.pages)) {
            Kind::Overflow.write(&mut page);
            LE::write_u32(&mut page[REMAINING..], remaining as u32);
            page[DATA..][..part.len()].copy_from_slice(part);
            remaining -= part.len();
            let next = if remaining > 0 { Some(tree.allocate()?) } else { None };
            node::set_link(&mut page, Side::Left, next.as_ref().map(|next| next.number()));
            page = next.unwrap_or(page);
        }
        Ok(Chain { first, last: page.number(), len: value.len() })
    }

    /// Pins the page that must hold the value from its `remaining` bytes on.
    fn pin(self, pages: &impl ReadPages, number: PageNo, remaining: usize) -> Result<Page<'_>> {
        let page = follow(pages, number)?;
        let is_last = remaining <= capacity(pages);
        let is_sound = Kind::Overflow.is_of(&page)
            && LE::read_u32(&page[REMAINING..]) as usize == remaining
            && is_last == (number == self.last)
            && is_last == node::link(&page, Side::Left).is_none();
        if is_sound { Ok(page) } else { Err(Rule::Overflow.broken(pages, number)) }
    }
}

/// The bytes of a value that one overflow page holds.
fn capacity(pages: &impl ReadPages) -> usize {
    pages.body_len() - DATA
}
