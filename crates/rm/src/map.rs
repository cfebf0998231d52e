//! Named maps. A database gives each a name and a file, and `ix` does the rest.

use std::sync::Arc;

use bufmgr::{ReadPages, TransactionFile};
use ix::internal::named;
use ix::{Encoded, Map, MapKey, MapValue};

use crate::catalog::map::MapDefinition;
use crate::catalog::schema::fold;
use crate::{Error, Result, Snapshot, Source, Transaction};

impl Snapshot {
    /// The names of the maps, in alphabetical order.
    pub fn map_names(&self) -> Vec<String> {
        self.catalog.map_names()
    }

    /// Whether there is a map of this name, in any letter case.
    pub fn has_map(&self, name: &str) -> bool {
        self.catalog.find_map(name).is_some()
    }

    /// Opens a map, without reading a page. The map keeps the snapshot alive.
    ///
    /// With [`Encoded`] for `K` or `V`, it opens whatever that type is, and gives the stored bytes.
    ///
    /// # Errors
    /// [`Error::NoSuchMap`], [`Error::IsATable`], [`Error::WrongMapType`] or [`Error::Storage`].
    #[inline]
    pub fn map<K: MapKey + ?Sized, V: MapValue + ?Sized>(&self, name: &str) -> Result<Map<K, V>> {
        open(self, self.catalog.map(name)?)
    }
}

impl Transaction<'_> {
    /// The names of the maps, in alphabetical order.
    pub fn map_names(&self) -> Vec<String> {
        self.catalog().map_names()
    }

    /// Whether there is a map of this name, in any letter case.
    pub fn has_map(&self, name: &str) -> bool {
        self.catalog().find_map(name).is_some()
    }

    /// Opens a map for reading and writing.
    ///
    /// # Errors
    /// As [`Snapshot::map`].
    pub fn map<K: MapKey + ?Sized, V: MapValue + ?Sized>(
        &self,
        name: &str,
    ) -> Result<Map<K, V, TransactionFile<'_>>> {
        open(&self, self.catalog().map(name)?)
    }

    /// Creates an empty map. Maps and tables take their names from one stock.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let db = rm::Database::create(folder.path())?;
    /// let tx = db.begin_write()?;
    /// tx.create_map::<str, u32>("grams")?.insert("wren", 9)?;
    /// tx.commit()?;
    ///
    /// let grams = db.begin_read()?.map::<str, u32>("grams")?;
    /// assert_eq!(grams.get("wren")?.map(|found| found.value()), Some(9));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::MapExists`], [`Error::TableExists`], [`Error::BadName`] or [`Error::Storage`].
    pub fn create_map<K: MapKey + ?Sized, V: MapValue + ?Sized>(
        &self,
        name: &str,
    ) -> Result<Map<K, V, TransactionFile<'_>>> {
        self.check_new_name(name)?;
        self.files.atomically(|| {
            let map = Map::create(self.add_map(name, self.db.page_size)?)?;
            Ok(named(map, name.into()).sort_memory(self.db.sort_memory))
        })
    }

    /// Opens a map, after creating it if there is none.
    ///
    /// # Errors
    /// As [`map`](Self::map) and [`create_map`](Self::create_map).
    pub fn open_or_create_map<K: MapKey + ?Sized, V: MapValue + ?Sized>(
        &self,
        name: &str,
    ) -> Result<Map<K, V, TransactionFile<'_>>> {
        if self.has_map(name) { self.map(name) } else { self.create_map(name) }
    }

    /// Drops a map, even if it is damaged. Its open handles fail from then on.
    ///
    /// # Errors
    /// [`Error::NoSuchMap`], [`Error::IsATable`] or [`Error::Storage`].
    pub fn drop_map(&self, name: &str) -> Result<()> {
        let map = self.catalog().map(name)?.clone();
        self.files.atomically(|| {
            self.forget_map(&map)?;
            Ok(self.files.drop_file(&map.file)?)
        })
    }

    /// Copies a map to a new file, with full pages and no free ones.
    pub(crate) fn compact_map(&self, name: &str) -> Result<()> {
        let old = self.catalog().map(name)?.clone();
        let entries = open::<Encoded, Encoded, _>(&self, &old)?;
        self.forget_map(&old)?;
        entries.copy_to(self.add_map(&old.name, entries.pages().page_size())?)?;
        Ok(self.files.drop_file(&old.file)?)
    }

    /// Enters a map in the catalog, and gives its empty file.
    fn add_map(&self, name: &str, page_size: usize) -> Result<TransactionFile<'_>> {
        let id = self.new_id();
        let map = self.catalog_writer().add_map(id, name)?;
        let file = self.files.create_file(&map.file, page_size)?;
        self.catalog_at(id).maps.insert_mut(fold(name), Arc::new(map));
        Ok(file)
    }

    /// Takes a map out of the catalog, and leaves its file.
    fn forget_map(&self, map: &MapDefinition) -> Result<()> {
        let version = self.new_id();
        self.catalog_writer().remove_map(version, map)?;
        self.catalog_at(version).maps.remove_mut(&fold(&map.name));
        Ok(())
    }
}

#[inline]
pub(crate) fn open<K: MapKey + ?Sized, V: MapValue + ?Sized, S: Source>(
    source: &S,
    map: &MapDefinition,
) -> Result<Map<K, V, S::File>> {
    match Map::open(source.file(&map.file)?) {
        Ok(opened) => Ok(named(opened, map.name.clone()).sort_memory(source.sort_memory())),
        // A user knows a map by its name, and not by its file.
        Err(ix::Error::WrongMapType { stored, asked, .. }) => {
            Err(Error::WrongMapType { name: map.name.to_string(), stored, asked })
        }
        Err(other) => Err(other.into()),
    }
}
