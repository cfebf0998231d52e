//! As much of a tree as a picture has room for, gathered in one walk and in bounded memory.
//!
//! ```text
//! whole levels         every key of every node; the root is always among them
//! one outlined level   each node's first and last key
//! the levels beneath   only their totals
//! ```

use anyhow::Result;
use pagewood::bufmgr::{PageNo, ReadPages};
use pagewood::ix::{self, KeyValue, NodeInfo, Rid};

use super::Subject;
use super::caption::grouped;
use super::label::Label;

/// About what a node, and a key without its label, take in the page's data.
const NODE_BYTES: usize = 40;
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

pub struct Node {
    pub page: PageNo,
    /// How many keys it has, which is more than `keys` holds if it is outlined.
    pub len: usize,
    /// The entries in it or beneath it.
    pub entries: u64,
    pub fill: u8,
    pub previous: Option<PageNo>,
    pub next: Option<PageNo>,
    pub keys: Vec<Key>,
}

pub struct Key {
    pub label: Label,
    /// A separator has one only if it divides duplicates, and a map has none.
    pub rid: Option<Rid>,
}

impl Sketch {
    pub fn of(subject: &Subject<impl ReadPages>, room: Room) -> Result<Sketch> {
        let height = subject.inspector.height();
        let levels = (0..height).map(|_| Level::default()).collect();
        let mut sketch = Sketch { levels, whole: height };
        subject.inspector.visit(|node| {
            sketch.add(&node, |key| Label::of(subject, key));
            while sketch.whole > 1 && !sketch.fits(room) {
                sketch.shrink();
            }
            Ok::<(), ix::Error>(())
        })?;
        Ok(sketch)
    }

    pub fn entries(&self) -> u64 {
        self.levels.last().map_or(0, |leaves| leaves.key_count)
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

    fn add(&mut self, info: &NodeInfo, label: impl Fn(&KeyValue) -> Label) {
        let (depth, len) = (self.levels.len() - 1 - info.level, info.keys.len());
        let level = &mut self.levels[depth];
        level.count(len, info.fill);
        if depth <= self.whole {
            let key = |at: usize| Key {
                label: label(&info.keys[at]),
                rid: info.rids.get(at).copied().filter(|&rid| info.level == 0 || rid != Rid::MIN),
            };
            let is_kept = |&at: &usize| depth < self.whole || is_end(at, len);
            let keys = (0..len).filter(is_kept).map(key).collect();
            let NodeInfo { page, previous, next, .. } = *info;
            level.keep(Node {
                page,
                len,
                entries: 0,
                fill: percent(info.fill),
                previous,
                next,
                keys,
            });
        }
        if info.level == 0 {
            // In pre-order, a leaf's ancestors are the latest node of each level.
            for node in self.levels.iter_mut().filter_map(|level| level.nodes.last_mut()) {
                node.entries += len as u64;
            }
        }
    }

    fn fits(&self, room: Room) -> bool {
        self.levels.iter().map(|level| level.bytes).sum::<usize>() <= room.bytes
            && self.levels.iter().map(|level| level.nodes.len()).sum::<usize>() <= room.nodes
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

fn percent(fill: f64) -> u8 {
    (fill * 100.0).round() as u8
}
