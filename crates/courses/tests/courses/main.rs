//! The course interfaces, through their public API. The C++ clients of the `ffi` crate cover the rest.

mod badgerdb;
mod checked;
mod counters;
mod damage;
mod fixtures;
mod indexes;
mod peterdb;
mod queries;
mod redbase;
mod shapes;
mod table_indexes;
mod tables;

use std::path::{Path, PathBuf};

use bufmgr::{Pool, UnloggedFile};
use courses::cs222::{AttrType, Attribute, IndexHandle, IndexManager};
use courses::{ErrorKind, PageNo, Rid, SlotNo};
use ix::Inspector;
use pf::{Access, FileOptions};
use rstest::fixture;
use tempfile::TempDir;

struct Folder(TempDir);

#[fixture]
fn folder() -> Folder {
    Folder(tempfile::tempdir().unwrap())
}

impl Folder {
    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn index(&self, name: &str) -> IndexHandle {
        IndexManager::create_file(self.path(name)).unwrap();
        IndexManager::open_file(self.path(name)).unwrap()
    }
}

fn rid(page: u32, slot: u32) -> Rid {
    Rid::new(PageNo(page), SlotNo(slot))
}

fn int(name: &str) -> Attribute {
    Attribute::new(name, AttrType::Int, 4)
}

fn varchar(name: &str) -> Attribute {
    Attribute::new(name, AttrType::VarChar, 3000)
}

fn refusal<T>(outcome: courses::Result<T>) -> Option<ErrorKind> {
    outcome.err().map(|error| error.kind())
}

/// The index as another process would find it now, verified.
fn on_disk(path: &Path) -> Inspector<UnloggedFile> {
    let file = FileOptions::new().open(path, Access::Read).unwrap();
    let tree = Inspector::open(Pool::new(1 << 20).open(file)).unwrap();
    assert!(tree.verify().is_empty(), "{:?}", tree.verify());
    tree
}

/// A printed tree in short: `[c](ab cde)` is a branch over two leaves. A key is its first character.
fn shape(json: &str) -> String {
    fn node(json: &serde_json::Value) -> String {
        let keys = json["keys"].as_array().unwrap().iter();
        let keys: String = keys.map(|key| &key.as_str().unwrap()[..1]).collect();
        match json["children"].as_array() {
            Some(children) => {
                format!("[{keys}]({})", children.iter().map(node).collect::<Vec<_>>().join(" "))
            }
            None => keys,
        }
    }
    node(&serde_json::from_str(json).unwrap())
}
