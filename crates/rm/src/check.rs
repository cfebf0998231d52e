//! Looking for damage in a whole database.
//!
//! An index agrees with its table if both give the same set of (key, RID). Each set is summed up as it
//! is scanned, under a hash with a random key, so sets that differ have equal sums once in 2^64 checks.
//! Only if the sums differ is each entry looked up, to name the rows.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use bufmgr::{ReadPages, SnapshotFile};
use ix::Encoded;
use rbf::{RecordFile, Rid};

use crate::catalog::definition::Definition;
use crate::catalog::system;
use crate::index::OpenIndex;
use crate::record::Stored;
use crate::{Database, Error, IndexInfo, Result, Snapshot, map};

type Rows = RecordFile<SnapshotFile>;
type Index = OpenIndex<SnapshotFile>;

impl Database {
    /// Every fault of the last commit. See [`check_with`](Self::check_with).
    #[must_use]
    pub fn check(&self) -> Vec<Error> {
        let mut faults = Vec::new();
        self.check_with(|fault| faults.push(fault));
        faults
    }

    /// Reads every page from the disk, checks every rule of every file and each index against its rows,
    /// and calls `report` with each fault. It changes nothing, and holds no row beyond the current one.
    ///
    /// What rests on a damaged file is not checked further. At its end, the check waits for any
    /// transaction, to look for stray files. If this thread has one open, it reports
    /// [`bufmgr::Error::AlreadyWriting`] instead.
    pub fn check_with(&self, mut report: impl FnMut(Error)) {
        let files = match self.store.try_begin_read() {
            Ok(files) => files,
            Err(fault) => return report(fault.into()),
        };
        let unchecked = files.file_names().map(str::to_owned).collect();
        let mut check =
            Check { files: files.clone(), unchecked, report, hasher: RandomState::new() };
        let mut catalog_is_sound = true;
        let bare = Snapshot { files: files.clone(), catalog: Arc::default(), sort_memory: 0 };
        for system in system::all().filter(|system| files.has_file(&system.file)) {
            catalog_is_sound &= check.table(&bare, system);
        }
        let read_anew = || self.snapshot_of(files.clone(), Arc::default());
        let snapshot = catalog_is_sound.then(|| check.outcome(read_anew())).flatten();
        if let Some(snapshot) = &snapshot {
            for table in snapshot.catalog.tables.values() {
                check.table(snapshot, table);
            }
            for definition in snapshot.catalog.maps.values() {
                check.file(&definition.file, || {
                    let map = map::open::<Encoded, Encoded, _>(snapshot, definition)?;
                    Ok(((), map.inspect().verify().into_iter().map(Error::from).collect()))
                });
            }
        }
        for name in check.unchecked.clone() {
            check.file(&name, || {
                let file = files.file(&name)?;
                let orphan = || file.damaged(None, "the catalog does not name this file").into();
                Ok(((), snapshot.iter().map(|_| orphan()).collect()))
            });
        }
        let strays = check.outcome(self.store.strays().map_err(Error::from));
        strays.into_iter().flatten().for_each(|stray| (check.report)(stray.into()));
    }
}

struct Check<R> {
    files: bufmgr::Snapshot,
    unchecked: BTreeSet<String>,
    report: R,
    hasher: RandomState,
}

impl<R: FnMut(Error)> Check<R> {
    /// Tells whether the table's rows are sound.
    fn table(&mut self, snapshot: &Snapshot, table: &Definition) -> bool {
        let rows = self.file(&table.file, || {
            let rows = RecordFile::open(snapshot.files.file(&table.file)?)?;
            let faults = rows.verify().into_iter().map(Error::from).collect();
            Ok((rows, faults))
        });
        let indexes: Vec<_> =
            table.indexes.values().filter_map(|info| self.tree(snapshot, info)).collect();
        let Some(rows) = rows else { return false };
        let Some(sums) = self.rows(table, &rows, &indexes) else { return false };
        for (index, sum) in indexes.iter().zip(sums) {
            let compared = self.compare(table, &rows, index, sum);
            self.outcome(compared);
        }
        true
    }

    fn tree(&mut self, snapshot: &Snapshot, info: &Arc<IndexInfo>) -> Option<Index> {
        self.file(&info.file(), || {
            let index = OpenIndex::open(snapshot, info)?;
            let faults = index.tree.inspect().verify();
            Ok((index, faults.into_iter().map(Error::from).collect()))
        })
    }

    /// Checks a file's pages on the disk, and then its structure with `verify`, which also opens it.
    /// Gives what that opened if all is sound.
    fn file<T>(
        &mut self,
        name: &str,
        verify: impl FnOnce() -> Result<(T, Vec<Error>)>,
    ) -> Option<T> {
        self.unchecked.remove(name);
        let on_disk = self.files.verify_file(name).into_iter().map(Error::from);
        let (opened, in_structure) = match verify() {
            Ok((opened, faults)) => (Some(opened), faults),
            Err(fault) => (None, vec![fault]),
        };
        // Both stumble over the same bad page.
        let mut said = BTreeSet::new();
        let faults = on_disk.chain(in_structure).filter(|fault| said.insert(fault.to_string()));
        faults.for_each(&mut self.report);
        opened.filter(|_| said.is_empty())
    }

    /// Checks every value. If all are sound, gives the sum that each index should have.
    fn rows(&mut self, table: &Definition, rows: &Rows, indexes: &[Index]) -> Option<Vec<u64>> {
        let (mut sums, mut are_sound) = (vec![0; indexes.len()], true);
        let (mut scan, mut buffer) = (rows.scan(), Vec::new());
        while let Some((rid, record)) = self.outcome(scan.next_record().map_err(Error::from))? {
            let checked = Stored::new(table, rows.pages(), rid, record).and_then(|row| {
                for position in 0..table.width() {
                    table.admit(position, row.value(position)?)?;
                }
                for (index, sum) in indexes.iter().zip(&mut sums) {
                    if let Some(key) = index.info.key_of(&row, &mut buffer)? {
                        self.add(sum, &index.truncation.apply(key), rid);
                    }
                }
                Ok(())
            });
            are_sound &= self.outcome(checked).is_some();
        }
        are_sound.then_some(sums)
    }

    fn compare(
        &mut self,
        table: &Definition,
        rows: &Rows,
        index: &Index,
        expected: u64,
    ) -> Result<()> {
        let (mut entries, mut sum) = (index.tree.range(..), 0);
        while let Some((key, rid)) = entries.next_entry()? {
            self.add(&mut sum, key, rid);
        }
        if sum != expected {
            self.name_mismatches(table, rows, index)
        } else if index.info.is_unique() {
            index.each_duplicate(table, rows, |duplicate| {
                (self.report)(duplicate);
                Ok(())
            })
        } else {
            Ok(())
        }
    }

    fn name_mismatches(&mut self, table: &Definition, rows: &Rows, index: &Index) -> Result<()> {
        let mut buffer = Vec::new();
        table.each_row(rows, |row| {
            if let Some(key) = index.info.key_of(&row, &mut buffer)?
                && !index.tree.contains(&index.truncation.apply(key), row.rid())?
            {
                (self.report)(index.mismatch(row.rid()));
            }
            Ok(())
        })?;
        let mut entries = index.tree.range(..);
        while let Some((key, rid)) = entries.next_entry()? {
            let whole = self.outcome(index.whole_key(table, rows, rid));
            if whole.is_some_and(|whole| *index.truncation.apply(&whole) != *key) {
                (self.report)(index.mismatch(rid));
            }
        }
        Ok(())
    }

    fn add(&self, sum: &mut u64, key: &[u8], rid: Rid) {
        *sum = sum.wrapping_add(self.hasher.hash_one((key, rid)));
    }

    fn outcome<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(&mut self.report).ok()
    }
}
