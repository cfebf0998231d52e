//! Sorting on several threads.
//!
//! The threads last as long as the call. A pool that the whole program shares, such as rayon's, will not do:
//! its threads may all be waiting for the transaction that wants to sort.

use std::thread;

/// Fewer items are not worth another thread.
const LEAST_SHARE: usize = 1 << 13;

/// The number of threads that may work on a slice, the caller's among them.
#[derive(Clone, Copy)]
pub struct Threads(usize);

impl Threads {
    pub const ONE: Threads = Threads(1);

    /// One for each core, if there are enough items.
    pub fn for_len(len: usize) -> Threads {
        if len < 2 * LEAST_SHARE {
            return Threads::ONE;
        }
        thread::available_parallelism().map_or(Threads::ONE, |cores| Threads(cores.get()))
    }

    /// Where to cut `len` items for [`Threads::join`], unless they are better left to one thread.
    #[inline]
    pub fn cut(self, len: usize) -> Option<usize> {
        (self.0 > 1 && len >= 2 * LEAST_SHARE).then(|| len / self.0 * (self.0 / 2))
    }

    /// Does the work on both slices: side by side if both are long, and if the system has a thread to give.
    pub fn join<T: Send>(
        self,
        left: &mut [T],
        right: &mut [T],
        work: impl Fn(&mut [T], Threads) + Sync,
    ) {
        if left.len().min(right.len()) < LEAST_SHARE / 2 {
            work(left, self);
            return work(right, self);
        }
        let (fewer, more) = (Threads(self.0 / 2), Threads(self.0.div_ceil(2)));
        let has_started = thread::scope(|scope| {
            let helper = thread::Builder::new().spawn_scoped(scope, || work(left, fewer));
            work(right, more);
            helper.is_ok()
        });
        if !has_started {
            work(left, Threads::ONE);
        }
    }

    /// An unstable sort: moves the lesser items before the cut, then sorts both sides at once.
    #[inline]
    pub fn sort<T: Send, K: Ord>(self, items: &mut [T], key: impl Fn(&T) -> K + Copy + Sync) {
        match self.cut(items.len()) {
            None => items.sort_unstable_by_key(key),
            Some(_) if items.is_sorted_by_key(key) => {}
            Some(cut) => {
                let (lesser, _, greater) = items.select_nth_unstable_by_key(cut, key);
                self.join(lesser, greater, |side, threads| threads.sort(side, key));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_threads_sorts() {
        let mut random = fastrand::Rng::with_seed(1);
        for (threads, distinct) in [(2, u32::MAX), (3, 2), (7, 1000), (64, u32::MAX)] {
            let mut items: Vec<u32> = (0..100_000).map(|_| random.u32(..distinct)).collect();
            let mut expected = items.clone();
            expected.sort();
            Threads(threads).sort(&mut items, |&item| item);
            assert!(items == expected, "{threads} threads");
        }
    }
}
