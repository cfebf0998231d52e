//! Small steps of every search, written so that they compile to few instructions.

/// The body of a page of the default size, with a checksum.
const USUAL_BODY_LEN: usize = bufmgr::DEFAULT_PAGE_SIZE - 8;

/// Calls `work` with the length of a page's body. The compiler makes a copy of it for the usual
/// length, in which offsets are constants and most bounds checks are gone.
#[inline(always)]
pub(crate) fn with_body_len<T>(len: usize, work: impl FnOnce(usize) -> T) -> T {
    if len == USUAL_BODY_LEN { work(USUAL_BODY_LEN) } else { work(len) }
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
