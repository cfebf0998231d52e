//! The pool, the log and the disk at one moment.

use std::collections::{BTreeMap, BTreeSet};

use bufmgr::Pool;
use bufmgr::internal::{FrameInfo, frames};
use serde::Serialize;
use sim::{Image, SimDisk};

use crate::key::KeyType;
use crate::log::{DATA_FILE, Log, Record, State};
use crate::page::{PAGE_SIZE, Page};
use crate::power::Loss;

/// What has been counted since the script began.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Counters {
    pub splits: u64,
    pub borrows: u64,
    pub merges: u64,
    pub hits: u64,
    pub misses: u64,
    pub evictions: u64,
    pub logged: u64,
    pub checkpointed: u64,
}

/// The running engine, as far as it can be seen without disturbing it.
#[derive(Default)]
pub struct Machine {
    pub key_type: KeyType,
    pub disk: SimDisk,
    /// There is none during recovery.
    pub pool: Option<Pool>,
    pub log: Log,
    pub root: u32,
    pub counters: Counters,
    /// The disk as the last checkpoint left it.
    pub checkpointed: Image,
    /// What the last power cut took.
    pub loss: Loss,
}

/// A copy of that.
pub struct Scene {
    pub key_type: KeyType,
    pub disk: Image,
    pub frames: Vec<FrameInfo>,
    pub log: Log,
    pub root: u32,
    pub counters: Counters,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    DataFile,
    Log,
    Frame(u32),
}

impl Machine {
    pub fn frames(&self) -> Vec<FrameInfo> {
        self.pool.as_ref().map(frames).unwrap_or_default()
    }

    /// The pages that the open transaction has changed: they are dirty, or were evicted to the log.
    pub fn changed_pages(&self) -> Vec<u32> {
        let open = self.log.records.iter().filter(|record| record.state == State::Open);
        let evicted = open.flat_map(Record::images).map(|(page, _)| page);
        let dirty =
            self.frames().into_iter().filter(|frame| frame.is_dirty).map(|frame| frame.page.0);
        BTreeSet::from_iter(evicted.chain(dirty)).into_iter().collect()
    }

    pub fn is_half_checkpointed(&self) -> bool {
        self.disk.image().file(DATA_FILE) != self.checkpointed.file(DATA_FILE)
    }

    pub fn scene(&self) -> Scene {
        let Machine { key_type, root, counters, .. } = *self;
        Scene {
            key_type,
            disk: self.disk.image(),
            frames: self.frames(),
            log: self.log.clone(),
            root,
            counters,
        }
    }
}

impl Scene {
    /// The data file's header.
    pub fn header(&self) -> &[u8] {
        &self.data_file()[..PAGE_SIZE]
    }

    /// Each page from where the engine would take it: the pool, or else the log, or else the data file.
    pub fn pages(&self) -> BTreeMap<u32, (Page<'_>, Source)> {
        let stored = (0..).zip(self.data_file().chunks_exact(PAGE_SIZE).skip(1));
        let stored = stored.map(|(number, bytes)| (number, bytes, Source::DataFile));
        let logged = self
            .log
            .images()
            .filter_map(|(number, part)| Some((number, part.bytes(&self.disk)?, Source::Log)));
        let pooled = self.frames.iter().filter(|frame| !frame.is_superseded);
        let pooled = pooled
            .filter_map(|it| Some((it.page.0, it.bytes.as_deref()?, Source::Frame(it.number))));
        let mut pages = BTreeMap::new();
        for (number, bytes, source) in stored.chain(logged).chain(pooled) {
            pages.insert(number, (Page { bytes, key_type: self.key_type }, source));
        }
        pages
    }

    fn data_file(&self) -> &[u8] {
        self.disk.file(DATA_FILE).expect("it is made before the first step")
    }
}
