//! Commits, checkpoints, and recovery.

use wal::{Directory, Event as LogEvent};

use super::{Story, Subject, count, list};
use crate::log::{Content, Record, State};
use crate::power::Loss;
use crate::scene::Machine;
use crate::script::Command;
use crate::tree::{InHand, Kind};

impl Story {
    /// Makes the step, if any, that comes before the engine does anything.
    pub fn begin(&mut self, machine: &Machine) {
        let changed = machine.changed_pages();
        let sentence = match self.command {
            Some(Command::Commit) if !changed.is_empty() => {
                format!(
                    "The transaction has changed {}, and a power cut would still undo all that.",
                    pages(&changed)
                )
            }
            Some(Command::Rollback) if !changed.is_empty() => {
                format!(
                    "The transaction has changed {}, but only in copies, so it has overwritten nothing.",
                    pages(&changed)
                )
            }
            Some(Command::Checkpoint) if changed.is_empty() && !machine.log.records.is_empty() => {
                let commits = count(machine.log.records.len(), "commit");
                return self.say_of_log(format!("The log has {commits} that the data file lacks, and only a checkpoint keeps it from growing for ever."));
            }
            Some(Command::Crash { .. }) => return self.power_failed(machine),
            _ => return,
        };
        self.mark_all(changed);
        self.say_of(Subject::Pool, None, sentence);
    }

    pub fn log_event(&mut self, event: &LogEvent, machine: &Machine) {
        let sentence = match event {
            LogEvent::WroteImages { images, .. } => {
                let written = Vec::from_iter(images.iter().map(|(page, _)| page.0));
                match written[..] {
                    [] => return,
                    [page] if !matches!(self.command, Some(Command::Commit)) => return self.wrote_victim(page),
                    _ => format!("The pool appends to the log an image of what is dirty, {}, and leaves the data file as it was.", pages(&written)),
                }
            }
            LogEvent::WroteRecord { .. } => {
                "The record gets a body and a head, whose checksums vouch for every image, but none of this is sure to be on the disk yet.".into()
            }
            LogEvent::SyncedLog(commit) => {
                format!("The log is synced, which is the moment of commit {}: from now on it survives a power cut.", commit.0)
            }
            LogEvent::Copied(copied) => {
                let copied = Vec::from_iter(copied.iter().map(|page| page.0));
                self.mark_all(copied.clone());
                format!("The newest image of {} is copied from the log to its place in the data file.", each_page(&copied))
            }
            LogEvent::SyncedFile => {
                "The data file is synced, for the log may be given up only once the copies are safe.".into()
            }
            LogEvent::Checkpointed(commit) => {
                self.marks.clear();
                format!("The manifest, a small file where recovery starts, now says that the data file has commit {}, so the log's records are no longer needed.", commit.0)
            }
            LogEvent::ReadManifest(Directory { commit, .. }) => {
                let (commit, next) = (commit.0, commit.0 + 1);
                format!("Recovery reads the manifest, by which the data file has commit {commit}, so it looks in the log for commit {next}.")
            }
            LogEvent::Replayed(Directory { commit, .. }) => {
                let record = machine.log.records.iter().find(|record| record.commit == commit.0);
                let images = Vec::from_iter(record.into_iter().flat_map(Record::images).map(|(page, _)| page));
                self.redraw(machine, InHand::Nothing);
                self.mark_all(images.clone());
                format!("The record of commit {} is whole, as its checksums show, so it counts, and brings back {}.", commit.0, pages(&images))
            }
            LogEvent::Torn(page) => {
                self.marks.clear();
                format!("The next record has its head and body, but its image of page {page} fails the checksum: the record is torn.")
            }
            LogEvent::ReplayEnded => {
                self.marks.clear();
                replay_ended(machine).into()
            }
        };
        self.say_of_log(sentence);
    }

    fn power_failed(&mut self, machine: &Machine) {
        let Loss { unsynced, lost } = machine.loss;
        let disk = match (unsynced, lost) {
            (0, _) => "but the log and the data file have nothing unsynced to lose".into(),
            (_, 0) => format!(
                "but by luck the disk keeps the {} that no sync had made safe",
                count(unsynced, "sector")
            ),
            _ if lost == unsynced => {
                format!(
                    "and the disk loses every write that was not synced: {}",
                    count(lost, "sector")
                )
            }
            _ => format!(
                "and the disk loses {lost} of the {unsynced} sectors that were written but not synced"
            ),
        };
        self.say_of_log(format!("The power fails: all that was in the pool is gone, {disk}."));
        let sentence = if machine.is_half_checkpointed() {
            "This is what the data file holds: a checkpoint had begun to overwrite it, so it is not to be trusted without the log."
        } else {
            "This is the tree in the data file alone, which has not changed since the last checkpoint."
        };
        for (&page, _) in self.tree.clone().nodes.iter().filter(|(_, node)| node.is_missing) {
            self.marks.entry(page).or_default().tag = Some("no node");
        }
        self.say_of_log(sentence);
    }

    pub(super) fn committed(&mut self, machine: &Machine) {
        self.redraw(machine, InHand::Nothing);
        let sentence = "The commit returns, and the pool drops any old versions of those pages, which nobody can ask for now.";
        self.say_of(Subject::Pool, None, sentence);
    }

    pub(super) fn rolled_back(&mut self, machine: &Machine) {
        self.redraw(machine, InHand::Nothing);
        let sentence = format!(
            "The pool drops the copies and their old versions, so the tree is read as commit {} left it, with nothing to undo.",
            machine.log.last_commit()
        );
        self.say_of(Subject::Pool, None, sentence);
    }

    pub(super) fn unchanged(&mut self) {
        self.say_of_log(
            "The transaction has changed nothing, so there is nothing to write or to throw away.",
        );
    }

    pub(super) fn blocked(&mut self) {
        self.say_of_log(
            "A checkpoint must wait until the open transaction ends, so commit or roll back first.",
        );
    }

    pub(super) fn checkpointed(&mut self, machine: &Machine) {
        let commit = machine.log.checkpointed;
        self.say_of_log(format!("The data file alone holds the whole tree as of commit {commit}, so recovery would have nothing to redo."));
    }

    pub(super) fn recovered(&mut self, machine: &Machine) {
        self.redraw(machine, InHand::Nothing);
        let commit = machine.log.last_commit();
        self.say_of_log(format!("Recovery is done: the tree is exactly that of commit {commit}, with an empty log and an empty pool."));
    }

    fn mark_all(&mut self, pages: Vec<u32>) {
        self.marks.clear();
        for page in pages {
            self.mark(page, Kind::Changed);
        }
    }

    fn say_of_log(&mut self, sentence: impl Into<String>) {
        self.say_of(Subject::Log, None, sentence);
    }
}

/// Why recovery goes no further.
fn replay_ended(machine: &Machine) -> &'static str {
    let Some(record) = machine.log.records.iter().find(|record| record.state == State::Ignored)
    else {
        return "The log has no further record, so the replay ends.";
    };
    let has = |content| record.parts.iter().any(|part| part.content == content && !part.is_lost);
    match (has(Content::Head), has(Content::Body)) {
        (false, _) => {
            "The next record has no head on the disk, so its transaction never committed, and recovery ignores it."
        }
        (true, false) => {
            "The next record's body fails the checksum in its head: the record is torn, and recovery ignores all of it."
        }
        (true, true) => {
            "A commit counts in whole or not at all, so recovery ignores all of that record."
        }
    }
}

/// Such as "page 1" or "pages 1 and 2".
fn pages(numbers: &[u32]) -> String {
    format!("page{} {}", if numbers.len() == 1 { "" } else { "s" }, list(numbers))
}

fn each_page(numbers: &[u32]) -> String {
    format!("{}{}", if numbers.len() == 1 { "" } else { "each of " }, pages(numbers))
}
