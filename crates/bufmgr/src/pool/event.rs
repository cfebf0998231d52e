//! What the pool reports to the playground, and shows it.

use pf::{MIN_PAGE_SIZE, PageNo};
use wal::CommitNo;
use wal::sync::atomic::Ordering::Relaxed;

use super::Pool;
use super::header::FrameNo;

/// Something that happens in a pool.
#[derive(Debug)]
pub enum Event {
    /// A page that was asked for was there.
    Hit,
    /// This page was not, and has been read into a frame.
    Loaded(PageNo),
    /// The frame of this number is about to lose its page.
    Evicting(u32),
}

/// A frame that holds a page.
#[derive(Clone, Debug)]
pub struct FrameInfo {
    /// Its place in the pool.
    pub number: u32,
    /// The page that it holds.
    pub page: PageNo,
    /// Whether a writer has made a newer version of that page.
    pub is_superseded: bool,
    /// Whether anyone has the frame, even the pool itself for an eviction.
    pub is_pinned: bool,
    /// Whether the page has changed since it was read or written.
    pub is_dirty: bool,
    /// The page's bytes, unless someone has the frame exclusively.
    pub bytes: Option<Vec<u8>>,
}

/// The pages in a small pool that one thread uses, the least recently used first. This takes no lock, so
/// an observer may call it.
pub fn frames(pool: &Pool) -> Vec<FrameInfo> {
    let numbers = 0..(pool.budget() / MIN_PAGE_SIZE) as u32;
    let mut frames = Vec::from_iter(numbers.map(|it| (it, pool.0.table.frame(FrameNo(it)))));
    frames.retain(|(_, frame)| frame.header.key().file() != 0);
    frames.sort_by_key(|(_, frame)| frame.header.last_used.load(Relaxed));
    let described = frames.into_iter().map(|(number, frame)| FrameInfo {
        number,
        page: frame.header.key().page(),
        is_superseded: frame.header.span().end != CommitNo::NEVER,
        is_pinned: frame.is_pinned(),
        is_dirty: frame.header.dirty.load(Relaxed),
        bytes: frame.pin_if(|_| true).map(|pin| pin.to_vec()),
    });
    described.collect()
}
