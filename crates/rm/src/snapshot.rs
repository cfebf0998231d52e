//! Reading a database as of one commit.

use std::fmt;
use std::sync::Arc;

use bufmgr::SnapshotFile;

use crate::catalog::Catalog;
use crate::source::sealed::Sealed;
use crate::{Result, Source};

/// A database as it was at one commit, whatever is committed later. Its tables and scans keep it alive.
///
/// While it lives, later commits stay in the log, so the log grows under a long-lived snapshot.
///
/// ```
/// # use rm::{ColumnType, Database, Schema};
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// let before = db.begin_read()?;
/// let tx = db.begin_write()?;
/// tx.create_table("notes", Schema::new([("text", ColumnType::Text)])?)?;
/// tx.commit()?;
/// assert!(before.table_names().is_empty());
/// assert_eq!(db.begin_read()?.table_names(), ["notes"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) files: bufmgr::Snapshot,
    pub(crate) catalog: Arc<Catalog>,
    pub(crate) sort_memory: usize,
}

impl Snapshot {
    /// The names of the tables, in alphabetical order, without the catalog's own.
    pub fn table_names(&self) -> Vec<String> {
        self.catalog.names()
    }

    /// Whether [`table_names`](Self::table_names) has this name, in any letter case.
    pub fn has_table(&self, name: &str) -> bool {
        self.catalog.find(name).is_some()
    }
}

impl Source for Snapshot {
    type File = SnapshotFile;
}

impl Sealed<SnapshotFile> for Snapshot {
    const CAN_CHANGE: bool = false;

    fn file(&self, name: &str) -> Result<SnapshotFile> {
        Ok(self.files.file(name)?)
    }

    fn catalog(&self) -> Arc<Catalog> {
        self.catalog.clone()
    }

    fn sort_memory(&self) -> usize {
        self.sort_memory
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.files.fmt(f)
    }
}
