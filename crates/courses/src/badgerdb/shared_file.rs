//! What all objects on one file share: which pages exist, and which are pinned.
//!
//! A file exists before any pool and is read and written past it, yet the two always agree: a dirty
//! unpin writes its page at once, and a direct write replaces the pool's copy.
//!
//! Page n is page n - 1 of the paged file.
//!
//! A program may fork with a file open, and let its children use it in turn. So every change alters
//! the header, if only its counters, and a call that reads or writes a page first looks whether the
//! header is still its own. A process id would be cheaper to check, but would not tell a parent that
//! its children have been at work.

use std::collections::BTreeMap;
use std::sync::Weak;
use std::sync::atomic::AtomicU64;

use bufmgr::internal::CourseFile;
use bufmgr::{OwnedPageMut, Pool, UnloggedFile};
use pf::PageNo;

use super::{Exception, PAGE_SIZE, Page, PageId, Result};
use crate::free_pages::FreePages;
use crate::kind::Kind;
use crate::open_files::Content;

#[derive(Debug)]
pub struct SharedFile {
    pub pages: UnloggedFile,
    /// The pool that caches the file, and holds its pins.
    pub pool: Weak<SharedPool>,
    pub pins: BTreeMap<PageId, Pin>,
    free: FreePages,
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
        SharedFile { pages, pool: Weak::new(), pins: BTreeMap::new(), free: FreePages::default() }
    }

    fn pages(&self) -> &UnloggedFile {
        &self.pages
    }
}

impl SharedFile {
    /// Adopts what a forked process has done to the file.
    pub fn catch_up(&mut self) -> Result<()> {
        Ok(self.free.catch_up(&self.pages)?)
    }

    pub fn locate(&self, id: PageId) -> Result<PageNo> {
        let page = id.0.checked_sub(1).map(PageNo);
        page.filter(|&page| self.free.is_used(&self.pages, page)).ok_or(Exception::InvalidPage(id))
    }

    pub fn page_after(&self, id: PageId) -> Option<PageId> {
        self.free.first_used(&self.pages, id.0).map(|page| PageId(page.0 + 1))
    }

    /// Tells a page of records its own number and the next. A blob's bytes are all the client's.
    pub fn label(&self, id: PageId, bytes: &mut [u8; PAGE_SIZE]) {
        if Kind::BadgerRelation.describes(&self.pages) {
            Page::from_bytes(bytes).set_numbers(id, self.page_after(id));
        }
    }

    pub fn allocate(&mut self) -> Result<(PageId, Page)> {
        let id = PageId(FreePages::upcoming(&self.pages).0.saturating_add(1));
        let mut page = Page::new();
        self.label(id, page.bytes_mut());
        self.free.allocate(&self.pages, page.bytes())?;
        Ok((id, page))
    }

    pub fn read(&self, id: PageId) -> Result<Page> {
        let bytes = self.pages.read_direct(self.locate(id)?)?.try_into();
        let mut page: Page = Page::from_bytes(bytes.expect("the file's kind fixes its page size"));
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
        Ok(self.free.delete(&self.pages, self.locate(id)?)?)
    }

    /// Pins end with their pool.
    pub fn drop_orphaned_pins(&mut self) {
        if self.pool.strong_count() == 0 {
            self.pins.clear();
        }
    }
}
