//! Changing one file through the pool.
//!
//! One rule serves snapshots and cursors alike: a page that anyone else may see is never changed.
//! The writer changes a frame in place only if the version is its own and its pin is the only one;
//! otherwise it works on a copy. Its versions are marked with the coming commit's number, which no
//! snapshot has yet, so committing publishes them without touching a frame.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Range;

use pf::{Error, PageNo, Result};
use wal::CommitNo;
use wal::sync::atomic::Ordering::Relaxed;

use super::page::{Page, PageMut};
use super::view::View;
use crate::pool::frame::Exclusive;
use crate::pool::header::{FrameHeader, FrameNo};

/// How many bytes of pages a flush writes at a time.
const BATCH_LEN: usize = 256 * 1024;

/// A view that can be written through, with the pages that it has changed.
#[derive(Debug)]
pub(crate) struct WriteSet {
    pub view: View,
    /// Versions from this commit on are the writer's own. It is 0 for a file that has no snapshots.
    own_from: CommitNo,
    /// The pages changed since they were last forgotten. Some may have been evicted since.
    changed: RefCell<BTreeSet<PageNo>>,
}

impl WriteSet {
    pub fn new(view: View, own_from: CommitNo) -> WriteSet {
        WriteSet { view, own_from, changed: RefCell::default() }
    }

    #[inline(always)]
    pub fn upgrade<'a>(&'a self, page: Page<'a>) -> Result<PageMut<'a>> {
        let number = page.number;
        let frame = match self.take_in_place(page) {
            Ok(frame) => frame,
            Err(page) => self.copy(page).map_err(|error| *error)?,
        };
        Ok(self.writable(number, frame))
    }

    pub fn replace(&self, page: PageNo) -> Result<PageMut<'_>> {
        self.view.check_exists(page)?;
        let View { pool, backing, at, .. } = &self.view;
        let resident =
            pool.pin_resident(&self.view.lock(page), self.view.key(page), *at, &**backing)?;
        let resident = resident.map(|frame| Page { frame, number: page, body_len: 0 });
        match resident.and_then(|page| self.take_in_place(page).ok()) {
            Some(mut frame) => {
                frame.fill(0);
                Ok(self.writable(page, frame))
            }
            None => self.blank(page),
        }
    }

    pub fn append(&self) -> Result<PageMut<'_>> {
        let count = self.view.page_count.get();
        let grown =
            count.checked_add(1).ok_or_else(|| Error::file_full(self.view.backing.path()))?;
        self.blank(PageNo(count)).inspect(|_| self.view.page_count.set(grown))
    }

    #[inline]
    pub fn set_meta(&self, word: usize, value: u64) {
        self.view.meta[word].set(value);
        self.view.changes.update(|changes| changes + 1);
    }

    /// Takes a page for writing without yet making it dirty.
    pub fn take<'a>(&'a self, page: Page<'a>) -> Result<Exclusive<'a>> {
        self.take_in_place(page).or_else(|page| self.copy(page).map_err(|error| *error))
    }

    #[inline]
    pub fn mark_dirty(&self, page: PageNo, header: &FrameHeader) {
        self.view.changes.update(|changes| changes + 1);
        if !header.dirty.load(Relaxed) {
            self.first_dirty(page, header);
        }
    }

    /// Writes the dirty pages.
    pub fn flush(&self) -> Result<()> {
        let (mut pages, mut images) = (Vec::new(), Vec::new());
        for &page in self.changed.borrow().iter() {
            let resident = self.view.peek(&self.view.lock(page), page)?;
            if let Some((_, frame)) = resident.filter(|(_, it)| it.header().dirty.load(Relaxed)) {
                pages.push(page);
                images.extend_from_slice(&frame);
            }
            if images.len() >= BATCH_LEN {
                self.write_batch(&mut pages, &mut images)?;
            }
        }
        self.write_batch(&mut pages, &mut images)
    }

    /// Writes copies of dirty pages, marks their frames clean, and empties both lists.
    fn write_batch(&self, pages: &mut Vec<PageNo>, images: &mut Vec<u8>) -> Result<()> {
        self.view.backing.seal_and_store(pages, images)?;
        images.clear();
        // The frames were not pinned meanwhile, or a small pool would have none for its readers.
        // An eviction may have written one too, but the same bytes, and the lock waits for it.
        for page in pages.drain(..) {
            let mut replacer = self.view.lock(page);
            if let Some((_, frame)) = self.view.peek(&replacer, page)? {
                frame.header().dirty.store(false, Relaxed);
                replacer.stats.writes += 1;
            }
        }
        Ok(())
    }

    /// Writes the dirty pages of a file that has no transactions, and forgets that they were changed.
    pub fn flush_and_forget(&self) -> Result<()> {
        if !self.flush_lone_page()? {
            self.flush()?;
            self.finish(|_| false);
        }
        Ok(())
    }

    /// Writes and forgets the only changed page, straight from its frame. Says whether it could.
    ///
    /// A course's index flushes after every entry, where the copy and the bookkeeping of
    /// [`flush`](Self::flush) would show.
    fn flush_lone_page(&self) -> Result<bool> {
        let mut changed = self.changed.borrow_mut();
        let (1, Some(&page)) = (changed.len(), changed.first()) else { return Ok(false) };
        let resident = self.view.peek(&self.view.lock(page), page)?;
        let Some(Ok(mut frame)) = resident.map(|(_, frame)| frame.try_upgrade()) else {
            return Ok(false);
        };
        if frame.header().dirty.load(Relaxed) {
            self.view.backing.seal_and_store(&[page], &mut frame)?;
            frame.header().dirty.store(false, Relaxed);
            self.view.pool.lock().stats.writes += 1;
        }
        // Unlike clearing the set, this keeps its memory.
        changed.pop_first();
        Ok(true)
    }

    /// Forgets which pages were changed, and drops those of their versions that are `obsolete`.
    pub fn finish(&self, obsolete: impl Fn(Range<CommitNo>) -> bool) {
        let pool = &self.view.pool;
        for page in self.changed.take() {
            let mut replacer = self.view.lock(page);
            for (number, frame) in pool.table.versions(self.view.key(page)) {
                if obsolete(frame.header.span()) {
                    replacer.discard(&pool.table, number);
                }
            }
        }
    }

    #[inline(always)]
    fn take_in_place<'a>(&'a self, page: Page<'a>) -> Result<Exclusive<'a>, Page<'a>> {
        if !self.view.sees(&page) || page.frame.header().span().start < self.own_from {
            return Err(page);
        }
        let Page { frame, number, body_len } = page;
        frame.try_upgrade().map_err(|frame| Page { frame, number, body_len })
    }

    #[cold]
    fn copy<'a>(&'a self, mut page: Page<'a>) -> Result<Exclusive<'a>, Box<Error>> {
        // The pin may be from before an earlier copy of the page, or even of another file.
        if !self.view.sees(&page) {
            let number = page.number;
            drop(page);
            page = self.view.read(number)?;
        }
        let (number, mut frame) = self.claim()?;
        frame.copy_from_slice(&page.frame);
        let original = page.number;
        drop(page);
        self.install(original, number, &frame);
        self.first_dirty(original, frame.header());
        Ok(frame)
    }

    fn blank(&self, page: PageNo) -> Result<PageMut<'_>> {
        let (number, mut frame) = self.claim()?;
        frame.fill(0);
        self.install(page, number, &frame);
        Ok(self.writable(page, frame))
    }

    fn claim(&self) -> Result<(FrameNo, Exclusive<'_>)> {
        self.view.pool.claim(self.view.pool.lock(), &*self.view.backing)
    }

    /// Makes a claimed frame the writer's version of a page.
    fn install(&self, page: PageNo, claimed: FrameNo, frame: &Exclusive<'_>) {
        let (pool, key) = (&self.view.pool, self.view.key(page));
        self.view.backing.begin_version(page);
        let mut replacer = self.view.lock(page);
        for (number, frame) in pool.table.versions(key) {
            if frame.header.span().start >= self.own_from {
                replacer.discard(&pool.table, number);
            } else {
                frame.header.supersede(self.own_from);
            }
        }
        pool.table.link(claimed, frame, key, self.own_from..CommitNo::NEVER);
        pool.admit(&mut replacer, claimed, &self.view.backing);
    }

    #[inline(always)]
    fn writable<'a>(&self, number: PageNo, frame: Exclusive<'a>) -> PageMut<'a> {
        self.view.copies.forget(number);
        self.mark_dirty(number, frame.header());
        PageMut { frame, number, body_len: self.view.body_len }
    }

    #[cold]
    fn first_dirty(&self, page: PageNo, header: &FrameHeader) {
        header.dirty.store(true, Relaxed);
        self.changed.borrow_mut().insert(page);
    }
}
