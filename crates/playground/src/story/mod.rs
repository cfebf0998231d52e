//! One operation, told as steps.
//!
//! The engine reports what it does, and a story adds the reason. It decides nothing itself: every key
//! and number in a sentence is read from the engine's pages. `descent.rs` tells of the way down and of
//! scans, `reshaping.rs` of splits and merges, `pool.rs` of misses and evictions, and `storage.rs` of
//! the log and recovery.

mod descent;
mod pool;
mod reshaping;
mod storage;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::rc::Rc;

use ix::Rid;
use ix::internal::Event;
use serde::Serialize;

use self::reshaping::Reshaping;
use crate::key::Key;
use crate::scene::Machine;
use crate::script::Command;
use crate::tree::{InHand, Kind, Mark, Node, Tree};

/// A sentence lists no more things than this.
const MAX_LISTED: usize = 8;

/// What an operation came to, by what its call returned.
pub enum Outcome {
    Created,
    Inserted,
    Duplicate,
    Deleted,
    Absent,
    Found(Rid),
    Scanned(Vec<Key>),
    Committed,
    RolledBack,
    /// There was nothing to commit or roll back.
    Unchanged,
    Checkpointed,
    /// A transaction with changes is in the way of a checkpoint.
    Blocked,
    Recovered,
}

pub struct Step {
    pub sentence: String,
    pub tree: Rc<Tree>,
    pub marks: BTreeMap<u32, Mark>,
    pub subject: Subject,
    /// The page that the step is about.
    pub page: Option<u32>,
}

/// Where a step happens.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Subject {
    Tree,
    Pool,
    Log,
}

pub struct Story {
    /// There is none for the making of the empty tree.
    command: Option<Command>,
    node_keys: usize,
    /// The tree as it last was whole enough to draw, with its marks.
    tree: Rc<Tree>,
    marks: BTreeMap<u32, Mark>,
    /// The branches that the search has gone through.
    path: Vec<u32>,
    /// The leaf that has been reached, and the place in it.
    place: Option<(u32, usize)>,
    /// What has been done to two siblings, and is still to show in their parent.
    reshaping: Option<Reshaping>,
    /// Whether the victim of the next eviction was dirty, and has been written.
    has_written_victim: bool,
    steps: Vec<Step>,
}

impl Story {
    pub fn new(command: Option<Command>, node_keys: usize, machine: &Machine) -> Story {
        let tree = Rc::new(Tree::read(&machine.scene(), InHand::Nothing));
        let (marks, steps) = Default::default();
        Story {
            command,
            node_keys,
            tree,
            marks,
            path: Vec::new(),
            place: None,
            reshaping: None,
            has_written_victim: false,
            steps,
        }
    }

    pub fn tree_event(&mut self, event: &Event, machine: &Machine) {
        match *event {
            // Before a split or a merge, the engine goes the same way down again to note the path.
            Event::Chose { .. } if self.place.is_some() => {}
            Event::Chose { page, slot } => self.chose(page.0, slot),
            Event::Reached { page, at } => self.reached(page.0, at),
            Event::Entered { page, ref ahead } => self.entered(page.0, ahead.clone()),
            Event::Overfull(ref node) => self.overfull(node, machine),
            Event::Split { left, right } => self.split(left.0, right.0, machine),
            Event::Underfull(ref node) => self.underfull(node, machine),
            Event::Merged { left, right } => self.merging(left.0, right.0),
            Event::Shared { left, right } => self.borrowing(left.0, right.0),
        }
    }

    pub fn end(&mut self, outcome: &Outcome, machine: &Machine) {
        match outcome {
            Outcome::Created => {
                let (root, most) = (self.redraw(machine, InHand::Nothing).root, self.node_keys);
                self.say(
                    root,
                    format!(
                        "Commit 1 has made the tree: one empty leaf, page {root}, with room for {most} keys."
                    ),
                );
            }
            Outcome::Inserted => self.inserted(machine),
            Outcome::Deleted => self.deleted(machine),
            Outcome::Duplicate => self.duplicate(),
            Outcome::Absent => self.absent(),
            Outcome::Found(rid) => self.found(*rid),
            Outcome::Scanned(keys) => self.scanned(keys),
            Outcome::Committed => self.committed(machine),
            Outcome::RolledBack => self.rolled_back(machine),
            Outcome::Unchanged => self.unchanged(),
            Outcome::Checkpointed => self.checkpointed(machine),
            Outcome::Blocked => self.blocked(),
            Outcome::Recovered => self.recovered(machine),
        }
    }

    pub fn take_steps(&mut self) -> Vec<Step> {
        std::mem::take(&mut self.steps)
    }

    /// The key of an insert, a delete or a search.
    fn key(&self) -> Key {
        self.command.as_ref().and_then(Command::key).expect("the command has a key").clone()
    }

    fn node(&self, page: u32) -> &Node {
        &self.tree.nodes[&page]
    }

    /// Reads the tree anew, without marks, and returns it.
    fn redraw(&mut self, machine: &Machine, in_hand: InHand<'_>) -> Rc<Tree> {
        self.tree = Rc::new(Tree::read(&machine.scene(), in_hand));
        self.marks.clear();
        self.tree.clone()
    }

    fn mark(&mut self, page: u32, kind: Kind) -> &mut Mark {
        let mark = self.marks.entry(page).or_default();
        mark.kind = Some(kind);
        mark
    }

    /// Makes a step about a node of the tree.
    fn say(&mut self, page: u32, sentence: String) {
        self.say_of(Subject::Tree, Some(page), sentence);
    }

    fn say_of(&mut self, subject: Subject, page: Option<u32>, sentence: impl Into<String>) {
        let (tree, marks) = (self.tree.clone(), self.marks.clone());
        self.steps.push(Step { sentence: sentence.into(), tree, marks, subject, page });
    }
}

/// Such as "no keys", "1 key" or "2 keys".
fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// Such as "1, 2 and 3".
fn list(items: &[impl Display]) -> String {
    let mut words = Vec::from_iter(items.iter().take(MAX_LISTED).map(ToString::to_string));
    if items.len() > MAX_LISTED {
        words.push(format!("{} more", items.len() - MAX_LISTED));
    }
    let last = words.pop().unwrap_or_default();
    if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) }
}
