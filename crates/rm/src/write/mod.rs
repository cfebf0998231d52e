//! Changing a table, with its indexes in step.
//!
//! Every operation first checks all that could refuse it, and only then changes anything, so that a
//! refusal leaves the transaction usable. Read `rows.rs`, `by_query.rs`, `indexes.rs`, then `load.rs`.

mod by_query;
mod indexes;
mod load;
mod rows;

use bufmgr::{ReadPages, WritePages};
use rbf::RowBuilder;

use crate::index::OpenIndex;
use crate::{Result, Table, Transaction};

pub use load::Loader;

/// A number of the table's file, which is 0 until a row has been deleted or changed.
/// The catalog keeps its last id there, and any such value will do.
const HAS_GAPS_WORD: usize = 8;

/// What a table keeps from one change to the next.
pub struct Workspace<P> {
    builder: RowBuilder,
    indexes: Vec<OpenIndex<P>>,
    /// The version of the catalog from which the indexes were opened.
    opened_at: Option<i64>,
}

impl<P> Default for Workspace<P> {
    fn default() -> Self {
        Workspace { builder: RowBuilder::new(), indexes: Vec::new(), opened_at: None }
    }
}

impl Table<&Transaction<'_>> {
    /// Makes the workspace's indexes those that the table has now.
    #[inline]
    fn open_indexes(&mut self) -> Result<()> {
        let version = Some(self.source.catalog_version());
        if self.workspace.opened_at != version {
            self.rows.pages().check_writable()?;
            let current = self.current();
            let opened = current.indexes.values().map(|info| OpenIndex::open(&self.source, info));
            self.workspace.indexes = opened.collect::<Result<_>>()?;
            self.workspace.opened_at = version;
        }
        Ok(())
    }

    /// Runs a change that may leave free space among the rows.
    fn rework(&self, change: impl FnOnce() -> Result<()>) -> Result<()> {
        let pages = self.rows.pages();
        pages.atomically(|| {
            change().map(|()| pages.set_meta(HAS_GAPS_WORD, pages.meta(HAS_GAPS_WORD).max(1)))
        })
    }

    fn has_gaps(&self) -> bool {
        self.rows.pages().meta(HAS_GAPS_WORD) != 0
    }
}
