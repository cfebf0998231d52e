//! The way from the root to a leaf, and along the leaves.

use std::ops::Range;

use ix::Rid;

use super::{Story, count, list};
use crate::key::Key;
use crate::script::Command;
use crate::tree::Kind;

impl Story {
    pub(super) fn chose(&mut self, page: u32, slot: usize) {
        self.path.push(page);
        let node = self.node(page).clone();
        let (child, sought) = (node.children[slot], self.sought());
        let reason = match (sought, neighbours(&node.keys, slot)) {
            (None, _) => "The scan starts at the least key, so it follows the first pointer".into(),
            (Some(key), [None, Some(high)]) => {
                format!(
                    "{key} is less than {high}, so the search follows the pointer on the left of {high}"
                )
            }
            (Some(key), [Some(low), _]) if key == *low => {
                format!(
                    "{key} equals a separator, and an equal key goes right, so the search follows the pointer on its right"
                )
            }
            (Some(key), [Some(low), None]) => {
                format!(
                    "{key} is greater than {low}, so the search follows the pointer on the right of {low}"
                )
            }
            (Some(key), [Some(low), Some(high)]) => {
                format!(
                    "{key} lies between {low} and {high}, so the search follows the pointer between them"
                )
            }
            (Some(_), [None, None]) => unreachable!("between operations, a branch has a key"),
        };
        let is_compared = self.sought().is_some();
        let mark = self.mark(page, Kind::Lit);
        mark.bounds = (slot.saturating_sub(1)..node.keys.len().min(slot + 1))
            .filter(|_| is_compared)
            .collect();
        mark.to = vec![child];
        self.say(page, format!("{reason}, from page {page} to page {child}."));
    }

    /// The key that leads the way down.
    fn sought(&self) -> Option<Key> {
        match &self.command {
            Some(Command::Scan(low, _)) => low.clone(),
            _ => Some(self.key()),
        }
    }

    pub(super) fn reached(&mut self, page: u32, at: usize) {
        self.place = Some((page, at));
        self.mark(page, Kind::Lit);
        let key = self.key();
        let sentence = if page == self.tree.root {
            format!(
                "The tree has only its root, page {page}, so that is the leaf where {key} belongs."
            )
        } else {
            format!("The search has reached a leaf, page {page}, and no other leaf can hold {key}.")
        };
        self.say(page, sentence);
    }

    pub(super) fn found(&mut self, rid: Rid) {
        let (page, key) = (self.light_key(), self.key());
        self.say(page, format!("Found: the leaf holds {key} with the RID {rid}, which is the address of its record."));
    }

    pub(super) fn duplicate(&mut self) {
        let (page, key) = (self.light_key(), self.key());
        self.say(
            page,
            format!(
                "The leaf has {key} already, and this tree's keys are unique, so nothing changes."
            ),
        );
    }

    pub(super) fn absent(&mut self) {
        let ((page, at), key) = (self.place(), self.key());
        let place = match neighbours(&self.node(page).keys, at) {
            [None, None] => "that leaf is empty".into(),
            [None, Some(high)] => format!("it would stand here, before {high}"),
            [Some(low), None] => format!("it would stand here, after {low}"),
            [Some(low), Some(high)] => format!("it would stand here, between {low} and {high}"),
        };
        self.mark(page, Kind::Lit).place = Some(at);
        self.say(page, format!("{key} is not in the tree: {place}."));
    }

    pub(super) fn place(&self) -> (u32, usize) {
        self.place.expect("a leaf has been reached")
    }

    fn light_key(&mut self) -> u32 {
        let (page, at) = self.place();
        self.mark(page, Kind::Lit).hits = vec![at];
        page
    }

    pub(super) fn entered(&mut self, page: u32, ahead: Range<usize>) {
        let keys = match &self.node(page).keys[ahead.clone()] {
            [] => "no key in the range".into(),
            keys => format!("{} in the range", list(keys)),
        };
        let sentence = match self.place.replace((page, ahead.end)) {
            None => format!("The scan starts in the leaf on page {page}, which has {keys}."),
            Some((previous, _)) => {
                self.mark(previous, Kind::Lit).to = vec![page];
                format!(
                    "The range may go on, so the scan follows the link to the next leaf, page {page}, which has {keys}."
                )
            }
        };
        self.mark(page, Kind::Lit).hits = ahead.collect();
        self.say(page, sentence);
    }

    pub(super) fn scanned(&mut self, keys: &[Key]) {
        let (page, end) = self.place();
        let reason = match self.node(page).keys.get(end).cloned() {
            Some(next) => {
                self.mark(page, Kind::Lit).bounds = vec![end];
                format!("The next key, {next}, is past the range")
            }
            None => format!("No leaf follows page {page}"),
        };
        let found = if keys.is_empty() { String::new() } else { format!(": {}", list(keys)) };
        self.say(
            page,
            format!("{reason}, so the scan ends with {}{found}.", count(keys.len(), "key")),
        );
    }
}

/// The keys on the left and on the right of a gap.
fn neighbours(keys: &[Key], gap: usize) -> [Option<&Key>; 2] {
    [keys[..gap].last(), keys.get(gap)]
}
