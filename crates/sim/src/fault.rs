//! How a simulated disk can misbehave while it has power.

use std::io::{self, ErrorKind};

/// A kind of call on a disk or on one of its files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Opening, reading, measuring, listing or locking.
    Read,
    /// Making a file or a folder.
    Create,
    /// Writing bytes.
    Write,
    /// Resizing, renaming or removing.
    Rearrange,
    /// Syncing a file or a folder.
    Sync,
}

/// What goes wrong at an operation, and after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It fails, and does nothing.
    Fail,
    /// It fails, and if it is a write then part or all of it is done.
    Short,
    /// From it on, writes fall short and nothing can be created.
    Full,
    /// From it on, everything fails.
    Broken,
}

impl Fault {
    /// Every kind.
    pub const ALL: [Fault; 4] = [Fault::Fail, Fault::Short, Fault::Full, Fault::Broken];

    /// The error of an operation that comes `later` operations after the fault began.
    pub(crate) fn error(self, operation: Operation, later: u64) -> Option<io::Error> {
        match self {
            Fault::Fail | Fault::Short if later > 0 => None,
            Fault::Full => matches!(operation, Operation::Create | Operation::Write)
                .then(|| ErrorKind::StorageFull.into()),
            _ => Some(io::Error::other("simulated fault")),
        }
    }
}
