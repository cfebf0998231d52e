//! Record files, through their public interface.

mod damage;
mod file;
mod model;
mod rows;
mod slotted;

use bufmgr::{Pool, UnloggedFile};
use rbf::RecordFile;
use tempfile::TempDir;

/// A new record file behind a pool of `frames` frames.
fn unlogged(page_size: usize, frames: usize) -> (RecordFile<UnloggedFile>, Pool, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let options = pf::FileOptions::new().page_size(page_size).checksums(true);
    let pool = Pool::new(frames * page_size);
    let file = pool.open(options.create(folder.path().join("records")).unwrap());
    (RecordFile::create(file).unwrap(), pool, folder)
}

#[track_caller]
fn assert_sound(file: &RecordFile<impl bufmgr::ReadPages>) {
    let faults = file.verify();
    assert!(faults.is_empty(), "{faults:?}");
}

fn random_bytes(rng: &mut fastrand::Rng, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes
}
