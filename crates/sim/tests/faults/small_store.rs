//! A store at `db` with one file, `f`, whose pages are known by their first byte.

use bufmgr::{Durability, PageNo, ReadPages, Result, Snapshot, Store, StoreOptions, WritePages};
use sim::{Image, SimDisk};

pub const PAGE: usize = 512;
pub const LOG_LIMIT: usize = 32 * PAGE;
pub const LOGS: [&str; 2] = ["db/log-0", "db/log-1"];

pub fn options(disk: &SimDisk) -> StoreOptions {
    StoreOptions::new().disk(disk.shared()).memory(8 * PAGE).log_limit(LOG_LIMIT as u64)
}

/// The pages hold 0, and the logs are empty.
pub fn create(pages: u32) -> (SimDisk, Store) {
    let disk = SimDisk::default();
    let store = options(&disk).create("db").unwrap();
    let tx = store.begin_write().unwrap();
    let file = tx.create_file("f", PAGE).unwrap();
    (0..pages).for_each(|_| drop(file.append().unwrap()));
    tx.commit().unwrap();
    store.clone().close().unwrap();
    (disk, store)
}

pub fn commit(
    store: &Store,
    pages: impl IntoIterator<Item = u32>,
    byte: u8,
    durability: Durability,
) -> Result<()> {
    let tx = store.begin_write()?;
    let file = tx.file("f")?;
    for page in pages {
        file.write(PageNo(page))?[0] = byte;
    }
    tx.commit_with(durability)
}

pub fn read(snapshot: &Snapshot) -> Result<Vec<u8>> {
    let file = snapshot.file("f")?;
    (0..file.page_count()).map(|page| Ok(file.read(PageNo(page))?[0])).collect()
}

pub fn recover(image: Image) -> Result<Vec<u8>> {
    read(&options(&image.into()).open("db")?.begin_read())
}

/// The bytes in both logs.
pub fn log_len(disk: &SimDisk) -> usize {
    let image = disk.image();
    LOGS.iter().map(|log| image.file(log).unwrap().len()).sum()
}

/// The longer log.
pub fn log_in_use(image: &Image) -> (&'static str, Vec<u8>) {
    let logs = LOGS.into_iter().map(|log| (log, image.file(log).unwrap().to_vec()));
    logs.max_by_key(|(_, bytes)| bytes.len()).unwrap()
}
