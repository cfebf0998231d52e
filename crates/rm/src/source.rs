//! What a table is read from.

use std::sync::Arc;

use bufmgr::ReadPages;

use crate::Result;
use crate::catalog::Catalog;

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// Where a [`Table`](crate::Table) comes from: a [`Snapshot`](crate::Snapshot), or a reference to a
/// [`Transaction`](crate::Transaction). Code that only reads can be generic over it.
pub trait Source: Clone + sealed::Sealed {
    /// The kind of file that it opens.
    type File: ReadPages + Clone;

    /// Whether a table can change under a scan.
    #[doc(hidden)]
    const CAN_CHANGE: bool;

    #[doc(hidden)]
    fn file(&self, name: &str) -> Result<Self::File>;
    #[doc(hidden)]
    fn catalog(&self) -> Arc<Catalog>;
    #[doc(hidden)]
    fn sort_memory(&self) -> usize;
}
