//! Searching a sorted array without branching on its content.

/// How many leading items are `below`, which must be true of no item after one that is not.
///
/// A binary search waits for each cache miss before it knows where the next one is. This counts
/// among the last items of all blocks, whose loads overlap, and then within one block.
#[inline(always)]
pub(crate) fn count_below<T, const BLOCK: usize>(items: &[T], below: impl Fn(&T) -> bool) -> usize {
    let count = |items: &[T]| items.iter().map(|item| u32::from(below(item))).sum::<u32>() as usize;
    let Some(last_start) = items.len().checked_sub(BLOCK) else { return count(items) };
    let blocks = items.as_chunks::<BLOCK>().0;
    let blocks_below: usize =
        blocks.iter().map(|block| usize::from(below(&block[BLOCK - 1]))).sum();
    // The last block may overlap the one before it, so that every block has the same length.
    let start = (blocks_below * BLOCK).min(last_start);
    start + count(&items[start..start + BLOCK])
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
