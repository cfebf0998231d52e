//! Crashing a disk, recovering from it, and judging what is found.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::AddAssign;

use fastrand::Rng;
use xxhash_rust::xxh3::Xxh3Default;

use crate::{Fault, Image, Mode, Result, Setup, SimDisk, Workload};

/// How many power cuts are tried at each moment.
const CUTS: usize = 4;
/// One recovery in this many is itself cut at each of its changes.
const CUT_RECOVERY_ODDS: u32 = 48;
/// One recovery in this many is repeated with a fault at each of its operations.
const FAIL_RECOVERY_ODDS: u32 = 256;

/// The digest of a backup that is not there, or is refused as unfinished.
pub(crate) const NO_COPY: u64 = 0;

/// What has been checked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// States of the disk that were recovered, verified and compared with the model. Crashes of one
    /// script that leave the same bytes count once.
    pub states: u64,
    /// Those of the states that a crash or a fault in the course of a recovery left.
    pub states_in_recovery: u64,
    /// Operations that were made to fail.
    pub faults: u64,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.states += other.states;
        self.states_in_recovery += other.states_in_recovery;
        self.faults += other.faults;
    }
}

/// What has been promised about one database.
#[derive(Clone, Debug)]
pub(crate) struct Promise {
    pub path: &'static str,
    /// [`Mode::Create`] until the database is known to exist.
    pub mode: Mode,
    /// The digest of the model after each commit. The last may be unacknowledged.
    pub commits: Vec<u64>,
    /// The last commit that must survive the process.
    pub acknowledged: usize,
    /// The last commit that must survive a power cut.
    pub durable: usize,
}

impl Promise {
    /// Nothing yet, about a database that is about to be made and will hold `empty`.
    pub fn new(path: &'static str, empty: u64) -> Promise {
        Promise { path, mode: Mode::Create, commits: vec![empty], acknowledged: 0, durable: 0 }
    }

    /// The commit that was `found`.
    ///
    /// # Panics
    /// Unless it is `least` or later.
    pub fn judge(&self, found: u64, least: usize) -> usize {
        let commit = self.commits.iter().rposition(|&digest| digest == found);
        let commit = commit.expect("the content is that of a whole number of commits");
        assert!(commit >= least, "a commit was lost: found {commit}, but {least} was promised");
        commit
    }
}

pub(crate) fn digest(model: &impl Hash) -> u64 {
    let mut hasher = Xxh3Default::new();
    model.hash(&mut hasher);
    hasher.finish()
}

/// Verifies a database, and returns the digest of its content.
pub(crate) fn inspect<W: Workload>(database: &W) -> Result<u64> {
    database.verify()?;
    Ok(digest(&W::read(&database.snapshot()?)?))
}

pub(crate) struct Examiner<W> {
    pub tally: Tally,
    pub rng: Rng,
    setup: Setup,
    /// What was found at each path, for each fingerprint of a disk.
    found: HashMap<(&'static str, u64), u64>,
    in_recovery: bool,
    workload: PhantomData<W>,
}

impl<W: Workload> Examiner<W> {
    pub fn new(setup: Setup, rng: Rng) -> Self {
        Examiner {
            tally: Tally::default(),
            rng,
            // Only the script needs a small pool.
            setup: Setup { memory: 256 * setup.page_size, ..setup },
            found: HashMap::new(),
            in_recovery: false,
            workload: PhantomData,
        }
    }

    /// Kills the process at this moment, and cuts the power in several ways.
    pub fn crash(&mut self, moment: &Image, promise: &Promise) {
        self.examine(moment, promise, promise.acknowledged);
        (0..CUTS).for_each(|_| self.cut_power(moment, promise));
    }

    fn cut_power(&mut self, moment: &Image, promise: &Promise) {
        let state = moment.cut_power(&mut self.rng);
        self.examine(&state, promise, promise.durable);
    }

    fn examine(&mut self, state: &Image, promise: &Promise, least: usize) {
        let key = (promise.path, state.fingerprint());
        if let Some(&found) = self.found.get(&key) {
            promise.judge(found, least);
            return;
        }
        let found = self.recover(state, promise).expect("a crashed database opens and verifies");
        promise.judge(found, least);
        self.found.insert(key, found);
        self.tally.states += 1;
        self.tally.states_in_recovery += u64::from(self.in_recovery);

        if !std::mem::replace(&mut self.in_recovery, true) {
            if self.rng.u32(..CUT_RECOVERY_ODDS) == 0 {
                self.cut_recovery(state, promise);
            }
            if self.rng.u32(..FAIL_RECOVERY_ODDS) == 0 {
                self.fail_recovery(state, promise, least);
            }
            self.in_recovery = false;
        }
    }

    fn recover(&mut self, state: &Image, promise: &Promise) -> Result<u64> {
        let disk = SimDisk::from(state.clone());
        if promise.commits[0] == NO_COPY && state.file("copy/manifest").is_none() {
            let opens = |mode| W::open(&disk, promise.path, mode, self.setup).is_ok();
            assert!(!opens(Mode::Read) && !opens(Mode::Write), "an unfinished copy is refused");
            return Ok(NO_COPY);
        }
        let mut read_only = None;
        if promise.mode == Mode::Write && self.rng.u8(..8) == 0 {
            let (found, history) =
                disk.record(|| inspect(&W::open(&disk, promise.path, Mode::Read, self.setup)?));
            assert_eq!(history.len(), 1, "a reader changes nothing");
            read_only = Some(found?);
        }
        let found = inspect(&self.open(&disk, promise)?)?;
        assert!(read_only.is_none_or(|seen| seen == found), "a reader sees what recovery finds");
        let image = disk.image();
        let mut files = image.paths().filter(|path| path.starts_with(promise.path));
        let is_litter = |path: &str| path.ends_with(".new") && !path.ends_with("manifest.new");
        assert!(!files.any(is_litter), "recovery clears up");
        Ok(found)
    }

    fn cut_recovery(&mut self, state: &Image, promise: &Promise) {
        let disk = SimDisk::from(state.clone());
        let (_, history) = disk.record(|| self.open(&disk, promise));
        history.iter().for_each(|moment| self.cut_power(moment, promise));
    }

    fn fail_recovery(&mut self, state: &Image, promise: &Promise, least: usize) {
        for sound in 0.. {
            let disk = SimDisk::from(state.clone());
            disk.inject(Fault::ALL[self.rng.usize(..Fault::ALL.len())], sound);
            drop(self.open(&disk, promise));
            if !disk.heal() {
                return;
            }
            self.tally.faults += 1;
            self.examine(&disk.image(), promise, least);
            self.cut_power(&disk.image(), promise);
        }
    }

    fn open(&self, disk: &SimDisk, promise: &Promise) -> Result<W> {
        W::open(disk, promise.path, promise.mode, self.setup)
    }
}
