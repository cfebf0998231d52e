//! Sorted runs in a temporary file, and their merge.
//!
//! ```text
//! run   = block...
//! block = | length of the entries: u32 | their XXH3-64 | entry... |
//! entry = | key length: u32 | payload length: u32 | tiebreak: u64 | key | payload |
//! ```

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use byteorder::{ByteOrder, LE};
use pf::internal::Handle;
use pf::{Damage, Error, Result};
use twox_hash::XxHash3_64;

use crate::batch::Batch;
use crate::entry::Entry;

/// A block ends with the first entry past this many bytes. A merge holds one block of each run.
const BLOCK_LEN: usize = 32 << 10;
const HEADER_LEN: usize = 12;
const CHECKSUM: usize = 4;

const PAYLOAD_LEN: usize = 4;
const TIEBREAK: usize = 8;
const KEY: usize = 16;

pub struct Runs {
    file: Handle,
    runs: Vec<Run>,
    end: u64,
}

struct Run {
    place: Range<u64>,
    /// What reading it takes in memory.
    longest_block: usize,
}

/// Appends one run to the file.
struct RunWriter<'f> {
    file: &'f Handle,
    written: Run,
    block: Vec<u8>,
}

impl<'f> RunWriter<'f> {
    fn new(file: &'f Handle, start: u64) -> Self {
        RunWriter {
            file,
            written: Run { place: start..start, longest_block: 0 },
            block: vec![0; HEADER_LEN],
        }
    }

    fn push(&mut self, Entry { key, tiebreak, payload }: Entry<'_>) -> Result<()> {
        self.block.extend((key.len() as u32).to_le_bytes());
        self.block.extend((payload.len() as u32).to_le_bytes());
        self.block.extend(tiebreak.to_le_bytes());
        self.block.extend_from_slice(key);
        self.block.extend_from_slice(payload);
        if self.block.len() >= BLOCK_LEN { self.write_block() } else { Ok(()) }
    }

    fn finish(mut self) -> Result<Run> {
        if self.block.len() > HEADER_LEN {
            self.write_block()?;
        }
        Ok(self.written)
    }

    fn write_block(&mut self) -> Result<()> {
        let (header, entries) = self.block.split_at_mut(HEADER_LEN);
        LE::write_u32(header, entries.len() as u32);
        LE::write_u64(&mut header[CHECKSUM..], XxHash3_64::oneshot(entries));
        self.file.write_at(&self.block, self.written.place.end)?;
        self.written.place.end += self.block.len() as u64;
        self.written.longest_block = self.written.longest_block.max(self.block.len());
        self.block.truncate(HEADER_LEN);
        Ok(())
    }
}

impl Runs {
    pub fn new(file: Handle) -> Runs {
        Runs { file, runs: Vec::new(), end: 0 }
    }

    /// Writes a batch as a run, and empties it. On failure the batch keeps its entries.
    pub fn spill(&mut self, batch: &mut Batch) -> Result<()> {
        batch.sort();
        let mut writer = RunWriter::new(&self.file, self.end);
        let (mut at, mut key) = (0, Vec::new());
        while let Some(entry) = batch.entry(at, &mut key) {
            writer.push(entry)?;
            at += 1;
        }
        let run = writer.finish()?;
        self.add(run);
        batch.clear();
        Ok(())
    }

    /// Starts the last merge, after as many earlier ones as the `budget` makes necessary.
    pub fn merge(mut self, budget: usize) -> Result<Merge> {
        loop {
            let mut needed = 0;
            let fitting = self.runs.iter().take_while(|run| {
                needed += run.longest_block;
                needed <= budget
            });
            let fan_in = fitting.count().max(2);
            if fan_in >= self.runs.len() {
                return Ok(Merge {
                    readers: Readers::new(&self.file, self.runs)?,
                    file: self.file,
                });
            }
            let mut readers = Readers::new(&self.file, self.runs.drain(..fan_in))?;
            let mut writer = RunWriter::new(&self.file, self.end);
            while let Some(entry) = readers.next_entry(&self.file)? {
                writer.push(entry)?;
            }
            let run = writer.finish()?;
            self.add(run);
        }
    }

    fn add(&mut self, run: Run) {
        self.end = run.place.end;
        self.runs.push(run);
    }
}

pub struct Merge {
    file: Handle,
    readers: Readers,
}

impl Merge {
    pub fn next_entry(&mut self) -> Result<Option<Entry<'_>>> {
        self.readers.next_entry(&self.file)
    }
}

struct Readers {
    heap: BinaryHeap<RunReader>,
    /// Whether the entry on top has been lent already.
    started: bool,
}

impl Readers {
    fn new(file: &Handle, runs: impl IntoIterator<Item = Run>) -> Result<Readers> {
        let mut heap = BinaryHeap::new();
        for Run { place: unread, .. } in runs {
            let mut reader = RunReader { unread, ..RunReader::default() };
            if reader.advance(file)? {
                heap.push(reader);
            }
        }
        Ok(Readers { heap, started: false })
    }

    fn next_entry(&mut self, file: &Handle) -> Result<Option<Entry<'_>>> {
        if std::mem::replace(&mut self.started, true)
            && let Some(mut least) = self.heap.peek_mut()
            && !least.advance(file)?
        {
            PeekMut::pop(least);
        }
        Ok(self.heap.peek().map(RunReader::entry))
    }
}

#[derive(Default)]
struct RunReader {
    unread: Range<u64>,
    block: Vec<u8>,
    /// The current entry, whose payload lies between its key and `end`.
    key: Range<usize>,
    tiebreak: u64,
    end: usize,
}

impl RunReader {
    fn entry(&self) -> Entry<'_> {
        let (key, tiebreak) = self.rank();
        Entry { key, tiebreak, payload: &self.block[self.key.end..self.end] }
    }

    fn rank(&self) -> (&[u8], u64) {
        (&self.block[self.key.clone()], self.tiebreak)
    }

    /// Moves to the next entry, if the run has one.
    fn advance(&mut self, file: &Handle) -> Result<bool> {
        let mut at = self.end;
        if at == self.block.len() {
            if self.unread.is_empty() {
                return Ok(false);
            }
            (self.block, at) = (self.read_block(file)?, 0);
        }
        let entry = &self.block[at..];
        self.key = at + KEY..at + KEY + LE::read_u32(entry) as usize;
        self.end = self.key.end + LE::read_u32(&entry[PAYLOAD_LEN..]) as usize;
        self.tiebreak = LE::read_u64(&entry[TIEBREAK..]);
        Ok(true)
    }

    fn read_block(&mut self, file: &Handle) -> Result<Vec<u8>> {
        let mut header = [0; HEADER_LEN];
        file.read_at(&mut header, self.unread.start, None)?;
        let start = self.unread.start + HEADER_LEN as u64;
        let len = u64::from(LE::read_u32(&header)).min(self.unread.end.saturating_sub(start));
        let mut block = vec![0; len as usize];
        file.read_at(&mut block, start, None)?;
        if XxHash3_64::oneshot(&block) != LE::read_u64(&header[CHECKSUM..]) {
            return Err(Error::damaged(file.path(), None, Damage::Checksum));
        }
        self.unread.start = start + len;
        Ok(block)
    }
}

/// Reversed, since the heap has its greatest on top.
impl Ord for RunReader {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank().cmp(&self.rank())
    }
}

impl PartialOrd for RunReader {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RunReader {
    fn eq(&self, other: &Self) -> bool {
        self.rank() == other.rank()
    }
}

impl Eq for RunReader {}
