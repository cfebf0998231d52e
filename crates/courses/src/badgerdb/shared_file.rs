//! What all objects on one file share: which pages exist, and which are pinned.
//!
//! A file exists before any pool and is read and written past it, yet the two always agree: a dirty
//! unpin writes its page at once, and a direct write replaces the pool's copy.
//!
//! Page n is page n - 1 of the paged file. Deleted pages form a stack, whose top is in the header:
//! such a page is all zeros, but for the next page's number.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Weak;
use std::sync::atomic::AtomicU64;

use bufmgr::internal::CourseFile;
use bufmgr::{OwnedPageMut, Pool, ReadPages, UnloggedFile, WritePages};
use pf::PageNo;

use super::{Exception, PAGE_SIZE, Page, PageId, Result};
use crate::kind::{DETAIL_WORD as LAST_DELETED, Kind};
use crate::open_files::Content;

#[derive(Debug)]
pub struct SharedFile {
    pub pages: UnloggedFile,
    /// The pool that caches the file, and holds its pins.
    pub pool: Weak<SharedPool>,
    pub pins: BTreeMap<PageId, Pin>,
    deleted: BTreeSet<PageId>,
}

/// What the clones of a `BufMgr` share.
#[derive(Debug)]
pub struct SharedPool {
    pub frames: Pool,
    /// What the frames never hear of: pins of a page that is pinned already, and dirty unpins.
    pub repins: AtomicU64,
    pub direct_writes: AtomicU64,
}

/// The pool's one exclusive pin of a page, and how many of the client's it stands for.
#[derive(Debug)]
pub struct Pin {
    pub frame: OwnedPageMut,
    pub count: usize,
    /// As in the course, one dirty unpin covers what is changed until the last.
    pub is_dirty: bool,
}

impl Pin {
    pub fn page(&mut self) -> Page<&mut [u8; PAGE_SIZE]> {
        Page::from_bytes(
            (&mut *self.frame).try_into().expect("the file's kind fixes its page size"),
        )
    }
}

impl Content for SharedFile {
    fn new(pages: UnloggedFile) -> Self {
        SharedFile { pages, pool: Weak::new(), pins: BTreeMap::new(), deleted: BTreeSet::new() }
    }

    fn pages(&self) -> &UnloggedFile {
        &self.pages
    }
}

impl SharedFile {
    /// Reads the stack of deleted pages, unless that has been done.
    pub fn find_deleted(&mut self) -> Result<()> {
        if !self.deleted.is_empty() {
            return Ok(());
        }
        let (mut deleted, mut next) = (BTreeSet::new(), self.last_deleted());
        while let Some(id) = next {
            if id.0 > self.pages.page_count() || !deleted.insert(id) {
                return Err(self
                    .pages
                    .damaged(None, "the stack of deleted pages is broken")
                    .into());
            }
            next = self.load(PageNo(id.0 - 1))?.next_number();
        }
        self.deleted = deleted;
        Ok(())
    }

    pub fn locate(&self, id: PageId) -> Result<PageNo> {
        let exists = (1..=self.pages.page_count()).contains(&id.0) && !self.deleted.contains(&id);
        exists.then(|| PageNo(id.0 - 1)).ok_or(Exception::InvalidPage(id))
    }

    pub fn page_after(&self, id: PageId) -> Option<PageId> {
        let mut later = (id.0..self.pages.page_count()).map(|before| PageId(before + 1));
        later.find(|id| !self.deleted.contains(id))
    }

    /// Tells a page of records its own number and the next. A blob's bytes are all the client's.
    pub fn label(&self, id: PageId, bytes: &mut [u8; PAGE_SIZE]) {
        if Kind::BadgerRelation.describes(&self.pages) {
            Page::from_bytes(bytes).set_numbers(id, self.page_after(id));
        }
    }

    pub fn allocate(&mut self) -> Result<(PageId, Page)> {
        let (id, below) = match self.last_deleted() {
            Some(id) => (id, self.load(PageNo(id.0 - 1))?.next_number()),
            None => (PageId(self.pages.page_count().saturating_add(1)), None),
        };
        let mut page = Page::new();
        self.label(id, page.bytes_mut());
        self.pages.write_direct(PageNo(id.0 - 1), page.bytes())?;
        self.deleted.remove(&id);
        self.pages.set_meta(LAST_DELETED, below.unwrap_or_default().0.into());
        Ok((id, page))
    }

    pub fn read(&self, id: PageId) -> Result<Page> {
        let mut page = self.load(self.locate(id)?)?;
        self.label(id, page.bytes_mut());
        Ok(page)
    }

    pub fn write(&mut self, id: PageId, mut bytes: [u8; PAGE_SIZE]) -> Result<()> {
        self.label(id, &mut bytes);
        self.pages.write_direct(self.locate(id)?, &bytes)?;
        if let Some(pin) = self.pins.get_mut(&id) {
            pin.frame.copy_from_slice(&bytes);
        }
        Ok(())
    }

    pub fn delete(&mut self, id: PageId) -> Result<()> {
        self.drop_orphaned_pins();
        if self.pins.contains_key(&id) {
            return Err(Exception::PagePinned);
        }
        let mut page = Page::new();
        page.set_numbers(PageId(0), self.last_deleted());
        self.pages.write_direct(self.locate(id)?, page.bytes())?;
        self.deleted.insert(id);
        self.pages.set_meta(LAST_DELETED, id.0.into());
        Ok(())
    }

    /// Pins end with their pool.
    pub fn drop_orphaned_pins(&mut self) {
        if self.pool.strong_count() == 0 {
            self.pins.clear();
        }
    }

    fn last_deleted(&self) -> Option<PageId> {
        Some(self.pages.meta(LAST_DELETED) as u32).filter(|&top| top != 0).map(PageId)
    }

    fn load(&self, page: PageNo) -> Result<Page> {
        let bytes = self.pages.read_direct(page)?.try_into();
        Ok(Page::from_bytes(bytes.expect("the file's kind fixes its page size")))
    }
}
