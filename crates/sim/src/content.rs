//! The bytes of one simulated file: those that programs see, and those that outlast a power cut.

use std::sync::Arc;

use fastrand::Rng;
use pf::internal::SECTOR;

/// Clones share their bytes until one of them changes.
#[derive(Clone, Default)]
pub(crate) struct Content {
    pub cached: Arc<Vec<u8>>,
    pub durable: Arc<Vec<u8>>,
    unsynced: Vec<Change>,
}

#[derive(Clone)]
pub(crate) enum Change {
    Write { offset: usize, bytes: Arc<[u8]> },
    Resize(usize),
}

/// How one power cut treats what was not synced.
#[derive(Clone, Copy)]
pub(crate) struct Survival {
    /// The chance that a write or a change of length reaches the disk.
    pub change: f32,
    /// The chance that such a write is torn.
    pub tear: f32,
    pub reordered: bool,
}

impl Survival {
    /// Nearly all and nearly none are as likely as half, since they hide the subtlest faults.
    pub fn pick(rng: &mut Rng) -> Survival {
        Survival {
            change: [0.0, 0.2, 0.5, 0.8, 0.95, 1.0][rng.usize(..6)],
            tear: [0.0, 0.1, 0.7][rng.usize(..3)],
            reordered: rng.bool(),
        }
    }
}

impl Content {
    pub fn durable(bytes: Arc<Vec<u8>>) -> Content {
        Content { cached: bytes.clone(), durable: bytes, unsynced: Vec::new() }
    }

    pub fn change(&mut self, change: Change) {
        change.apply(Arc::make_mut(&mut self.cached));
        self.unsynced.push(change);
    }

    pub fn sync(&mut self) {
        for change in self.unsynced.drain(..) {
            change.apply(Arc::make_mut(&mut self.durable));
        }
    }

    /// As on Linux, the writes that did not make it still show, but no later sync will save them.
    pub fn fail_sync(&mut self, rng: &mut Rng) {
        self.durable = self.surviving(Survival::pick(rng), rng);
        self.unsynced = vec![Change::Resize(self.cached.len())];
    }

    /// What is left after a power cut.
    pub fn surviving(&self, survival: Survival, rng: &mut Rng) -> Arc<Vec<u8>> {
        let mut changes: Vec<&Change> =
            self.unsynced.iter().filter(|_| rng.f32() < survival.change).collect();
        if survival.reordered {
            rng.shuffle(&mut changes);
        }
        let mut file = self.durable.clone();
        for change in changes {
            let file = Arc::make_mut(&mut file);
            match change {
                Change::Write { offset, bytes } if rng.f32() < survival.tear => {
                    tear(file, *offset, bytes, rng);
                }
                whole => whole.apply(file),
            }
        }
        file
    }
}

impl Change {
    fn apply(&self, file: &mut Vec<u8>) {
        match self {
            Change::Write { offset, bytes } => write(file, *offset, bytes),
            Change::Resize(size) => file.resize(*size, 0),
        }
    }
}

fn write(file: &mut Vec<u8>, offset: usize, bytes: &[u8]) {
    let end = offset + bytes.len();
    file.resize(file.len().max(end), 0);
    file[offset..end].copy_from_slice(bytes);
}

/// Writes some of the sectors.
fn tear(file: &mut Vec<u8>, mut offset: usize, mut bytes: &[u8], rng: &mut Rng) {
    while !bytes.is_empty() {
        let (sector, rest) = bytes.split_at(bytes.len().min(SECTOR - offset % SECTOR));
        if rng.bool() {
            write(file, offset, sector);
        }
        (offset, bytes) = (offset + sector.len(), rest);
    }
}
