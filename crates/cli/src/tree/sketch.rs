//! As much of a tree as a picture has room for, gathered in one walk and in bounded memory.
//!
//! ```text
//! whole levels         every key of every node; the root is always among them
//! one outlined level   each node's first and last key
//! the levels beneath   only their totals
//! ```

use super::caption::grouped;
use super::label::Label;

/// About what a node, and a key without its label, take in the page's data.
const NODE_BYTES: usize = 44;
const KEY_BYTES: usize = 16;

/// How much a picture may hold.
#[derive(Clone, Copy)]
pub struct Room {
    pub bytes: usize,
    pub nodes: usize,
}

pub struct Sketch {
    /// From the root down.
    pub levels: Vec<Level>,
    /// How many of them are whole.
    whole: usize,
    room: Room,
    /// The entries in all the leaves.
    pub entries: u64,
}

#[derive(Default)]
pub struct Level {
    pub node_count: u64,
    pub key_count: u64,
    pub least_fill: u8,
    pub most_fill: u8,
    fill_sum: f64,
    /// From left to right, or none.
    pub nodes: Vec<Node>,
    bytes: usize,
}

#[derive(Default)]
pub struct Node {
    /// Its page or, in a printed tree, its number.
    pub id: u32,
    /// How many keys it has, which is more than `keys` holds if it is outlined.
    pub len: usize,
    /// How many children it has. Only a faulty branch has not one more than keys.
    pub children: usize,
    /// The entries in it or beneath it.
    pub entries: u64,
    /// From 0 to 1.
    pub fill: f64,
    pub previous: Option<u32>,
    pub next: Option<u32>,
    pub keys: Vec<Key>,
}

pub struct Key {
    pub label: Label,
    /// A separator has one only if it divides duplicates, and a map has none.
    pub rid: Option<String>,
}

impl Sketch {
    pub fn new(height: usize, room: Room) -> Sketch {
        let levels = (0..height).map(|_| Level::default()).collect();
        Sketch { levels, whole: height, room, entries: 0 }
    }

    /// Says what is left out, if anything is.
    pub fn note(&self) -> Option<String> {
        let outlined = grouped(self.levels.get(self.whole)?.node_count);
        let rest = match self.levels.len() - self.whole - 1 {
            0 => format!("each of its {outlined} leaves shows only its first and last key"),
            beneath => format!(
                "the {outlined} branches of level {} show only their first and last keys, and the {} not drawn",
                self.whole + 1,
                if beneath == 1 {
                    "leaves are".into()
                } else {
                    format!("{beneath} levels beneath are")
                },
            ),
        };
        Some(format!("This tree is too large to show in full, so it is summarised: {rest}."))
    }

    /// Takes the next node in pre-order, without its keys. It asks for those that it keeps.
    pub fn add(&mut self, depth: usize, node: Node, key: impl Fn(usize) -> Key) {
        let (len, is_leaf) = (node.len, node.children == 0);
        self.levels[depth].count(len, node.fill);
        if depth <= self.whole {
            let is_kept = |&at: &usize| depth < self.whole || is_end(at, len);
            let keys = (0..len).filter(is_kept).map(key).collect();
            self.levels[depth].keep(Node { keys, ..node });
        }
        if is_leaf {
            self.entries += len as u64;
            // In pre-order, a leaf's ancestors are the latest node of each level.
            for level in &mut self.levels[..=depth] {
                if let Some(node) = level.nodes.last_mut() {
                    node.entries += len as u64;
                }
            }
        }
        while self.whole > 1 && !self.fits() {
            self.shrink();
        }
    }

    fn fits(&self) -> bool {
        self.levels.iter().map(|level| level.bytes).sum::<usize>() <= self.room.bytes
            && self.levels.iter().map(|level| level.nodes.len()).sum::<usize>() <= self.room.nodes
    }

    /// Drops the outlined level, and outlines the one above it.
    fn shrink(&mut self) {
        if let Some(level) = self.levels.get_mut(self.whole) {
            level.take_nodes();
        }
        self.whole -= 1;
        let level = &mut self.levels[self.whole];
        for node in level.take_nodes() {
            let ends = node.keys.into_iter().enumerate().filter(|&(at, _)| is_end(at, node.len));
            level.keep(Node { keys: ends.map(|(_, key)| key).collect(), ..node });
        }
    }
}

impl Level {
    pub fn mean_fill(&self) -> u8 {
        percent(self.fill_sum / self.node_count as f64)
    }

    fn count(&mut self, keys: usize, fill: f64) {
        let least_so_far = if self.node_count == 0 { u8::MAX } else { self.least_fill };
        self.least_fill = least_so_far.min(percent(fill));
        self.most_fill = self.most_fill.max(percent(fill));
        self.fill_sum += fill;
        self.node_count += 1;
        self.key_count += keys as u64;
    }

    fn keep(&mut self, node: Node) {
        let keys = node.keys.iter().map(|key| KEY_BYTES + key.label.written_len());
        self.bytes += NODE_BYTES + keys.sum::<usize>();
        self.nodes.push(node);
    }

    fn take_nodes(&mut self) -> Vec<Node> {
        self.bytes = 0;
        std::mem::take(&mut self.nodes)
    }
}

fn is_end(at: usize, len: usize) -> bool {
    at == 0 || at + 1 == len
}

pub fn percent(fill: f64) -> u8 {
    (fill * 100.0).round() as u8
}
