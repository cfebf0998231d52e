//! Transactions on the bare pages of a store.

use std::collections::BTreeMap;

use bufmgr::{
    Durability, PageNo, ReadPages, Snapshot, Store, StoreOptions, Transaction, WritePages,
};
use fastrand::Rng;

use super::first_fault;
use crate::{Mode, Result, Setup, SimDisk, Workload};

const NAMES: [&str; 3] = ["a", "b", "c"];

/// Creates and drops files, and appends and overwrites their pages.
pub struct Pages {
    store: Store,
    page_size: usize,
}

/// A file's first meta word, and for each page the number that fills it.
#[derive(Clone, Default, Hash)]
pub struct FileModel {
    meta: u64,
    pages: Vec<u64>,
}

impl Workload for Pages {
    type Model = BTreeMap<String, FileModel>;
    type Transaction<'a> = Transaction<'a>;
    type Snapshot = Snapshot;

    fn open(disk: &SimDisk, path: &str, mode: Mode, setup: Setup) -> Result<Self> {
        let options =
            StoreOptions::new().disk(disk.shared()).memory(setup.memory).log_limit(setup.log_limit);
        let store = match mode {
            Mode::Create => options.create(path),
            Mode::Write => options.open(path),
            Mode::Read => options.open_read_only(path),
        };
        Ok(Pages { store: store?, page_size: setup.page_size })
    }

    fn begin(&self) -> Result<Transaction<'_>> {
        Ok(self.store.begin_write()?)
    }

    fn change(&self, tx: &Transaction<'_>, model: &mut Self::Model, rng: &mut Rng) -> Result<()> {
        for _ in 0..rng.usize(1..4) {
            let name = NAMES[rng.usize(..NAMES.len())];
            if !model.contains_key(name) {
                tx.create_file(name, self.page_size << rng.u8(..2))?;
            } else if rng.u8(..8) == 0 {
                tx.drop_file(name)?;
                model.remove(name);
                continue;
            }
            change_file(&tx.file(name)?, model.entry(name.into()).or_default(), rng)?;
        }
        Ok(())
    }

    fn commit(tx: Transaction<'_>, durability: Durability) -> Result<()> {
        Ok(tx.commit_with(durability)?)
    }

    fn checkpoint(&self) -> Result<()> {
        Ok(self.store.checkpoint()?)
    }

    fn verify(&self) -> Result<()> {
        let snapshot = self.store.begin_read();
        first_fault(snapshot.file_names().flat_map(|name| snapshot.verify_file(name)))?;
        first_fault(self.store.strays()?)
    }

    fn snapshot(&self) -> Result<Snapshot> {
        Ok(self.store.begin_read())
    }

    fn read(snapshot: &Snapshot) -> Result<Self::Model> {
        let read_file = |name: &str| {
            let file = snapshot.file(name)?;
            let pages = (0..file.page_count()).map(|page| Ok(filling(&file.read(PageNo(page))?)));
            Ok((
                name.into(),
                FileModel { meta: file.meta(0), pages: pages.collect::<Result<_>>()? },
            ))
        };
        snapshot.file_names().map(read_file).collect()
    }

    fn backup(&self, path: &str) -> Result<()> {
        Ok(self.store.begin_read().backup(path)?)
    }
}

/// Changes no page, a few, or more than the pool holds.
fn change_file(file: &impl WritePages, model: &mut FileModel, rng: &mut Rng) -> Result<()> {
    model.meta = rng.u64(..);
    file.set_meta(0, model.meta);
    for _ in 0..[0, 1, 3, 24][rng.usize(..4)] {
        let number = rng.usize(..20).min(model.pages.len());
        let mut page = match model.pages.get(number) {
            None => file.append().inspect(|_| model.pages.push(0))?,
            Some(_) if rng.bool() => file.replace(PageNo(number as u32))?,
            Some(&expected) => {
                let page = file.write(PageNo(number as u32))?;
                assert_eq!(filling(&page), expected, "a transaction sees its own changes");
                page
            }
        };
        model.pages[number] = rng.u64(..);
        page.as_chunks_mut().0.fill(model.pages[number].to_le_bytes());
    }
    Ok(())
}

fn filling(page: &[u8]) -> u64 {
    assert!(page[8..] == page[..page.len() - 8], "a page is never a mix of two versions");
    u64::from_le_bytes(page.as_chunks().0[0])
}
