//! PeterDB, which is CS222 from 2020 on. It is [`cs222`](crate::cs222), but for these three calls.
//!
//! ```
//! use courses::cs222::{AttrType, Attribute, IndexManager, RecordBasedFileManager as Rbfm};
//! use courses::{Rid, Value, peterdb};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (people, ages) = (folder.path().join("people"), folder.path().join("ages"));
//! let descriptor =
//!     [Attribute::new("age", AttrType::Int, 4), Attribute::new("note", AttrType::VarChar, 9)];
//! assert_eq!(peterdb::print_record(&descriptor, &[36.into(), Value::Null]), b"age: 36, note: NULL");
//!
//! Rbfm::create_file(&people)?;
//! assert_eq!(peterdb::page_count(&Rbfm::open_file(&people)?), 0);
//!
//! peterdb::create_index_file(&ages)?;
//! let index = IndexManager::open_file(&ages)?;
//! IndexManager::insert_entry(&index, &36.into(), Rid::MIN)?;
//! assert_eq!(index.counters().appends, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::path::Path;

use crate::cs222::record::print_fields;
use crate::cs222::{Attribute, Counting, FileHandle, IndexHandle};
use crate::kind::Kind;
use crate::{Result, Value};

/// A record as one line, with commas between its fields and without a newline.
pub fn print_record(descriptor: &[Attribute], record: &[Value]) -> Vec<u8> {
    print_fields(descriptor, record).join(&b", "[..])
}

/// The number of pages, without those of a record file's free-space directory.
pub fn page_count(file: &FileHandle) -> u32 {
    if !file.0.is(Kind::Cs222Records) {
        return file.page_count();
    }
    file.page_count() - rbf::internal::directory_pages(&*file.0.lock())
}

/// Creates an empty index that counts as if its root's pointer had a page of its own.
///
/// Its first insert counts two appends and nothing else. Every later insert, delete or scan counts one
/// read more, and a change of root one write more.
///
/// # Errors
/// [`AlreadyExists`](crate::ErrorKind::AlreadyExists) if the name exists.
pub fn create_index_file(path: impl AsRef<Path>) -> Result<()> {
    IndexHandle::create(path.as_ref(), Counting::WithRootPage).map(drop)
}
