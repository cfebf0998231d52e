use bufmgr::{Error, PageNo, Pool, ReadPages, UnloggedFile, WritePages};
use pf::{Access, FileOptions, PagedFile};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

const PAGE: usize = 512;
const PAGES: u32 = 8;

/// A file of zeros, none of whose pages is in the pool.
fn zeros(pool: &Pool, page_size: usize) -> (TempDir, UnloggedFile) {
    let folder = tempfile::tempdir().unwrap();
    let mut file = FileOptions::new().page_size(page_size).create(folder.path().join("f")).unwrap();
    for _ in 0..PAGES {
        file.append_page(&vec![0; page_size]).unwrap();
    }
    (folder, pool.open(file))
}

fn first_bytes_on_disk(file: &UnloggedFile) -> Vec<u8> {
    std::fs::read(file.path()).unwrap().into_iter().step_by(PAGE).skip(1).collect()
}

/// A file's position, and a page of it.
type Key = (usize, u32);

#[derive(Clone, Copy, Debug)]
enum Request {
    Read(Key),
    Write(Key, u8),
    Pin(Key),
    Unpin(usize),
}

/// LRU as a textbook has it.
#[derive(Default)]
struct Model {
    /// From the least recently used, each with whether it is dirty.
    resident: Vec<(Key, bool)>,
    /// Hits, misses, evictions and writes.
    stats: [u64; 4],
}

impl Model {
    /// Whether the request can be served.
    fn request(&mut self, key: Key, mut dirty: bool, frames: usize, pinned: &[Key]) -> bool {
        if let Some(position) = self.resident.iter().position(|&(other, _)| other == key) {
            dirty |= self.resident.remove(position).1;
            self.stats[0] += 1;
        } else {
            if self.resident.len() == frames {
                let victim = self.resident.iter().position(|(key, _)| !pinned.contains(key));
                let Some(victim) = victim else { return false };
                self.stats[2] += 1;
                self.stats[3] += u64::from(self.resident.remove(victim).1);
            }
            self.stats[1] += 1;
        }
        self.resident.push((key, dirty));
        true
    }
}

fn requests() -> impl Strategy<Value = Vec<Request>> {
    let key = || (0..2usize, 0..PAGES);
    let request = prop_oneof![
        5 => key().prop_map(Request::Read),
        3 => (key(), any::<u8>()).prop_map(|(key, byte)| Request::Write(key, byte)),
        1 => key().prop_map(Request::Pin),
        1 => (0..4usize).prop_map(Request::Unpin),
    ];
    prop::collection::vec(request, 0..400)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn eviction_is_exactly_lru_and_skips_pinned_frames(frames in 1..14usize, requests in requests()) {
        let pool = Pool::new(frames * PAGE);
        let files = [zeros(&pool, PAGE), zeros(&pool, PAGE)];
        let (mut model, mut bytes) = (Model::default(), [[0; PAGES as usize]; 2]);
        let (mut pinned, mut pins) = (Vec::new(), Vec::new());
        for request in requests {
            match request {
                Request::Read(key @ (file, page)) | Request::Pin(key @ (file, page)) => {
                    let pin = files[file].1.read(PageNo(page));
                    let served = model.request(key, false, frames, &pinned);
                    let expected = served.then_some(bytes[file][page as usize]);
                    prop_assert_eq!(pin.as_ref().ok().map(|pin| pin[0]), expected);
                    if let (Request::Pin(_), Ok(pin)) = (request, pin) {
                        pinned.push(key);
                        pins.push(pin);
                    }
                }
                Request::Write(key @ (file, page), byte) if !pinned.contains(&key) => {
                    let pin = files[file].1.write(PageNo(page));
                    prop_assert_eq!(pin.is_ok(), model.request(key, true, frames, &pinned));
                    if let Ok(mut pin) = pin {
                        (pin[0], bytes[file][page as usize]) = (byte, byte);
                    }
                }
                Request::Unpin(position) if position < pins.len() => {
                    pinned.remove(position);
                    pins.remove(position);
                }
                _ => {}
            }
            let stats = pool.stats();
            prop_assert_eq!([stats.hits, stats.misses, stats.evictions, stats.writes], model.stats);
        }
        drop(pins);
        prop_assert_eq!(pool.pinned(), 0);
        for ((_, file), bytes) in files.iter().zip(bytes) {
            file.flush().unwrap();
            prop_assert_eq!(first_bytes_on_disk(file), bytes);
        }
    }
}

#[test]
fn with_every_frame_pinned_a_request_fails_and_changes_nothing() {
    let pool = Pool::new(2 * PAGE);
    let (_folder, file) = zeros(&pool, PAGE);
    let (first, mut second) = (file.read(PageNo(0)).unwrap(), file.write(PageNo(1)).unwrap());
    second[0] = 7;
    assert_eq!(pool.pinned(), 2);
    assert!(matches!(file.read(PageNo(2)), Err(Error::PoolExhausted { .. })));
    assert!(matches!(file.append(), Err(Error::PoolExhausted { .. })));
    assert!(matches!(file.write(PageNo(0)), Err(Error::PoolExhausted { .. })));
    assert_eq!(file.page_count(), PAGES);

    drop(second);
    assert_eq!(file.read(PageNo(2)).unwrap()[0], 0);
    assert_eq!((first[0], file.read(PageNo(1)).unwrap()[0]), (0, 7));
}

#[test]
fn a_pool_smaller_than_a_page_is_exhausted() {
    let (_folder, file) = zeros(&Pool::new(0), PAGE);
    assert!(matches!(file.read(PageNo(0)), Err(Error::PoolExhausted { .. })));
}

#[test]
fn a_pin_for_writing_excludes_all_others() {
    let (_folder, file) = zeros(&Pool::new(4 * PAGE), PAGE);
    let _pin = file.write(PageNo(0)).unwrap();
    assert!(matches!(file.read(PageNo(0)), Err(Error::PagePinned { .. })));
    assert!(matches!(file.replace(PageNo(0)), Err(Error::PagePinned { .. })));
    assert!(matches!(file.flush(), Err(Error::PagePinned { .. })));
    assert!(matches!(file.evict(), Err(Error::PagePinned { .. })));
}

#[test]
fn a_page_pinned_for_reading_keeps_its_bytes_when_it_is_written() {
    let pool = Pool::new(2 * PAGE);
    let (_folder, file) = zeros(&pool, PAGE);
    let old = file.read(PageNo(0)).unwrap().into_owned();
    file.write(PageNo(0)).unwrap()[0] = 1;
    assert_eq!((old[0], file.read(PageNo(0)).unwrap()[0]), (0, 1));
    drop(old);
    let both_frames = [2, 3].map(|page| file.read(PageNo(page)).unwrap());
    assert_eq!((pool.pinned(), first_bytes_on_disk(&file)[0]), (both_frames.len(), 1));
}

#[test]
fn an_owned_pin_is_written_only_if_it_is_unpinned_as_dirty() {
    let (_folder, file) = zeros(&Pool::new(4 * PAGE), PAGE);
    for (page, dirty) in [(0, false), (1, true)] {
        let mut pin = file.pin(PageNo(page)).unwrap();
        pin[0] = 9;
        file.unpin(pin, dirty);
    }
    file.evict().unwrap();
    assert_eq!([0, 1].map(|page| file.read(PageNo(page)).unwrap()[0]), [0, 9]);
}

#[test]
fn a_pin_of_another_file_changes_nothing_in_that_file() {
    for same_pool in [true, false] {
        let pools = [Pool::new(4 * PAGE), Pool::new(4 * PAGE)];
        let (_folder, file) = zeros(&pools[0], PAGE);
        let (_other_folder, other) = zeros(&pools[usize::from(!same_pool)], PAGE);
        other.write(PageNo(0)).unwrap().fill(7);
        other.flush().unwrap();

        file.upgrade(other.read(PageNo(0)).unwrap()).unwrap()[0] = 1;
        assert_eq!(file.read(PageNo(0)).unwrap()[..2], [1, 0]);
        assert_eq!(other.read(PageNo(0)).unwrap()[..2], [7, 7]);

        let writes = file.counters().writes;
        file.unpin(other.pin(PageNo(1)).unwrap(), true);
        assert_eq!(file.counters().writes, writes);
    }
}

#[test]
fn pages_of_different_sizes_share_the_budget() {
    let pool = Pool::new(4 * PAGE);
    let ((_small_folder, small), (_large_folder, large)) =
        (zeros(&pool, PAGE), zeros(&pool, 4 * PAGE));
    (0..4).for_each(|page| small.write(PageNo(page)).unwrap()[0] = 1);
    let pin = large.read(PageNo(0)).unwrap();
    assert_eq!((pool.stats().evictions, pool.stats().writes), (4, 4));
    assert!(matches!(small.read(PageNo(0)), Err(Error::PoolExhausted { .. })));
    drop(pin);
    assert_eq!(
        [0, 1, 2, 3].map(|page| small.read(PageNo(page)).unwrap()).map(|pin| pin[0]),
        [1; 4]
    );
}

#[test]
fn counters_and_meta_words_are_saved_and_count_hits_too() {
    let pool = Pool::new(4 * PAGE);
    let (folder, file) = zeros(&pool, PAGE);
    (0..3).for_each(|_| drop(file.read(PageNo(0)).unwrap()));
    (0..2).for_each(|_| drop(file.write(PageNo(0)).unwrap()));
    file.append().unwrap()[0] = 5;
    assert!(matches!(file.read(PageNo(PAGES + 1)), Err(Error::NoSuchPage { .. })));
    file.set_meta(15, 77);
    drop(file);

    let file = pool.open(PagedFile::open(folder.path().join("f")).unwrap());
    let counters = file.counters();
    assert_eq!((counters.reads, counters.writes, counters.appends), (3, 2, u64::from(PAGES) + 1));
    assert_eq!((file.meta(15), file.read(PageNo(PAGES)).unwrap()[0]), (77, 5));
}

#[test]
fn a_read_only_file_refuses_every_change() {
    let pool = Pool::new(4 * PAGE);
    let (_folder, writable) = zeros(&pool, PAGE);
    let file = pool.open(FileOptions::new().open(writable.path(), Access::Read).unwrap());
    for refused in [file.write(PageNo(0)), file.replace(PageNo(0)), file.append()] {
        assert!(matches!(refused, Err(Error::ReadOnly { .. })));
    }
}
