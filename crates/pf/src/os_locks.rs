//! Linux's open file description locks, on a folder.
//!
//! Unlike POSIX's older locks they belong to one opening of the file, so two handles in one process
//! see each other, and closing one does not release the other's.

use std::fs::File;
use std::io;
use std::ops::Range;

use nix::fcntl::{FcntlArg, fcntl};
use nix::libc::{F_RDLCK, F_UNLCK, F_WRLCK, SEEK_SET, flock};

use crate::RangeLocks;

#[derive(Debug)]
pub(crate) struct OsRangeLocks(pub File);

fn request(kind: i32, range: Range<u64>) -> flock {
    flock {
        l_type: kind as i16,
        l_whence: SEEK_SET as i16,
        l_start: range.start as i64,
        l_len: (range.end - range.start) as i64,
        l_pid: 0,
    }
}

impl RangeLocks for OsRangeLocks {
    fn lock(&self, range: Range<u64>) -> io::Result<()> {
        fcntl(&self.0, FcntlArg::F_OFD_SETLK(&request(F_RDLCK, range)))?;
        Ok(())
    }

    fn unlock(&self, range: Range<u64>) {
        // This fails only if the kernel is out of memory, and then the next call makes up for it.
        let _ = fcntl(&self.0, FcntlArg::F_OFD_SETLK(&request(F_UNLCK, range)));
    }

    fn find(&self, range: Range<u64>) -> io::Result<Option<u64>> {
        // The kernel answers with a lock that would be in the way of an exclusive one.
        let mut found = request(F_WRLCK, range);
        fcntl(&self.0, FcntlArg::F_OFD_GETLK(&mut found))?;
        Ok((i32::from(found.l_type) != F_UNLCK).then_some(found.l_start as u64))
    }
}

impl Drop for OsRangeLocks {
    fn drop(&mut self) {
        // Closing is not enough: a child that another thread is just starting shares the locks.
        self.unlock(0..i64::MAX as u64);
    }
}
