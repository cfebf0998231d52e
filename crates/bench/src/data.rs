//! Seeded keys, and the checksums that the engines must arrive at.

use std::collections::HashSet;

use fastrand::Rng;

/// A key with its RID, which the peers store as a 64-bit value.
pub type Entry<K> = (K, u64);
pub type Text = &'static [u8];

/// How many entries a short range scan reads.
pub const RANGE_LEN: usize = 100;

pub trait BenchKey: Copy + Ord + Send + Sync + 'static {
    const NAME: &str;
    /// Lays keys out in the order of their use, so that fetching them is not what is measured.
    fn gather(entries: impl Iterator<Item = Entry<Self>>) -> Vec<Entry<Self>>;
    fn digest(self) -> u64;
}

impl BenchKey for i32 {
    const NAME: &str = "int";

    fn gather(entries: impl Iterator<Item = Entry<i32>>) -> Vec<Entry<i32>> {
        entries.collect()
    }

    #[inline]
    fn digest(self) -> u64 {
        self.cast_unsigned().into()
    }
}

impl BenchKey for Text {
    const NAME: &str = "text";

    fn gather(entries: impl Iterator<Item = Entry<Text>>) -> Vec<Entry<Text>> {
        let entries: Vec<_> = entries.collect();
        let mut rest: Text =
            entries.iter().flat_map(|entry| entry.0).copied().collect::<Vec<_>>().leak();
        let mut take = |len| rest.split_off(..len).expect("the keys were just copied");
        entries.iter().map(|&(key, rid)| (take(key.len()), rid)).collect()
    }

    fn digest(self) -> u64 {
        digest_text(self)
    }
}

/// Reads every byte of a key of 16 to 48 bytes, at the same small cost whatever its length.
#[inline]
pub fn digest_text(key: &[u8]) -> u64 {
    let window = |at: usize| key[at..].first_chunk().map_or(0, |&bytes| u128::from_le_bytes(bytes));
    let last = key.len().saturating_sub(16);
    let sum = window(0).wrapping_add(window(last / 2)).wrapping_add(window(last));
    sum as u64 ^ (sum >> 64) as u64
}

/// Depends on every entry read, and on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Checksum(u64);

impl Checksum {
    #[inline]
    pub fn add(&mut self, key_digest: u64, rid: u64) {
        self.0 = self.0.rotate_left(1).wrapping_add(key_digest ^ rid);
    }

    pub fn of_entries<'a, K: BenchKey>(entries: impl IntoIterator<Item = &'a Entry<K>>) -> Self {
        let mut sum = Checksum::default();
        entries.into_iter().for_each(|&(key, rid)| sum.add(key.digest(), rid));
        sum
    }

    /// Of lookups, which read no key.
    pub fn of_rids<K>(entries: &[Entry<K>]) -> Self {
        let mut sum = Checksum::default();
        entries.iter().for_each(|(_, rid)| sum.add(0, *rid));
        sum
    }
}

pub struct Data<K> {
    /// Distinct keys in the order of their insertion.
    pub random: Vec<Entry<K>>,
    pub sorted: Vec<Entry<K>>,
    /// The same entries in another random order.
    pub probes: Vec<Entry<K>>,
    /// A thousand keys with shuffled RIDs.
    pub duplicates: Vec<Entry<K>>,
}

impl<K: BenchKey + std::hash::Hash> Data<K> {
    fn new(len: u32, mut key: impl FnMut(&mut Rng) -> K) -> Data<K> {
        let (mut rng, mut seen) = (Rng::with_seed(222), HashSet::new());
        let keys = std::iter::repeat_with(|| key(&mut rng)).filter(|&key| seen.insert(key));
        // The RIDs of a table with a hundred rows to a page.
        let rids = (0..u64::from(len)).map(|row| ((row / 100) << 32) | (row % 100));
        let random = K::gather(rids.zip(keys).map(|(rid, key)| (key, rid)));

        let mut entries = random.clone();
        entries.sort_unstable();
        let sorted = K::gather(entries.iter().copied());
        rng.shuffle(&mut entries);
        let probes = K::gather(entries.iter().copied());
        let duplicates = entries.iter().map(|&(_, rid)| (random[rng.usize(..1000)].0, rid));
        Data { duplicates: duplicates.collect(), random, sorted, probes }
    }
}

pub fn ints(len: u32) -> Data<i32> {
    Data::new(len, |rng| rng.i32(..))
}

/// Half e-mail addresses and half URLs, of 30 bytes on average.
pub fn texts(len: u32) -> Data<Text> {
    let words = Words::new();
    Data::new(len, |rng| {
        let key = if rng.bool() { words.email(rng) } else { words.url(rng) };
        assert!((16..=48).contains(&key.len()), "{key} would not be digested whole");
        key.into_bytes().leak() as Text
    })
}

/// Made-up words of two or three syllables.
pub struct Words(Vec<String>);

impl Words {
    pub fn new() -> Words {
        let mut rng = Rng::with_seed(1);
        let mut word = || {
            let letters = (0..rng.usize(4..8)).map(|at| ["bcdfghjklmnprstvwz", "aeiou"][at % 2]);
            letters.map(|from| char::from(from.as_bytes()[rng.usize(..from.len())])).collect()
        };
        Words((0..2000).map(|_| word()).collect())
    }

    /// One of the first `among` words.
    pub fn word(&self, rng: &mut Rng, among: usize) -> &str {
        &self.0[rng.usize(..among)]
    }

    pub fn email(&self, rng: &mut Rng) -> String {
        let [first, last, host] = [200, 2000, 20].map(|among| self.word(rng, among));
        format!("{first}.{last}{}@{host}.example", rng.u16(..1000))
    }

    fn url(&self, rng: &mut Rng) -> String {
        let [host, section] = [100, 20].map(|among| self.word(rng, among));
        format!("https://{host}.test/{section}/{}", rng.u32(..100_000))
    }
}
