//! What a power cut leaves of the writes that were not synced.
//!
//! The crash search lets chance decide that. A lesson must come out the same each time, so here it is chosen.

use pf::internal::SECTOR;
use serde::Deserialize;
use sim::Image;

use crate::log::{DATA_FILE, LOGS};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Survival {
    Lost,
    Kept,
    /// In each file, every second one of the sectors is lost.
    Torn,
}

/// How many sectors were not synced, and how many of those were lost.
#[derive(Clone, Copy, Default)]
pub struct Loss {
    pub unsynced: usize,
    pub lost: usize,
}

/// The disk after a cut. No step falls between a rename and its sync, so only the bytes of the logs and
/// the data file are in doubt.
pub fn cut(before: &Image, survival: Survival) -> (Image, Loss) {
    let (mut after, mut loss) = (before.clone(), Loss::default());
    for path in LOGS.into_iter().chain([DATA_FILE]) {
        let files = before.file(path).zip(before.synced_file(path));
        let Some((written, synced)) = files.filter(|(written, synced)| written != synced) else {
            continue;
        };
        let (mut left, mut synced) = (written.to_vec(), synced.to_vec());
        synced.resize(left.len(), 0);
        let unsynced =
            left.chunks_mut(SECTOR).zip(synced.chunks(SECTOR)).filter(|(new, old)| new != old);
        for (number, (new, old)) in unsynced.enumerate() {
            loss.unsynced += 1;
            if survival == Survival::Lost || (survival == Survival::Torn && number % 2 == 1) {
                loss.lost += 1;
                new.copy_from_slice(old);
            }
        }
        after = after.with_file(path, Some(&left));
    }
    (after, loss)
}
