//! An index file in a temporary folder, behind a pool of a few frames.

use bufmgr::{Pool, ReadPages, UnloggedFile};
use ix::{Inspector, Rid};
use pf::{Access, FileOptions};
use tempfile::TempDir;

pub struct Fixture {
    pub pool: Pool,
    folder: TempDir,
}

impl Fixture {
    pub fn new(page_size: usize, frames: usize) -> (Fixture, UnloggedFile) {
        let fixture =
            Fixture { pool: Pool::new(frames * page_size), folder: tempfile::tempdir().unwrap() };
        let options = FileOptions::new().page_size(page_size).checksums(true);
        let file = fixture.pool.open(options.create(fixture.folder.path().join("index")).unwrap());
        (fixture, file)
    }

    pub fn reopen(&self, file: UnloggedFile) -> UnloggedFile {
        drop(file);
        let path = self.folder.path().join("index");
        self.pool.open(FileOptions::new().open(path, Access::Write).unwrap())
    }
}

#[track_caller]
pub fn assert_sound(file: impl ReadPages) {
    let faults = Inspector::open(file).unwrap().verify();
    assert!(faults.is_empty(), "{faults:#?}");
}

pub fn rid(number: impl TryInto<u64>) -> Rid {
    Rid::from_bits(number.try_into().ok().unwrap())
}

pub fn keys<K>(entries: impl Iterator<Item = ix::Result<(K, Rid)>>) -> Vec<K> {
    entries.map(|entry| entry.unwrap().0).collect()
}
