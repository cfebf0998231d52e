//! What makes searching a node fast.
//!
//! Nodes are searched with `partition_point`, a binary search that picks its half by a conditional
//! move and so has no branch to mispredict. But it learns of each cache miss only after the one
//! before, so the lines that it may need are first [touched](touch) all at once.

use std::hint::black_box;

const CACHE_LINE: usize = 64;
/// The body of a page of the default size, with a checksum.
const USUAL_BODY_LEN: usize = bufmgr::DEFAULT_PAGE_SIZE - 8;

/// Calls `work` with the length of a page's body. The compiler makes a copy of it for the usual
/// length, in which offsets are constants and most bounds checks are gone.
#[inline(always)]
pub(crate) fn with_body_len<T>(len: usize, work: impl FnOnce(usize) -> T) -> T {
    if len == USUAL_BODY_LEN { work(USUAL_BODY_LEN) } else { work(len) }
}

/// Reads a byte of each cache line, so that the lines arrive together, not each when it is needed.
#[inline(always)]
pub(crate) fn touch(bytes: &[u8]) {
    let ends = bytes.first().zip(bytes.last()).map_or(0, |(first, last)| first | last);
    let lines = bytes.as_chunks::<CACHE_LINE>().0.iter().map(|line| line[CACHE_LINE - 1]);
    black_box(lines.fold(ends, |seen, byte| seen | byte));
}

/// How many leading bytes two keys share.
#[inline]
pub(crate) fn shared_len(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}

/// The first `N` bytes of a key, padded with zeros.
#[inline]
pub(crate) fn padded<const N: usize>(key: &[u8]) -> [u8; N] {
    match key.first_chunk() {
        Some(head) => *head,
        None => std::array::from_fn(|at| key.get(at).copied().unwrap_or(0)),
    }
}
