//! The ways past the pool that the course interfaces need.

use std::sync::Arc;

use pf::internal::RawPages;
use pf::{Counters, PageNo, Result};
use wal::CommitNo;

use super::pages::ReadPages;
use super::unlogged::UnloggedFile;
use super::view::View;
use super::write_set::WriteSet;
use crate::pool::Pool;

/// An [`UnloggedFile`] as the course interfaces use it.
pub trait CourseFile {
    /// Writes the dirty pages, but not the header.
    fn flush_pages(&self) -> Result<()>;
    /// Sets the counters, as to take back what a failed call has added.
    fn set_counters(&self, counters: Counters);
    /// Reads a page from the file itself, which takes no frame.
    fn read_direct(&self, page: PageNo) -> Result<Vec<u8>>;
    /// Writes a page, or the one after the last, to the file itself. The pool forgets its copy,
    /// unless that is pinned: then the holder of the pin must bring it up to date.
    fn write_direct(&self, page: PageNo, body: &[u8]) -> Result<()>;
    /// Puts the file behind `pool`, if it is not there yet. Fails as [`UnloggedFile::evict`] does.
    fn move_to(&mut self, pool: &Pool) -> Result<()>;
    /// Whether the pool has a page. Asking does not count as a use of it.
    fn is_cached(&self, page: PageNo) -> bool;
    /// If another process has changed the header, adopts it, drops the file's frames and says so.
    fn reload(&self) -> Result<bool>;
}

impl CourseFile for UnloggedFile {
    fn flush_pages(&self) -> Result<()> {
        self.write_set.flush_and_forget()
    }

    fn set_counters(&self, counters: Counters) {
        self.counters.set(counters);
    }

    fn read_direct(&self, page: PageNo) -> Result<Vec<u8>> {
        self.write_set.view.check_exists(page)?;
        let mut image = vec![0; self.page_size()];
        self.file.load(page, &mut image)?;
        image.truncate(self.body_len());
        self.count(|counters| &mut counters.reads);
        Ok(image)
    }

    fn write_direct(&self, page: PageNo, body: &[u8]) -> Result<()> {
        let view = &self.write_set.view;
        let appends = page.0 == self.page_count() && page.0 < u32::MAX;
        if !appends {
            view.check_exists(page)?;
        }
        let mut image = body.to_vec();
        image.resize(self.page_size(), 0);
        // Pinned, so that no eviction writes the pool's copy over this one.
        let resident = view.peek(&view.lock(page), page);
        view.backing.seal_and_store(&[page], &mut image)?;
        let mut replacer = view.lock(page);
        drop(resident);
        for (number, frame) in view.pool.table.versions(view.key(page)) {
            if !frame.is_pinned() {
                replacer.discard(&view.pool.table, number);
            }
        }
        view.page_count.update(|count| count + u32::from(appends));
        self.count(|counters| if appends { &mut counters.appends } else { &mut counters.writes });
        Ok(())
    }

    fn move_to(&mut self, pool: &Pool) -> Result<()> {
        if !Arc::ptr_eq(&pool.0, &self.write_set.view.pool) {
            self.evict()?;
            let (file, at) = (self.file.clone(), CommitNo(0));
            let view = View::new(pool, file, pool.0.next_file(), at, self.file.state());
            view.changes.set(self.changes() + 1);
            self.write_set = WriteSet::new(view, at);
        }
        Ok(())
    }

    fn is_cached(&self, page: PageNo) -> bool {
        let view = &self.write_set.view;
        let _locked = view.lock(page);
        view.pool.table.versions(view.key(page)).next().is_some()
    }

    fn reload(&self) -> Result<bool> {
        let has_changed = self.file.reload()?;
        if has_changed {
            let state = self.file.state();
            self.write_set.view.page_count.set(state.page_count);
            for (word, value) in state.meta.into_iter().enumerate() {
                self.write_set.set_meta(word, value);
            }
            self.counters.set(self.file.counters());
            self.discard_frames();
        }
        Ok(has_changed)
    }
}
