//! Listening to the engine: keeping the counters and the log up to date, and the step that was asked for.
//!
//! Only two kinds of operation are told as a [`Story`]: the one that is looked at, and any that a power
//! cut interrupts, whose steps must be counted.

use std::any::Any;

use bufmgr::Pool;
use bufmgr::internal::Event as PoolEvent;
use ix::internal::Event as TreeEvent;
use sim::SimDisk;
use wal::Event as LogEvent;

use crate::link::Place;
use crate::power::{self, Survival};
use crate::scene::{Counters, Machine, Scene};
use crate::script::{Command, Settings};
use crate::story::{Outcome, Step, Story};

/// The word of a tree's header that names its root.
const ROOT: usize = 1;

/// One operation, at one of its steps.
pub struct Recording {
    /// How many steps it has.
    pub steps: usize,
    pub number: usize,
    pub step: Step,
    pub scene: Scene,
    pub counters_before: Counters,
}

pub struct Recorder {
    settings: Settings,
    wanted: Place,
    machine: Machine,
    /// The root as of the last checkpoint.
    checkpointed_root: u32,
    telling: Option<Telling>,
    /// What there was when the power failed. Later events do not count.
    cut: Option<Scene>,
    recording: Option<Recording>,
}

struct Telling {
    story: Story,
    is_wanted: bool,
    /// How many steps come before a power cut, if one follows.
    cut_step: Option<usize>,
    steps: usize,
    counters_before: Counters,
}

impl Recorder {
    pub fn new(settings: Settings, disk: SimDisk, wanted: Place) -> Recorder {
        let machine = Machine { key_type: settings.keys, disk, ..Machine::default() };
        Recorder {
            settings,
            wanted,
            machine,
            checkpointed_root: 0,
            telling: None,
            cut: None,
            recording: None,
        }
    }

    pub fn attach(&mut self, pool: Pool) {
        self.machine.pool = Some(pool);
    }

    /// Begins operation 0, which shows the tree that has just been made.
    pub fn start(&mut self, cut_step: Option<usize>) {
        self.machine.counters = Counters::default();
        self.begin(0, None, cut_step);
    }

    pub fn begin(&mut self, number: usize, command: Option<&Command>, cut_step: Option<usize>) {
        let is_wanted = number == self.wanted.operation;
        if is_wanted || cut_step.is_some() {
            let story = Story::new(command.cloned(), self.settings.node_keys, &self.machine);
            self.telling = Some(Telling {
                story,
                is_wanted,
                cut_step,
                steps: 0,
                counters_before: self.machine.counters,
            });
            self.tell(Story::begin);
        }
    }

    pub fn note(&mut self, event: &dyn Any) {
        if self.cut.is_some() {
            return;
        }
        let Machine { counters, log, root, disk, checkpointed, .. } = &mut self.machine;
        if let Some(event) = event.downcast_ref() {
            counters.splits += u64::from(matches!(event, &TreeEvent::Split { .. }));
            counters.borrows += u64::from(matches!(event, &TreeEvent::Shared { .. }));
            counters.merges += u64::from(matches!(event, &TreeEvent::Merged { .. }));
            self.tell(|story, machine| story.tree_event(event, machine));
        } else if let Some(event) = event.downcast_ref() {
            *match event {
                &PoolEvent::Hit => &mut counters.hits,
                PoolEvent::Loaded(_) => &mut counters.misses,
                PoolEvent::Evicting(_) => &mut counters.evictions,
            } += 1;
            self.tell(|story, machine| story.pool_event(event, machine));
        } else if let Some(event) = event.downcast_ref() {
            log.note(event);
            match event {
                LogEvent::WroteImages { images, .. } => counters.logged += images.len() as u64,
                LogEvent::Copied(pages) => counters.checkpointed += pages.len() as u64,
                LogEvent::Checkpointed(_) => {
                    (*checkpointed, self.checkpointed_root) = (disk.image(), *root)
                }
                LogEvent::ReadManifest(directory) | LogEvent::Replayed(directory) => {
                    *root = directory.files().next().map_or(0, |file| file.state.meta[ROOT] as u32);
                }
                _ => {}
            }
            self.tell(|story, machine| story.log_event(event, machine));
        }
    }

    pub fn end(&mut self, outcome: &Outcome, root: u32) {
        self.machine.root = root;
        if matches!(outcome, Outcome::RolledBack | Outcome::Recovered) {
            self.machine.log.keep_only_commits();
        }
        self.tell(|story, machine| story.end(outcome, machine));
        if self.telling.take().is_some_and(|telling| telling.cut_step.is_some())
            && self.cut.is_none()
        {
            self.cut = Some(self.machine.scene());
        }
    }

    /// Goes back to the moment of the cut, and returns the disk that it leaves.
    pub fn cut_power(&mut self, survival: Survival) -> SimDisk {
        let Scene { key_type, disk: before, mut log, counters, .. } =
            self.cut.take().expect("the operation before has ended");
        let (after, loss) = power::cut(&before, survival);
        let (root, checkpointed) =
            (self.checkpointed_root, std::mem::take(&mut self.machine.checkpointed));
        log.note_power_cut(&before, &after);
        self.machine = Machine {
            key_type,
            disk: after.into(),
            pool: None,
            log,
            root,
            counters,
            checkpointed,
            loss,
        };
        self.machine.disk.clone()
    }

    pub fn finish(&mut self) -> Recording {
        self.recording.take().expect("every operation has a step")
    }

    /// Lets the story go on, if one is being told, and takes the steps that it makes.
    fn tell(&mut self, go_on: impl FnOnce(&mut Story, &Machine)) {
        let Some(telling) = self.telling.as_mut().filter(|_| self.cut.is_none()) else { return };
        go_on(&mut telling.story, &self.machine);
        for step in telling.story.take_steps() {
            if telling.is_wanted {
                match &mut self.recording {
                    Some(recording) if telling.steps > self.wanted.step => recording.steps += 1,
                    _ => {
                        let (number, counters_before) = (telling.steps, telling.counters_before);
                        let scene = self.machine.scene();
                        self.recording = Some(Recording {
                            steps: number + 1,
                            number,
                            step,
                            scene,
                            counters_before,
                        });
                    }
                }
            }
            telling.steps += 1;
            if telling.cut_step == Some(telling.steps) {
                self.cut = Some(self.machine.scene());
                return;
            }
        }
    }
}
