//! Seeded keys and values for maps.

use fastrand::Rng;

use crate::data::{Checksum, Text};

pub const KEY_LEN: usize = 24;
/// How many pairs a short range of a map reads.
pub const PAIRS_IN_RANGE: usize = 10;

pub type Pair = (Text, Text);

pub struct Pairs {
    /// In the order of their insertion.
    pub random: Vec<Pair>,
    /// The same keys in another random order, with other values.
    pub overwrites: Vec<Pair>,
    /// As many keys that are not among those, with values.
    pub absent: Vec<Pair>,
}

impl Pairs {
    /// Keys of 24 random letters and digits are as good as certain to differ.
    pub fn new(len: usize, value_len: usize) -> Pairs {
        let mut rng = Rng::with_seed(14);
        let mut key = || std::array::from_fn(|_| rng.alphanumeric() as u8);
        let mut keys: Vec<[u8; KEY_LEN]> = (0..2 * len).map(|_| key()).collect();
        let (present, absent) = keys.split_at_mut(len);
        let random = with_values(present, value_len, &mut rng);
        rng.shuffle(present);
        let overwrites = with_values(present, value_len, &mut rng);
        Pairs { random, overwrites, absent: with_values(absent, value_len, &mut rng) }
    }
}

/// Lays keys and values out in the order of their use, so that fetching them is not what is measured.
fn with_values(keys: &[[u8; KEY_LEN]], value_len: usize, rng: &mut Rng) -> Vec<Pair> {
    let values = vec![0; keys.len() * value_len].leak();
    rng.fill(values);
    keys.as_flattened().to_vec().leak().chunks(KEY_LEN).zip(values.chunks(value_len)).collect()
}

impl Checksum {
    /// Reads every byte of a key and of a value.
    #[inline]
    pub fn add_pair(&mut self, key: &[u8], value: &[u8]) {
        self.add(digest(key), digest(value));
    }

    pub fn of_pairs<'a>(pairs: impl IntoIterator<Item = (&'a [u8], &'a [u8])>) -> Checksum {
        let mut sum = Checksum::default();
        pairs.into_iter().for_each(|(key, value)| sum.add_pair(key, value));
        sum
    }
}

#[inline]
fn digest(bytes: &[u8]) -> u64 {
    let words = bytes.as_chunks().0.iter().chain(bytes.last_chunk());
    words.fold(0, |sum, &word| sum.wrapping_add(u64::from_le_bytes(word)))
}
