//! Counts the pages that each operation reads in an index of a million keys, for project3-report.md.
//!
//! `cargo run --release -p pagewood-ix --example page_reads`

use bufmgr::{Pool, UnloggedFile};
use ix::{Index, IndexOptions, Rid};
use pf::PagedFile;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
type Ints = Index<i32, UnloggedFile>;

const KEYS: i32 = 1_000_000;
const SCAN_LEN: i32 = 1000;

fn main() -> Result {
    let (folder, pool) = (tempfile::tempdir()?, Pool::new(64 << 20));
    let create = |name: &str| -> Result<Ints> {
        Ok(IndexOptions::new().create(pool.open(PagedFile::create(folder.path().join(name))?))?)
    };
    let mut random = fastrand::Rng::with_seed(3);
    let mut shuffled = |end: i32| -> Vec<i32> {
        let mut keys: Vec<i32> = (0..end).collect();
        random.shuffle(&mut keys);
        keys
    };

    let index = create("shuffled")?;
    mean_reads("insert", &index, shuffled(KEYS), |key| index.insert(key, Rid::MIN))?;
    print_shape(&index)?;
    mean_reads("lookup", &index, shuffled(KEYS), |key| index.get(key))?;
    mean_reads("scan of 1,000 keys", &index, shuffled(KEYS - SCAN_LEN), |key| {
        index.range(key..key + SCAN_LEN).count_entries()
    })?;
    mean_reads("scan of all", &index, vec![0], |key| index.range(key..).count_entries())?;
    mean_reads("delete", &index, shuffled(KEYS), |key| index.delete(key, Rid::MIN))?;

    let index = create("ascending")?;
    mean_reads("ascending insert", &index, (0..KEYS).collect(), |key| index.insert(key, Rid::MIN))?;
    print_shape(&index)
}

fn mean_reads<T>(
    what: &str,
    index: &Ints,
    keys: Vec<i32>,
    operation: impl Fn(i32) -> ix::Result<T>,
) -> Result {
    let before = index.pages().counters().reads;
    for &key in &keys {
        operation(key)?;
    }
    let reads = index.pages().counters().reads - before;
    println!("{what}: {:.2} reads", reads as f64 / keys.len() as f64);
    Ok(())
}

fn print_shape(index: &Ints) -> Result {
    let stats = index.inspect().stats()?;
    println!("height {}, {} leaves, {:.1}% full", stats.height, stats.leaves, stats.fill * 100.0);
    Ok(())
}
