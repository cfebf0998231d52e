//! The deleted pages of a file whose pages are the client's, as BadgerDB's and RedBase's are.
//!
//! On disk they form a stack, whose top is in the header. A link is a page's number plus 1, or 0.
//!
//! ```text
//! | u32 0 | u32 the link to the page that was deleted before, little-endian | zeros |
//! ```
//!
//! In memory they are runs of consecutive pages, so that one lookup steps over any number of them.

use std::collections::BTreeMap;
use std::ops::Range;

use bufmgr::internal::CourseFile;
use bufmgr::{ReadPages, UnloggedFile, WritePages};
use byteorder::{ByteOrder, LE};
use pf::PageNo;

use crate::Result;
use crate::kind::DETAIL_WORD as TOP;

const LINK: usize = 4;

#[derive(Debug, Default)]
pub struct FreePages {
    /// The start and the end of each run. No two runs touch.
    runs: BTreeMap<u32, u32>,
    is_current: bool,
}

impl FreePages {
    /// Reads the stack, if this has not been done since another process last changed the file.
    pub fn catch_up(&mut self, pages: &UnloggedFile) -> Result<()> {
        self.is_current &= !pages.reload()?;
        if self.is_current {
            return Ok(());
        }
        self.runs.clear();
        let mut link = pages.meta(TOP) as u32;
        while let Some(page) = link.checked_sub(1).map(PageNo) {
            if !self.is_used(pages, page) {
                return Err(pages.damaged(None, "the stack of deleted pages is broken").into());
            }
            self.insert(page.0);
            link = link_in(pages, page)?;
        }
        self.is_current = true;
        Ok(())
    }

    /// Whether a page has been allocated, and not deleted since.
    pub fn is_used(&self, pages: &UnloggedFile, page: PageNo) -> bool {
        page.0 < pages.page_count() && self.run_of(page.0).is_none()
    }

    /// The first used page from `start` on.
    pub fn first_used(&self, pages: &UnloggedFile, start: u32) -> Option<PageNo> {
        let page = self.run_of(start).map_or(start, |run| run.end);
        (page < pages.page_count()).then_some(PageNo(page))
    }

    /// The last used page before `end`.
    pub fn last_used(&self, pages: &UnloggedFile, end: u32) -> Option<PageNo> {
        let page = end.min(pages.page_count()).checked_sub(1)?;
        self.run_of(page).map_or(Some(page), |run| run.start.checked_sub(1)).map(PageNo)
    }

    /// The page that [`allocate`](Self::allocate) will take: the one deleted last, or else a new one.
    pub fn upcoming(pages: &UnloggedFile) -> PageNo {
        PageNo((pages.meta(TOP) as u32).checked_sub(1).unwrap_or(pages.page_count()))
    }

    /// Takes a page into use, with these bytes.
    pub fn allocate(&mut self, pages: &UnloggedFile, body: &[u8]) -> Result<PageNo> {
        let page = FreePages::upcoming(pages);
        let below = if page.0 < pages.page_count() { link_in(pages, page)? } else { 0 };
        pages.write_direct(page, body)?;
        pages.set_meta(TOP, below.into());
        self.remove(page.0);
        Ok(page)
    }

    /// Deletes a used page.
    pub fn delete(&mut self, pages: &UnloggedFile, page: PageNo) -> Result<()> {
        let mut body = vec![0; pages.body_len()];
        LE::write_u32(&mut body[LINK..], pages.meta(TOP) as u32);
        pages.write_direct(page, &body)?;
        pages.set_meta(TOP, u64::from(page.0) + 1);
        self.insert(page.0);
        Ok(())
    }

    fn run_of(&self, page: u32) -> Option<Range<u32>> {
        let (&start, &end) = self.runs.range(..=page).next_back()?;
        (page < end).then_some(start..end)
    }

    fn insert(&mut self, page: u32) {
        let before = page.checked_sub(1).and_then(|before| self.run_of(before));
        let end = self.runs.remove(&(page + 1)).unwrap_or(page + 1);
        self.runs.insert(before.map_or(page, |run| run.start), end);
    }

    fn remove(&mut self, page: u32) {
        let Some(run) = self.run_of(page) else { return };
        self.runs.remove(&run.start);
        let parts = [(run.start, page), (page + 1, run.end)];
        self.runs.extend(parts.into_iter().filter(|(start, end)| start < end));
    }
}

fn link_in(pages: &UnloggedFile, page: PageNo) -> Result<u32> {
    Ok(LE::read_u32(&pages.read_direct(page)?[LINK..]))
}
