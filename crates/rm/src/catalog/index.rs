//! What the catalog says of one index.

use std::borrow::Borrow;

use bufmgr::{DEFAULT_PAGE_SIZE, ReadPages};
use ix::KeyType;
use rbf::Rid;

use crate::{Column, Error, Schema};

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
    pub(crate) table_order: bool,
    pub(crate) name: Option<String>,
}

impl IndexSpec {
    /// A tuned tree that allows duplicates, with the page size of its table.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses whether two rows may not have the same key. Any number may have one with a null in it.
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

    /// Chooses whether the rows are inserted one by one in the table's order, and not sorted first. That
    /// is slower, but gives the tree that is worked out on paper. The catalog does not keep this choice.
    pub fn table_order(self, table_order: bool) -> Self {
        IndexSpec { table_order, ..self }
    }

    /// Gives the index a name, as SQL does. It is only kept: calls find an index by its columns.
    pub fn named(self, name: &str) -> Self {
        IndexSpec { name: Some(name.to_owned()), ..self }
    }
}

/// What the catalog says of an index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IndexInfo {
    pub(crate) id: i64,
    pub(crate) positions: Vec<usize>,
    table: String,
    columns: Vec<Column>,
    spec: IndexSpec,
}

impl IndexInfo {
    pub(crate) fn new(
        id: i64,
        table: &str,
        schema: &Schema,
        positions: Vec<usize>,
        spec: IndexSpec,
    ) -> IndexInfo {
        let columns = positions.iter().map(|&at| schema.columns()[at].clone()).collect();
        IndexInfo { id, positions, table: table.to_owned(), columns, spec }
    }

    /// The name of its column, or of the first if it has several.
    pub fn column(&self) -> &str {
        self.columns[0].name()
    }

    /// Its columns, in the order of its keys.
    #[inline]
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The names of its columns, as [`Table::index_on`](crate::Table::index_on) takes them.
    pub fn column_names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.columns.iter().map(Column::name)
    }

    /// Whether two rows may not have the same key.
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

    /// Its name, if it was given one.
    pub fn name(&self) -> Option<&str> {
        self.spec.name.as_deref()
    }

    /// The choices that would make such an index again.
    pub fn spec(&self) -> IndexSpec {
        self.spec.clone()
    }

    pub(crate) fn file(&self) -> String {
        format!("{FILE_PREFIX}{}", self.id)
    }

    /// Whether its keys are tuples. Then every row has an entry; else those with a null have none.
    #[inline]
    pub(crate) fn is_composite(&self) -> bool {
        self.columns.len() > 1
    }

    pub(crate) fn key_type(&self) -> KeyType {
        if self.is_composite() { KeyType::Bytes } else { self.columns[0].column_type().key_type() }
    }

    /// The error for a key that repeats, given its values as an error quotes them.
    pub(crate) fn duplicate(&self, values: Vec<String>) -> Error {
        let value =
            if self.is_composite() { format!("({})", listed(values)) } else { listed(values) };
        Error::Duplicate { table: self.table.clone(), column: listed(self.column_names()), value }
    }

    pub(crate) fn exists(&self) -> Error {
        Error::IndexExists { table: self.table.clone(), column: listed(self.column_names()) }
    }

    pub(crate) fn mismatch(&self, file: &impl ReadPages, rid: Rid) -> Error {
        let (table, column) = (self.table.clone(), listed(self.column_names()));
        Error::IndexMismatch { path: file.path().to_owned(), table, column, rid }
    }
}

/// Names or values with commas between them.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Borrow<str>>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
