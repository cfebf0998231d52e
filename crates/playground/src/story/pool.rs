//! Misses and evictions.

use bufmgr::internal::Event;

use super::reshaping::Reshaping;
use super::{Story, Subject};
use crate::scene::Machine;
use crate::script::Command;

const VICTIM: &str = "the least recently used that is not pinned";

impl Story {
    pub fn pool_event(&mut self, event: &Event, machine: &Machine) {
        match *event {
            Event::Hit => {}
            Event::Loaded(page) => self.loaded(page.0, machine),
            Event::Evicting(frame) => self.evicting(frame, machine),
        }
    }

    fn loaded(&mut self, page: u32, machine: &Machine) {
        let is_logged = machine.log.images().any(|(logged, _)| logged == page);
        let source =
            if is_logged { "the log, which has its newest image" } else { "the data file" };
        let purpose = self.purpose(page);
        let sentence = format!(
            "Page {page} is needed {purpose}, but is not in the pool: a miss, so it is read from {source}."
        );
        self.say_of(Subject::Pool, Some(page), sentence);
    }

    /// Why the engine reads a page. Once a search has reached its leaf, only a change of shape reads more.
    fn purpose(&self, page: u32) -> &'static str {
        let is_scan = matches!(self.command, Some(Command::Scan(..)));
        let Some((leaf, _)) = self.place.filter(|_| !is_scan) else { return "next" };
        let is_insert = matches!(self.command, Some(Command::Insert(_)));
        if page == leaf || self.path.contains(&page) {
            "again, as the change may spread up the path"
        } else if !self.tree.nodes.contains_key(&page) {
            "for a new node, as it was freed earlier"
        } else if is_insert || matches!(self.reshaping, Some(Reshaping::Merged { .. })) {
            "to correct its link to the previous leaf"
        } else {
            "to see whether it can spare a key"
        }
    }

    pub(super) fn wrote_victim(&mut self, page: u32) {
        self.has_written_victim = true;
        let sentence = format!(
            "The pool must evict page {page}, {VICTIM}, but it is dirty, so first it goes to the log, where it counts only after a commit."
        );
        self.say_of(Subject::Pool, Some(page), sentence);
    }

    fn evicting(&mut self, number: u32, machine: &Machine) {
        let frame = machine.frames().into_iter().find(|frame| frame.number == number);
        let frame = frame.expect("a victim holds a page");
        let (page, old) =
            (frame.page.0, if frame.is_superseded { "the old version of " } else { "" });
        let sentence = if std::mem::take(&mut self.has_written_victim) {
            format!("Now that page {page} is clean, the pool can evict it.")
        } else {
            format!(
                "A frame is needed and none is free, so the pool evicts {old}page {page}, {VICTIM}."
            )
        };
        self.say_of(Subject::Pool, Some(page), sentence);
    }
}
