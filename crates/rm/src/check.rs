//! Looking for damage in a whole database.
//!
//! An index agrees with its table if both give the same set of (key, RID). Each set is summed up as it
//! is scanned, under a hash with a random key, so sets that differ have equal sums once in 2^64 checks.
//! Only if the sums differ is each entry looked up, to name the rows.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};
use std::ops::Bound::Unbounded;
use std::sync::Arc;

use bufmgr::{ReadPages, SnapshotFile};
use rbf::Rid;

use crate::catalog::SYSTEM;
use crate::catalog::definition::Definition;
use crate::index::OpenIndex;
use crate::{Database, Error, IndexInfo, Result, Snapshot, Table};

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
    pub fn check_with(&self, report: impl FnMut(Error)) {
        let files = self.store.begin_read();
        let unchecked = files.file_names().map(str::to_owned).collect();
        let mut check =
            Check { files: files.clone(), unchecked, report, hasher: RandomState::new() };
        let mut catalog_is_sound = true;
        let bare = Snapshot { files: files.clone(), catalog: Arc::default(), sort_memory: 0 };
        for system in SYSTEM.iter().filter(|system| files.has_file(&system.file)) {
            catalog_is_sound &= check.table(&bare, system);
        }
        let read_anew = || self.snapshot_of(files.clone(), Arc::default());
        let snapshot = catalog_is_sound.then(|| check.outcome(read_anew())).flatten();
        if let Some(snapshot) = &snapshot {
            for table in snapshot.catalog.tables.values() {
                check.table(snapshot, table);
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
    fn table(&mut self, snapshot: &Snapshot, definition: &Arc<Definition>) -> bool {
        let table = self.file(&definition.file, || {
            let table = Table::open(snapshot.clone(), definition.clone())?;
            let faults = table.rows.verify().into_iter().map(Error::from).collect();
            Ok((table, faults))
        });
        let indexes: Vec<_> =
            definition.indexes.values().filter_map(|info| self.tree(snapshot, info)).collect();
        let Some(table) = table else { return false };
        let Some(sums) = self.rows(&table, &indexes) else { return false };
        for (index, sum) in indexes.iter().zip(sums) {
            let compared = self.compare(&table, index, sum);
            self.outcome(compared);
        }
        true
    }

    fn tree(&mut self, snapshot: &Snapshot, info: &IndexInfo) -> Option<OpenIndex<SnapshotFile>> {
        self.file(&info.file(), || {
            let index = OpenIndex::open(snapshot, info)?;
            let faults = ix::Inspector::open(index.tree.file())?.verify();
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
    fn rows(&mut self, table: &Table, indexes: &[OpenIndex<SnapshotFile>]) -> Option<Vec<u64>> {
        let (mut sums, mut are_sound) = (vec![0; indexes.len()], true);
        let mut scan = table.rows.scan();
        while let Some((rid, record)) = self.outcome(scan.next_record().map_err(Error::from))? {
            let checked = table.stored(rid, record).and_then(|row| {
                (0..table.definition.width())
                    .try_for_each(|position| row.value(position).map(drop))?;
                for (index, sum) in indexes.iter().zip(&mut sums) {
                    if let Some(key) = row.key(index.info.position)? {
                        self.add(sum, &index.clip.apply(&key), rid);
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
        table: &Table,
        index: &OpenIndex<SnapshotFile>,
        expected: u64,
    ) -> Result<()> {
        let (mut entries, mut sum) = (index.tree.entries(&(Unbounded, Unbounded)), 0);
        while let Some((key, rid)) = entries.next(false)? {
            self.add(&mut sum, &key, rid);
        }
        if sum != expected {
            self.name_mismatches(table, index)
        } else if index.info.is_unique() {
            index.each_duplicate(table, |duplicate| {
                (self.report)(duplicate);
                Ok(())
            })
        } else {
            Ok(())
        }
    }

    fn name_mismatches(&mut self, table: &Table, index: &OpenIndex<SnapshotFile>) -> Result<()> {
        table.each_row(|row| {
            if let Some(key) = row.key(index.info.position)?
                && !index.tree.contains(&index.clip.apply(&key), row.rid())?
            {
                (self.report)(index.mismatch(row.rid()));
            }
            Ok(())
        })?;
        let mut entries = index.tree.entries(&(Unbounded, Unbounded));
        while let Some((key, rid)) = entries.next(false)? {
            let whole = self.outcome(index.whole_key(table, rid));
            if whole.is_some_and(|whole| *index.clip.apply(&whole) != *key) {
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
