//! Running a script on the engine.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Bound;
use std::rc::Rc;

use anyhow::{Result, bail};
use bufmgr::{ReadPages, Store, StoreOptions, Transaction, TransactionFile};
use ix::{Encoded, Index, IndexOptions, PageNo, Rid, SlotNo};
use sim::SimDisk;

use crate::key::{Key, KeyType};
use crate::link::Place;
use crate::log::FOLDER;
use crate::page::PAGE_SIZE;
use crate::power::Survival;
use crate::recorder::{Recorder, Recording};
use crate::script::{Command, Script};
use crate::story::Outcome;

const INDEX: &str = "index";

struct Player<'s> {
    script: &'s Script,
    /// The number of the operation that is being played.
    number: usize,
    last: usize,
    recorder: Rc<RefCell<Recorder>>,
    /// There is no table, so each key is given a made-up RID when the script first inserts it.
    rids: BTreeMap<&'s Key, Rid>,
}

/// Plays a script through the operation of `place`, and returns the steps of that one.
pub fn play(script: &Script, place: Place) -> Result<Recording> {
    let (disk, last) = (SimDisk::default(), place.operation);
    let recorder = Rc::new(RefCell::new(Recorder::new(script.settings, disk.clone(), place)));
    let observer = recorder.clone();
    pf::internal::observe(Some(Box::new(move |event| observer.borrow_mut().note(event))));
    let outcome =
        Player { script, number: 0, last, recorder: recorder.clone(), rids: BTreeMap::new() }
            .run(disk);
    pf::internal::observe(None);
    outcome.map(|()| recorder.borrow_mut().finish())
}

impl<'s> Player<'s> {
    fn run(&mut self, disk: SimDisk) -> Result<()> {
        let options = StoreOptions::new().memory(self.script.settings.frames * PAGE_SIZE);
        let mut store = options.clone().disk(disk.shared()).create(FOLDER)?;
        self.create_index(&store)?;
        self.recorder.borrow_mut().start(self.cut_step());
        let mut outcome = Outcome::Created;
        while let Some(survival) = self.run_with_power(&store, outcome)? {
            // The old engine runs on unobserved, on a disk that nobody will look at again.
            drop(store);
            let disk = self.recorder.borrow_mut().cut_power(survival);
            self.begin();
            store = options.clone().disk(disk.shared()).open(FOLDER)?;
            outcome = Outcome::Recovered;
        }
        Ok(())
    }

    /// Makes the empty tree, and checks that every key of the script would fit it.
    fn create_index(&self, store: &Store) -> Result<()> {
        let (tx, settings) = (store.begin_write()?, self.script.settings);
        let key_type =
            if settings.keys == KeyType::Numbers { ix::KeyType::I32 } else { ix::KeyType::Text };
        let options =
            IndexOptions::new().key_type(key_type).unique(true).node_keys(settings.node_keys);
        let limit = options.create::<Encoded, _>(tx.create_file(INDEX, PAGE_SIZE)?)?.max_key_len();
        let keys = self.script.operations.iter().filter_map(|operation| operation.command.key());
        if let Some((key, len)) =
            keys.map(|key| (key, key.encode().len())).find(|&(_, len)| len > limit)
        {
            bail!(
                "The key {key} has {len} bytes. With {} keys in a node, the most is {limit}.",
                settings.node_keys
            );
        }
        tx.commit()?;
        Ok(store.checkpoint()?)
    }

    /// Ends the operation that opened the store, and plays on until the end or a power cut.
    fn run_with_power(&mut self, store: &Store, mut outcome: Outcome) -> Result<Option<Survival>> {
        self.recorder.borrow_mut().attach(store.pool().clone());
        let mut tx = store.begin_write()?;
        loop {
            let root = open(&tx)?.inspect().root();
            self.recorder.borrow_mut().end(&outcome, root.0);
            if self.number == self.last {
                return Ok(None);
            }
            let command = &self.script.operations[self.number].command;
            if let Command::Crash { survival, .. } = *command {
                return Ok(Some(survival));
            }
            self.begin();
            (tx, outcome) = self.execute(store, tx, command)?;
        }
    }

    fn begin(&mut self) {
        let command = &self.script.operations[self.number].command;
        self.number += 1;
        self.recorder.borrow_mut().begin(self.number, Some(command), self.cut_step());
    }

    /// If a power cut follows the current operation, how many of its steps come before that.
    fn cut_step(&self) -> Option<usize> {
        match self.script.operations.get(self.number)?.command {
            Command::Crash { at, .. } => Some(at.unwrap_or(usize::MAX)),
            _ => None,
        }
    }

    /// Runs a command, and returns the transaction that is open after it.
    fn execute<'t>(
        &mut self,
        store: &'t Store,
        tx: Transaction<'t>,
        command: &'s Command,
    ) -> Result<(Transaction<'t>, Outcome)> {
        let has_changes = tx.file(INDEX)?.changes() > 0;
        let outcome = match command {
            Command::Commit | Command::Rollback if !has_changes => {
                return Ok((tx, Outcome::Unchanged));
            }
            Command::Checkpoint if has_changes => return Ok((tx, Outcome::Blocked)),
            Command::Commit => tx.commit().map(|()| Outcome::Committed)?,
            Command::Rollback => {
                tx.roll_back();
                Outcome::RolledBack
            }
            Command::Checkpoint => {
                tx.roll_back();
                store.checkpoint().map(|()| Outcome::Checkpointed)?
            }
            _ => {
                let outcome = self.use_index(&open(&tx)?, command)?;
                return Ok((tx, outcome));
            }
        };
        Ok((store.begin_write()?, outcome))
    }

    fn use_index(
        &mut self,
        index: &Index<Encoded, TransactionFile<'_>>,
        command: &'s Command,
    ) -> Result<Outcome> {
        let next_rid = Rid::new(PageNo(1), SlotNo(self.rids.len() as u32));
        let outcome = match command {
            Command::Insert(key) => index
                .insert(&key.encode(), *self.rids.entry(key).or_insert(next_rid))
                .map(|()| Outcome::Inserted),
            Command::Delete(key) => index
                .delete(&key.encode(), *self.rids.get(key).unwrap_or(&next_rid))
                .map(|()| Outcome::Deleted),
            Command::Search(key) => {
                index.get(&key.encode()).map(|rid| rid.map_or(Outcome::Absent, Outcome::Found))
            }
            Command::Scan(low, high) => {
                let ends = [low, high].map(|key| key.as_ref().map(Key::encode));
                let [low, high] = ends
                    .each_ref()
                    .map(|key| key.as_deref().map_or(Bound::Unbounded, Bound::Included));
                let keys = index
                    .range((low, high))
                    .map(|entry| Ok(self.script.settings.keys.decode(&entry?.0)));
                keys.collect::<ix::Result<_>>().map(Outcome::Scanned)
            }
            Command::Commit | Command::Rollback | Command::Checkpoint | Command::Crash { .. } => {
                unreachable!("it is not the index's")
            }
        };
        match outcome {
            Err(ix::Error::DuplicateKey { .. }) => Ok(Outcome::Duplicate),
            Err(ix::Error::NoSuchEntry { .. }) => Ok(Outcome::Absent),
            outcome => Ok(outcome?),
        }
    }
}

fn open<'t>(tx: &'t Transaction<'_>) -> Result<Index<Encoded, TransactionFile<'t>>> {
    Ok(Index::open(tx.file(INDEX)?)?)
}
