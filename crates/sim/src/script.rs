//! The life of one database: its steps, and what each of them promises.

use std::collections::VecDeque;

use bufmgr::Durability;
use fastrand::Rng;

use crate::examiner::{Examiner, NO_COPY, Promise, digest, inspect};
use crate::{Mode, Result, Setup, SimDisk, Workload};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// Closes the database if it is open, and opens or creates it.
    Reopen,
    /// Kills the writer, cuts the power too if so marked, and goes on with what is recovered.
    Crash {
        power_cut: bool,
    },
    Commit(Durability),
    RollBack,
    Checkpoint {
        compact: bool,
    },
    /// Takes a snapshot, which holds checkpoints back.
    BeginRead,
    /// Reads the oldest snapshot, and drops it.
    EndRead,
    /// Takes a snapshot in a second process, which outlives the writer.
    BeginOutsideRead,
    /// Reads that process's oldest snapshot, and drops it.
    EndOutsideRead,
    Backup,
}

/// Random steps, each with the seed of its own choices.
pub(crate) fn compose(steps: usize, rng: &mut Rng) -> Vec<(Step, u64)> {
    let middle = (0..steps).map(|_| match rng.u8(..30) {
        0 => Step::Reopen,
        1 => Step::Crash { power_cut: rng.bool() },
        2 => Step::Checkpoint { compact: rng.bool() },
        3..5 => Step::RollBack,
        5..7 => Step::BeginRead,
        7..10 => Step::EndRead,
        10..16 => Step::Commit(Durability::Unsynced),
        16..18 => Step::BeginOutsideRead,
        18..21 => Step::EndOutsideRead,
        21 => Step::Crash { power_cut: false },
        _ => Step::Commit(Durability::Synced),
    });
    let all: Vec<Step> = [Step::Reopen].into_iter().chain(middle).chain([Step::Backup]).collect();
    all.into_iter().map(|step| (step, rng.u64(..))).collect()
}

/// Crashes the disk behind an action's back.
pub(crate) struct Saboteur<'e, W> {
    pub disk: SimDisk,
    pub examiner: &'e mut Examiner<W>,
    /// The share of an action's changes at which it crashes. It always does at the end.
    pub share: f32,
}

impl<W: Workload> Saboteur<'_, W> {
    fn during<T>(&mut self, promise: &Promise, action: impl FnOnce() -> T) -> T {
        let (outcome, history) = self.disk.record(action);
        for (position, moment) in (1..).zip(&history) {
            if position == history.len() || self.examiner.rng.f32() < self.share {
                self.examiner.crash(moment, promise);
            }
        }
        outcome
    }
}

/// Snapshots, oldest first, each with the digest that it must have.
type Snapshots<W> = VecDeque<(<W as Workload>::Snapshot, u64)>;

fn end_read<W: Workload>(snapshots: &mut Snapshots<W>) -> Result<()> {
    if let Some((snapshot, seen)) = snapshots.pop_front() {
        assert_eq!(
            digest(&W::read(&snapshot)?),
            seen,
            "a snapshot is of the last commit, for good"
        );
    }
    Ok(())
}

/// A script being played.
pub(crate) struct Run<'e, W: Workload> {
    saboteur: Saboteur<'e, W>,
    setup: Setup,
    database: Option<W>,
    readers: Snapshots<W>,
    /// The second process, which only reads, and its snapshots.
    outside: Option<W>,
    outside_readers: Snapshots<W>,
    /// The model after each of the promise's commits.
    models: Vec<W::Model>,
    promise: Promise,
}

impl<'e, W: Workload> Run<'e, W> {
    pub fn new(saboteur: Saboteur<'e, W>, setup: Setup) -> Self {
        let empty = W::Model::default();
        let promise = Promise::new("db", digest(&empty));
        Run {
            saboteur,
            setup,
            database: None,
            readers: VecDeque::new(),
            outside: None,
            outside_readers: VecDeque::new(),
            models: vec![empty],
            promise,
        }
    }

    pub fn perform(&mut self, step: Step, seed: u64) -> Result<()> {
        let rng = &mut Rng::with_seed(seed);
        let Run { saboteur, database: Some(database), promise, .. } = self else {
            return self.reopen();
        };
        match step {
            Step::Reopen => self.reopen()?,
            Step::Crash { power_cut } => self.crash(power_cut, rng)?,
            Step::Commit(durability) => self.transact(Some(durability), rng)?,
            Step::RollBack => self.transact(None, rng)?,
            Step::Checkpoint { compact } => {
                let action = if compact { W::compact } else { W::checkpoint };
                saboteur.during(promise, || action(database))?;
                promise.durable = promise.acknowledged;
            }
            Step::BeginRead => {
                let seen = promise.commits[promise.acknowledged];
                self.readers.push_back((database.snapshot()?, seen));
            }
            Step::EndRead => end_read::<W>(&mut self.readers)?,
            Step::BeginOutsideRead => {
                let outside = match &mut self.outside {
                    Some(outside) => outside,
                    none => {
                        none.insert(W::open(&saboteur.disk, promise.path, Mode::Read, self.setup)?)
                    }
                };
                let seen = promise.commits[promise.acknowledged];
                self.outside_readers.push_back((outside.snapshot()?, seen));
            }
            Step::EndOutsideRead => end_read::<W>(&mut self.outside_readers)?,
            Step::Backup => {
                let mut copy = Promise { mode: Mode::Write, ..Promise::new("copy", NO_COPY) };
                copy.commits.push(promise.commits[promise.acknowledged]);
                saboteur.during(&copy, || database.backup(copy.path))?;
                let made = Promise { acknowledged: 1, durable: 1, ..copy };
                saboteur.during(&made, || ());
            }
        }
        Ok(())
    }

    /// Checks the database after a fault has ended, and reopens it if it refuses to write.
    pub fn resume(&mut self) -> Result<()> {
        let Some(database) = self.database.as_ref().filter(|database| database.begin().is_ok())
        else {
            return self.reopen();
        };
        let found = inspect(database)?;
        self.forbid_commits_after(self.promise.acknowledged);
        self.promise.judge(found, self.promise.acknowledged);
        self.saboteur.during(&self.promise, || ());
        Ok(())
    }

    fn transact(&mut self, ending: Option<Durability>, rng: &mut Rng) -> Result<()> {
        let Run { saboteur, database, promise, models, .. } = self;
        let database = database.as_ref().expect("it is open");
        let mut model = models[promise.acknowledged].clone();
        let tx = saboteur.during(promise, || {
            let tx = database.begin()?;
            database.change(&tx, &mut model, rng).map(|()| tx)
        })?;
        let Some(durability) = ending else {
            saboteur.during(promise, || drop(tx));
            return Ok(());
        };
        promise.commits.push(digest(&model));
        models.push(model);
        saboteur.during(promise, || W::commit(tx, durability))?;
        promise.acknowledged += 1;
        if durability == Durability::Synced {
            promise.durable = promise.acknowledged;
        }
        saboteur.during(promise, || ());
        Ok(())
    }

    fn crash(&mut self, power_cut: bool, rng: &mut Rng) -> Result<()> {
        let mut image = self.saboteur.disk.image();
        if power_cut {
            image = image.cut_power(rng);
            self.promise.acknowledged = self.promise.durable;
            (self.outside, self.outside_readers) = Default::default();
        }
        self.readers.clear();
        self.database = None;
        self.saboteur.disk.restart(image);
        self.reopen()
    }

    fn reopen(&mut self) -> Result<()> {
        let Run { saboteur, database, readers, promise, setup, .. } = self;
        let disk = saboteur.disk.clone();
        let opened = saboteur.during(promise, || {
            readers.clear();
            *database = None;
            W::open(&disk, promise.path, promise.mode, *setup)
        })?;
        let commit = promise.judge(inspect(&opened)?, promise.acknowledged);
        (promise.mode, promise.durable) = (Mode::Write, commit);
        *database = Some(opened);
        self.forbid_commits_after(commit);
        self.saboteur.during(&self.promise, || ());
        Ok(())
    }

    /// From now on, no commit after this one may ever be found.
    fn forbid_commits_after(&mut self, commit: usize) {
        self.promise.acknowledged = commit;
        self.promise.commits.truncate(commit + 1);
        self.models.truncate(commit + 1);
    }
}
