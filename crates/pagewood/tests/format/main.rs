//! The files that each release wrote still open, hold what they held, and can be changed.

mod databases;
mod indexes;
mod maps;
mod tables;

use std::fs;
use std::path::Path;

use tempfile::TempDir;

/// A copy of one folder of `fixtures/`.
fn copy_of(name: &str) -> TempDir {
    let copy = TempDir::new().unwrap();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    for file in fs::read_dir(fixtures.join(name)).unwrap().map(Result::unwrap) {
        fs::write(copy.path().join(file.file_name()), fs::read(file.path()).unwrap()).unwrap();
    }
    copy
}
