//! The frames of the paged file component, and the order in which they are evicted.
//!
//! This is not the engine's pool, as RedBase's also lends frames as scratch memory, and changes its
//! size while pages are pinned. A page is written at its last unpin, so eviction never writes.

use std::fmt;
use std::sync::Arc;

use lru::LruCache;
use parking_lot::Mutex;
use pf::PageNo;

use crate::{ErrorKind, Result};

/// The bytes of a frame, and so of a block of scratch memory.
pub const BLOCK_SIZE: usize = 4096;

/// A frame's memory, which stays at one address. Once unpinned, it may be given other content.
#[derive(Clone)]
pub struct Frame(Arc<Mutex<Aligned>>);

/// C clients cast a frame to their own structs.
#[repr(align(16))]
struct Aligned([u8; BLOCK_SIZE]);

impl Frame {
    /// Lends the bytes. `access` must not call the manager or its files.
    pub fn with<T>(&self, access: impl FnOnce(&mut [u8; BLOCK_SIZE]) -> T) -> T {
        access(&mut self.0.lock().0)
    }

    /// Where the bytes are, which tells one block from another.
    pub(super) fn address(&self) -> usize {
        self.0.data_ptr().addr()
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Frame").field(&self.address()).finish()
    }
}

/// What a frame holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tenant {
    Page { file: u64, page: PageNo },
    Block { address: usize },
}

#[derive(Debug)]
pub(super) struct Resident {
    pub frame: Frame,
    pub pins: usize,
    pub is_dirty: bool,
}

#[derive(Debug)]
pub(super) struct Buffer {
    capacity: usize,
    pub residents: LruCache<Tenant, Resident>,
    /// The frames that have been evicted. They are kept, as a client may still read a disposed block.
    spare: Vec<Frame>,
}

impl Buffer {
    pub fn new(capacity: usize) -> Buffer {
        Buffer { capacity, residents: LruCache::unbounded(), spare: Vec::new() }
    }

    /// Pins a frame, if the tenant has one.
    pub fn pin(&mut self, tenant: Tenant) -> Option<Frame> {
        let resident = self.residents.get_mut(&tenant)?;
        resident.pins += 1;
        Some(resident.frame.clone())
    }

    /// Pins a frame for a new tenant, evicting if need be. `fill` says who that is.
    pub fn admit(&mut self, fill: impl FnOnce(&Frame) -> Result<Tenant>) -> Result<Frame> {
        self.shrink_to(self.capacity - 1).ok_or(ErrorKind::PoolExhausted)?;
        let frame = self.spare.pop();
        let frame = frame.unwrap_or_else(|| Frame(Arc::new(Mutex::new(Aligned([0; BLOCK_SIZE])))));
        let tenant = fill(&frame).inspect_err(|_| self.spare.push(frame.clone()))?;
        self.residents.put(tenant, Resident { frame: frame.clone(), pins: 1, is_dirty: false });
        Ok(frame)
    }

    /// The tenant's frame, which must be pinned. If it is, this counts as a use of it.
    pub fn pinned(&mut self, tenant: Tenant) -> Result<&mut Resident> {
        let is_pinned = self.residents.peek(&tenant).ok_or(ErrorKind::PageNotInPool)?.pins > 0;
        let resident = if is_pinned { self.residents.get_mut(&tenant) } else { None };
        Ok(resident.ok_or(ErrorKind::PageNotPinned)?)
    }

    pub fn evict(&mut self, tenant: Tenant) {
        self.spare.extend(self.residents.pop(&tenant).map(|resident| resident.frame));
    }

    pub fn evict_if(&mut self, is_victim: impl Fn(Tenant, &Resident) -> bool) {
        let victims =
            self.residents.iter().filter(|&(&tenant, resident)| is_victim(tenant, resident));
        let victims: Vec<Tenant> = victims.map(|(&tenant, _)| tenant).collect();
        victims.into_iter().for_each(|tenant| self.evict(tenant));
    }

    pub fn resize(&mut self, capacity: usize) -> Result<()> {
        if capacity < self.pinned_frames().max(1) {
            return Err(ErrorKind::PoolTooSmall.into());
        }
        self.shrink_to(capacity);
        self.capacity = capacity;
        Ok(())
    }

    /// Evicts the least recently used frames until `len` are left. `None` if too many are pinned.
    fn shrink_to(&mut self, len: usize) -> Option<()> {
        while self.residents.len() > len {
            let (&victim, _) = self.residents.iter().rfind(|(_, resident)| resident.pins == 0)?;
            self.evict(victim);
        }
        Some(())
    }

    fn pinned_frames(&self) -> usize {
        self.residents.iter().filter(|(_, resident)| resident.pins > 0).count()
    }
}

/// A line in all, and one for each frame in use, the most recently used first.
impl fmt::Display for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (used, pinned) = (self.residents.len(), self.pinned_frames());
        write!(f, "{} frames, {used} in use, {pinned} pinned", self.capacity)?;
        self.residents.iter().try_for_each(|(tenant, Resident { pins, is_dirty, .. })| {
            match tenant {
                Tenant::Page { file, page } => write!(f, "\n  file {file}, page {page}")?,
                Tenant::Block { .. } => write!(f, "\n  block")?,
            }
            write!(f, ": {pins} pins{}", if *is_dirty { ", dirty" } else { "" })
        })
    }
}
