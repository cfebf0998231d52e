//! Playing one script under every crash and every fault.

use std::sync::Arc;

use fastrand::Rng;
use parking_lot::Mutex;

use crate::examiner::Examiner;
use crate::script::{Run, Saboteur, Step, compose};
use crate::{Fault, Operation, Setup, SimDisk, Tally, Workload};

/// The share of the changes after a fault at which the disk also crashes.
const SHARE_AFTER_FAULT: f32 = 0.03;

/// A seeded script of transactions, snapshots, checkpoints and restarts that ends in a backup.
///
/// Its methods panic, and name the seed, if a promise is broken.
///
/// ```
/// let mut exploration = sim::Exploration::<sim::Pages>::new(7, 5);
/// exploration.crash_at_every_change();
/// assert!(exploration.tally().states > 50);
/// ```
pub struct Exploration<W> {
    seed: u64,
    setup: Setup,
    script: Vec<(Step, u64)>,
    examiner: Examiner<W>,
    /// The fault being tried, and how many operations come before it.
    fault: Option<(Fault, u64)>,
}

impl<W: Workload> Exploration<W> {
    /// Composes a script of this many steps.
    pub fn new(seed: u64, steps: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (setup, script) = (Setup::pick(&mut rng), compose(steps, &mut rng));
        Exploration { seed, setup, script, examiner: Examiner::new(setup, rng), fault: None }
    }

    /// What has been checked so far.
    pub fn tally(&self) -> Tally {
        self.examiner.tally
    }

    /// Plays the script, and before each change to the disk kills the process and cuts the power.
    pub fn crash_at_every_change(&mut self) {
        self.crash_at_every_change_of(SimDisk::default());
    }

    /// Does the same on a given disk, which must be empty.
    pub fn crash_at_every_change_of(&mut self, disk: SimDisk) {
        self.play(disk, 1.0);
    }

    /// Plays the script once for each operation, which fails. The step must then work when it is
    /// repeated, and crashes on the way must lose nothing.
    pub fn fail_every_operation(&mut self) {
        for (sound, operation) in (0..).zip(self.operations()) {
            let faults: &[Fault] = match operation {
                Operation::Create | Operation::Write => &Fault::ALL,
                _ => &[Fault::Fail, Fault::Broken],
            };
            let fault = faults[self.examiner.rng.usize(..faults.len())];
            let disk = SimDisk::default();
            disk.inject(fault, sound);
            self.fault = Some((fault, sound));
            self.play(disk, SHARE_AFTER_FAULT);
        }
        self.fault = None;
    }

    /// The operations of the script when nothing fails.
    fn operations(&mut self) -> Vec<Operation> {
        let (disk, seen) = (SimDisk::default(), Arc::new(Mutex::new(Vec::new())));
        let watcher = seen.clone();
        disk.watch(move |operation| watcher.lock().push(operation));
        // A fault that never comes, so that nothing is recorded.
        disk.inject(Fault::Fail, u64::MAX);
        self.play(disk, 0.0);
        std::mem::take(&mut seen.lock())
    }

    fn play(&mut self, disk: SimDisk, share: f32) {
        let saboteur = Saboteur { disk: disk.clone(), examiner: &mut self.examiner, share };
        let mut run = Run::new(saboteur, self.setup);
        for &(step, seed) in &self.script {
            let outcome = run.perform(step, seed);
            if !disk.heal() {
                outcome.expect("a step works on a sound disk");
                continue;
            }
            run.resume().expect("the database works again once the fault has ended");
            if let Err(error) = outcome {
                assert!(!error.to_string().contains("damaged"), "a fault is no damage: {error}");
                // A backup that failed at its very end is whole, and is not overwritten.
                let refused = run.perform(step, seed).err().map(|error| error.to_string());
                assert!(
                    refused.as_ref().is_none_or(|error| error == "copy: exists already"),
                    "a failed step can be repeated: {refused:?}"
                );
            }
            drop(run);
            self.examiner.tally.faults += 1;
            return;
        }
    }
}

impl<W> Drop for Exploration<W> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let Exploration { seed, setup, script, fault, .. } = self;
            eprintln!("seed {seed}, {} steps, {setup:?}, fault {fault:?}", script.len() - 2);
        }
    }
}
