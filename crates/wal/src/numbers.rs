//! How files and commits are numbered.

/// The number of a file in its store, from 1. A number that was committed is never used again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct FileNo(pub u32);

/// Commits count from 1; an empty store is at 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CommitNo(pub u64);

impl CommitNo {
    /// Later than every commit.
    pub const NEVER: CommitNo = CommitNo(u64::MAX);

    /// No store commits this often, so the numbers after a manifest's have room to grow.
    pub(crate) const LIMIT: CommitNo = CommitNo(1 << 60);

    /// The commit after this one.
    pub fn next(self) -> CommitNo {
        CommitNo(self.0 + 1)
    }
}
