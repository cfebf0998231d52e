//! An index on a column: an entry for each row whose value there is not null.

pub mod key;
pub mod tree;

use std::ops::Bound;

use bufmgr::{DEFAULT_PAGE_SIZE, ReadPages, WritePages};
use rbf::Rid;

use crate::catalog::definition::Definition;
use crate::index::key::{KeyTruncation, point};
use crate::index::tree::Tree;
use crate::{Column, Error, Result, Source, Table, Value};

/// How the name of an index's file begins.
pub(crate) const FILE_PREFIX: &str = "index-";

/// The choices made when an index is created.
///
/// ```
/// # use rm::{ColumnType, Database, Error, IndexSpec, Schema};
/// # let folder = tempfile::tempdir()?;
/// # let db = Database::create(folder.path())?;
/// # let tx = db.begin_write()?;
/// let mut users = tx.create_table("users", Schema::new([("email", ColumnType::Text)])?)?;
/// users.create_index_with("email", IndexSpec::new().unique(true))?;
/// users.insert(&["ada@example.com".into()])?;
/// assert!(matches!(users.insert(&["ada@example.com".into()]), Err(Error::Duplicate { .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct IndexSpec {
    pub(crate) unique: bool,
    pub(crate) page_size: Option<usize>,
    pub(crate) node_keys: Option<usize>,
}

impl IndexSpec {
    /// A tuned tree that allows duplicates, with the page size of its table.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses whether two rows may not have the same value. Any number may have null.
    pub fn unique(self, unique: bool) -> Self {
        IndexSpec { unique, ..self }
    }

    /// Sets the size of a node: a power of two from 512 to 32,768.
    pub fn page_size(self, page_size: usize) -> Self {
        IndexSpec { page_size: Some(page_size), ..self }
    }

    /// Makes a textbook tree with at most this many keys in a node. See [`ix::IndexOptions::node_keys`].
    pub fn node_keys(self, keys: usize) -> Self {
        IndexSpec { node_keys: Some(keys), ..self }
    }
}

/// What the catalog says of an index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IndexInfo {
    pub(crate) id: i64,
    pub(crate) position: usize,
    table: String,
    column: Column,
    spec: IndexSpec,
}

impl IndexInfo {
    pub(crate) fn new(id: i64, table: &Definition, position: usize, spec: IndexSpec) -> IndexInfo {
        let column = table.column(position).clone();
        IndexInfo { id, position, table: table.name.clone(), column, spec }
    }

    /// The name of its column.
    pub fn column(&self) -> &str {
        self.column.name()
    }

    /// Whether two rows may not have the same value.
    pub fn is_unique(&self) -> bool {
        self.spec.unique
    }

    /// The size of a node in bytes.
    pub fn page_size(&self) -> usize {
        self.spec.page_size.unwrap_or(DEFAULT_PAGE_SIZE)
    }

    /// The most keys in a node, if that was chosen.
    pub fn node_keys(&self) -> Option<usize> {
        self.spec.node_keys
    }

    /// The choices that would make such an index again.
    pub fn spec(&self) -> IndexSpec {
        self.spec.clone()
    }

    pub(crate) fn file(&self) -> String {
        format!("{FILE_PREFIX}{}", self.id)
    }

    pub(crate) fn key_type(&self) -> rbf::FieldType {
        self.column.column_type().field_type()
    }

    pub(crate) fn duplicate(&self, value: Value<'_>) -> Error {
        let (table, column) = (self.table.clone(), self.column().to_owned());
        Error::Duplicate { table, column, value: value.quoted() }
    }

    pub(crate) fn mismatch(&self, file: &impl ReadPages, rid: Rid) -> Error {
        let (table, column) = (self.table.clone(), self.column().to_owned());
        Error::IndexMismatch { path: file.path().to_owned(), table, column, rid }
    }
}

/// An index in use. It takes whole keys, and clips them itself.
pub(crate) struct OpenIndex<P> {
    pub info: IndexInfo,
    pub tree: Tree<P>,
    pub clip: KeyTruncation,
}

impl<P: ReadPages> OpenIndex<P> {
    pub fn open(source: &impl Source<File = P>, info: &IndexInfo) -> Result<Self> {
        let tree = Tree::open(source.file(&info.file())?, info.key_type())?;
        Ok(OpenIndex { info: info.clone(), clip: tree.clip(info.is_unique()), tree })
    }

    /// Whether a row of `table`, apart from `except`, has this key.
    pub fn is_taken(
        &self,
        table: &Table<impl Source>,
        key: &[u8],
        except: Option<Rid>,
    ) -> Result<bool> {
        let (stored, is_whole) = (self.clip.apply(key), self.clip.prefix(key).is_none());
        // A lookup settles nearly every case, and is cheaper than a range.
        if self.tree.get(&stored)?.is_none() {
            return Ok(false);
        }
        let mut entries = self.tree.entries(&point(&stored));
        while let Some((_, rid)) = entries.next(false)? {
            if Some(rid) != except && (is_whole || self.whole_key(table, rid)? == key) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Calls `found` with the error for each value that more than one row has.
    pub fn each_duplicate(
        &self,
        table: &Table<impl Source>,
        mut found: impl FnMut(Error) -> Result<()>,
    ) -> Result<()> {
        let mut entries = self.tree.entries(&(Bound::Unbounded, Bound::Unbounded));
        let (mut previous, mut reported) = (None::<Vec<u8>>, false);
        while let Some((key, rid)) = entries.next(false)? {
            if previous.as_deref() != Some(&key) {
                (*key).clone_into(previous.get_or_insert_default());
                reported = false;
            } else if !reported && self.is_taken(table, &self.whole_key(table, rid)?, Some(rid))? {
                found(self.info.duplicate(table.get(rid)?.get(self.info.position)))?;
                reported = true;
            }
        }
        Ok(())
    }

    /// The key of the row that an entry names.
    pub fn whole_key(&self, table: &Table<impl Source>, rid: Rid) -> Result<Vec<u8>> {
        let record = match table.record(rid) {
            Err(Error::NoSuchRow { .. }) => return Err(self.mismatch(rid)),
            record => record?,
        };
        let key = table.stored(rid, &record)?.key(self.info.position)?;
        key.map(|key| key.to_vec()).ok_or_else(|| self.mismatch(rid))
    }

    pub fn mismatch(&self, rid: Rid) -> Error {
        self.info.mismatch(self.tree.file(), rid)
    }
}

impl<P: WritePages> OpenIndex<P> {
    pub fn insert(&self, key: &[u8], rid: Rid) -> Result<()> {
        self.tree.insert(&self.clip.apply(key), rid).map_err(|error| self.explain(error))
    }

    pub fn delete(&self, key: &[u8], rid: Rid) -> Result<()> {
        self.delete_clipped(&self.clip.apply(key), rid)
    }

    pub fn delete_clipped(&self, key: &[u8], rid: Rid) -> Result<()> {
        self.tree.delete(key, rid).map_err(|error| self.explain(error))
    }

    fn explain(&self, error: ix::Error) -> Error {
        match error {
            ix::Error::EntryExists { rid, .. } | ix::Error::NoSuchEntry { rid, .. } => {
                self.mismatch(rid)
            }
            other => other.into(),
        }
    }
}
