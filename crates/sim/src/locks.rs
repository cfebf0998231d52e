//! The range locks of a simulated disk.

use std::ops::Range;

/// Every locked range, with its folder and the number of its holder.
#[derive(Default)]
pub(crate) struct RangeTable(Vec<(String, u64, Range<u64>)>);

impl RangeTable {
    pub fn lock(&mut self, folder: &str, holder: u64, range: Range<u64>) {
        self.0.push((folder.to_owned(), holder, range));
    }

    pub fn unlock(&mut self, holder: u64, range: Range<u64>) {
        for (_, _, held) in self.0.iter_mut().filter(|(_, other, _)| *other == holder) {
            assert!(range.start <= held.start || held.end <= range.end, "no lock is split");
            if range.contains(&held.start) {
                held.start = range.end;
            } else if held.contains(&range.start) {
                held.end = range.start;
            }
        }
        self.0.retain(|(_, _, held)| !held.is_empty());
    }

    pub fn find(&self, folder: &str, asker: u64, range: Range<u64>) -> Option<u64> {
        let others = self.0.iter().filter(|(other, holder, _)| other == folder && *holder != asker);
        let mut held = others.map(|(_, _, held)| held);
        held.find(|held| held.start < range.end && range.start < held.end).map(|held| held.start)
    }
}
