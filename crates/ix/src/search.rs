//! Searching a sorted array without branching on its content.

use std::hint::black_box;

const CACHE_LINE: usize = 64;

/// How many leading items are `below`, which must be true of no item after one that is not.
///
/// A binary search waits for each cache miss before it knows where the next one is. This counts
/// among the last items of all blocks, whose loads overlap, and then within one block.
#[inline(always)]
pub(crate) fn count_below<T, const BLOCK: usize>(items: &[T], below: impl Fn(&T) -> bool) -> usize {
    let blocks_below = count(items.as_chunks::<BLOCK>().0, |block| below(&block[BLOCK - 1]));
    count_after_blocks::<T, BLOCK>(items, blocks_below, below)
}

/// The second pass of [`count_below`], for a caller who knows how many whole blocks are below.
#[inline(always)]
pub(crate) fn count_after_blocks<T, const BLOCK: usize>(
    items: &[T],
    blocks_below: usize,
    below: impl Fn(&T) -> bool,
) -> usize {
    let Some(last_start) = items.len().checked_sub(BLOCK) else { return count(items, below) };
    // The last block may overlap the one before it, so that every block has the same length.
    let start = (blocks_below * BLOCK).min(last_start);
    let block = items[start..start + BLOCK].iter().enumerate();
    let bits = block.fold(0, |bits, (at, item)| bits | u32::from(below(item)) << at);
    start + bits.trailing_ones() as usize
}

#[inline(always)]
fn count<T>(items: &[T], is_counted: impl Fn(&T) -> bool) -> usize {
    items.iter().map(|item| u32::from(is_counted(item))).sum::<u32>() as usize
}

/// Reads a byte of each cache line, so that the lines arrive together, not each when it is needed.
#[inline(always)]
pub(crate) fn touch(bytes: &[u8]) {
    let lines = bytes.as_chunks::<CACHE_LINE>().0.iter().map(|line| line[0]);
    black_box(lines.fold(bytes.last().copied().unwrap_or(0), |seen, byte| seen | byte));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_as_a_binary_search_does_at_every_length() {
        for len in 0..70 {
            let items: Vec<u32> = (0..len).map(|item| item / 3).collect();
            for target in 0..=len {
                let expected = items.partition_point(|&item| item < target);
                assert_eq!(count_below::<_, 16>(&items, |&item| item < target), expected);
            }
        }
    }
}
