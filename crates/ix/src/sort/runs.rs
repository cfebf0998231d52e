//! Sorted runs in a temporary file, and their merge.
//!
//! ```text
//! run   = block...
//! block = | length of the entries: u32 | their XXH3-64 | entry... |
//! entry = | key length: u32 | RID: 8 | key |
//! ```

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use bufmgr::{Damage, Error, Handle};
use byteorder::{ByteOrder, LE};
use rbf::Rid;
use twox_hash::XxHash3_64;

use super::batch::Batch;
use crate::Result;

/// A block ends with the first entry past this many bytes. A merge holds one block of each run.
const BLOCK_LEN: usize = 32 << 10;
const HEADER_LEN: usize = 12;
const AFTER_LEN: usize = 4;

pub(super) struct Runs {
    file: Handle,
    runs: Vec<Range<u64>>,
    end: u64,
    longest_key: usize,
}

/// Appends one run to the file.
struct RunWriter<'f> {
    file: &'f Handle,
    written: Range<u64>,
    block: Vec<u8>,
}

impl<'f> RunWriter<'f> {
    fn new(file: &'f Handle, start: u64) -> Self {
        RunWriter { file, written: start..start, block: vec![0; HEADER_LEN] }
    }

    fn push(&mut self, key: &[u8], rid: Rid) -> Result<()> {
        self.block.extend((key.len() as u32).to_le_bytes());
        self.block.extend(rid.to_bits().to_le_bytes());
        self.block.extend_from_slice(key);
        if self.block.len() >= BLOCK_LEN { self.write_block() } else { Ok(()) }
    }

    fn finish(mut self) -> Result<Range<u64>> {
        if self.block.len() > HEADER_LEN {
            self.write_block()?;
        }
        Ok(self.written)
    }

    fn write_block(&mut self) -> Result<()> {
        let (header, entries) = self.block.split_at_mut(HEADER_LEN);
        LE::write_u32(header, entries.len() as u32);
        LE::write_u64(&mut header[AFTER_LEN..], XxHash3_64::oneshot(entries));
        self.file.write_at(&self.block, self.written.end)?;
        self.written.end += self.block.len() as u64;
        self.block.truncate(HEADER_LEN);
        Ok(())
    }
}

impl Runs {
    pub fn new(file: Handle) -> Runs {
        Runs { file, runs: Vec::new(), end: 0, longest_key: 0 }
    }

    /// Writes a batch as a run, and empties it. On failure the batch keeps its entries.
    pub fn spill(&mut self, batch: &mut Batch) -> Result<()> {
        batch.sort();
        let mut writer = RunWriter::new(&self.file, self.end);
        let (mut at, mut key) = (0, Vec::new());
        while let Some(rid) = batch.read(at, &mut key) {
            writer.push(&key, rid)?;
            self.longest_key = self.longest_key.max(key.len());
            at += 1;
        }
        let run = writer.finish()?;
        self.add(run);
        batch.clear();
        Ok(())
    }

    /// Starts the last merge, after as many earlier ones as the `budget` makes necessary.
    pub fn merge(mut self, budget: usize) -> Result<Merge> {
        let fan_in = (budget / (BLOCK_LEN + self.longest_key)).max(2);
        while self.runs.len() > fan_in {
            let mut readers = Readers::new(&self.file, self.runs.drain(..fan_in))?;
            let mut writer = RunWriter::new(&self.file, self.end);
            while let Some((key, rid)) = readers.next_entry(&self.file)? {
                writer.push(key, rid)?;
            }
            let run = writer.finish()?;
            self.add(run);
        }
        Ok(Merge { readers: Readers::new(&self.file, self.runs)?, file: self.file })
    }

    fn add(&mut self, run: Range<u64>) {
        self.end = run.end;
        self.runs.push(run);
    }
}

pub(super) struct Merge {
    file: Handle,
    readers: Readers,
}

impl Merge {
    pub fn next_entry(&mut self) -> Result<Option<(&[u8], Rid)>> {
        self.readers.next_entry(&self.file)
    }
}

struct Readers {
    heap: BinaryHeap<RunReader>,
    /// Whether the entry on top has been lent already.
    started: bool,
}

impl Readers {
    fn new(file: &Handle, runs: impl IntoIterator<Item = Range<u64>>) -> Result<Readers> {
        let mut heap = BinaryHeap::new();
        for unread in runs {
            let mut reader = RunReader { unread, block: Vec::new(), key: 0..0, rid: Rid::MIN };
            if reader.advance(file)? {
                heap.push(reader);
            }
        }
        Ok(Readers { heap, started: false })
    }

    fn next_entry(&mut self, file: &Handle) -> Result<Option<(&[u8], Rid)>> {
        if std::mem::replace(&mut self.started, true)
            && let Some(mut least) = self.heap.peek_mut()
            && !least.advance(file)?
        {
            PeekMut::pop(least);
        }
        Ok(self.heap.peek().map(RunReader::entry))
    }
}

struct RunReader {
    unread: Range<u64>,
    block: Vec<u8>,
    key: Range<usize>,
    rid: Rid,
}

impl RunReader {
    fn entry(&self) -> (&[u8], Rid) {
        (&self.block[self.key.clone()], self.rid)
    }

    /// Moves to the next entry, if the run has one.
    fn advance(&mut self, file: &Handle) -> Result<bool> {
        let mut at = self.key.end;
        if at == self.block.len() {
            if self.unread.is_empty() {
                return Ok(false);
            }
            (self.block, at) = (self.read_block(file)?, 0);
        }
        let start = at + HEADER_LEN;
        self.key = start..start + LE::read_u32(&self.block[at..]) as usize;
        self.rid = Rid::from_bits(LE::read_u64(&self.block[at + AFTER_LEN..]));
        Ok(true)
    }

    fn read_block(&mut self, file: &Handle) -> Result<Vec<u8>> {
        let mut header = [0; HEADER_LEN];
        file.read_at(&mut header, self.unread.start, None)?;
        let start = self.unread.start + HEADER_LEN as u64;
        let len = u64::from(LE::read_u32(&header)).min(self.unread.end.saturating_sub(start));
        let mut block = vec![0; len as usize];
        file.read_at(&mut block, start, None)?;
        if XxHash3_64::oneshot(&block) != LE::read_u64(&header[AFTER_LEN..]) {
            return Err(Error::damaged(file.path(), None, Damage::Checksum).into());
        }
        self.unread.start = start + len;
        Ok(block)
    }
}

/// Reversed, since the heap has its greatest on top.
impl Ord for RunReader {
    fn cmp(&self, other: &Self) -> Ordering {
        other.entry().cmp(&self.entry())
    }
}

impl PartialOrd for RunReader {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RunReader {
    fn eq(&self, other: &Self) -> bool {
        self.entry() == other.entry()
    }
}

impl Eq for RunReader {}
