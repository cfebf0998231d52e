//! Following the chain of commits from the manifest through the logs. This writes nothing.
//!
//! Another process may be writing meanwhile, so a log that ends early only means that no record is there.

use std::sync::Arc;

use pf::internal::{Handle, SECTOR, report};
use pf::{Damage, Error, Result};
use twox_hash::XxHash3_64;

use crate::directory::Origin;
use crate::index::{Position, Slot};
use crate::record::{HEAD_LEN, Head, Image, decode_body};
use crate::{CommitNo, Directory, Event, Log};

/// How many bytes of a log are read at a time when all of it is.
const CHUNK_LEN: u64 = 256 * 1024;

/// How far the chain has been followed.
#[derive(Clone, Debug)]
pub(crate) struct Replay {
    pub directory: Arc<Directory>,
    /// Where the last commit's record ends, or the start of a log if there is none.
    pub end: Position,
}

/// A commit that has been read from a log.
pub(crate) struct Record {
    pub start: Position,
    pub after: Replay,
    pub images: Vec<Image>,
}

impl Replay {
    pub fn new(manifest: Directory) -> Replay {
        Replay { directory: Arc::new(manifest), end: Position::default() }
    }

    /// The record of the next commit, whose images have not been looked at.
    pub fn next(&self, log: &Log) -> Result<Option<Record>> {
        // It follows the last one, or starts either log.
        let starts = [0, 1].map(|log| Position { log, offset: 0 });
        let places = [self.end].into_iter().chain(starts.into_iter().filter(|at| *at != self.end));
        places.map(|start| self.read(log, start)).find_map(Result::transpose).transpose()
    }

    /// Enters a record's images in the index, and moves past it.
    pub fn apply(&mut self, log: &Log, Record { after, images, .. }: &Record) {
        for image in images {
            log.index.insert(after.directory.commit, after.end.log, image);
        }
        *self = after.clone();
    }

    /// Whether the last commit's record still begins at `start`.
    pub fn is_still_at(&self, log: &Log, start: Position) -> Result<bool> {
        let mut sector = [0; SECTOR];
        Ok(read_if_there(&log.files[start.log], &mut sector, start.offset)?
            && Head::decode(&sector, start.offset)
                .is_some_and(|(_, chain)| chain == self.directory.chain))
    }

    fn read(&self, log: &Log, start: Position) -> Result<Option<Record>> {
        let file = &log.files[start.log];
        let damaged = |damage| Error::damaged(file.path(), None, damage);
        let mut sector = [0; SECTOR];
        if !read_if_there(file, &mut sector, start.offset)? {
            return Ok(None);
        }
        let Some((head, chain)) = Head::decode(&sector, start.offset) else { return Ok(None) };
        let is_next = head.commit == self.directory.commit.next();
        if head.store_id != log.store_id || (is_next && head.previous != self.directory.chain) {
            return Err(damaged(Damage::Mismatched));
        }
        if !is_next || head.body_offset.saturating_add(head.body_len) > file.size()? {
            return Ok(None);
        }
        let mut body = vec![0; head.body_len as usize];
        if !read_if_there(file, &mut body, head.body_offset)?
            || XxHash3_64::oneshot(&body) != head.body_checksum
        {
            return Ok(None);
        }

        let malformed = || damaged(Damage::Invariant("a commit record is malformed"));
        let origin = Origin { folder: &log.folder, commit: head.commit, history: &|_, _| chain };
        let (changes, images) =
            decode_body(&body, &self.directory, &origin).map_err(|_| malformed())?;
        let is_stamped = changes.files.iter().all(|entry| entry.state.stamp == head.commit.0);
        let directory = self.directory.after(changes, chain);
        let space = start.offset + HEAD_LEN..=head.body_offset;
        let has_a_place = |image: &Image| {
            directory.numbered(image.file).is_some_and(|entry| {
                let size = entry.data_file.format.page_size as u64;
                image.page.0 < entry.state.page_count
                    && space.contains(&image.offset)
                    && space.contains(&(image.offset + size))
            })
        };
        if space.is_empty() || !is_stamped || !images.iter().all(has_a_place) {
            return Err(malformed());
        }
        let end = Position { offset: head.end(), ..start };
        Ok(Some(Record { start, after: Replay { directory: Arc::new(directory), end }, images }))
    }
}

impl Record {
    /// Whether every image has reached the log. After a crash, some may not have.
    pub fn is_whole(&self, log: &Log) -> Result<bool> {
        let (Replay { directory, end }, mut bytes) = (&self.after, Vec::new());
        for &Image { file, page, offset, checksum } in &self.images {
            let format = directory.numbered(file).expect("it has a place").data_file.format;
            bytes.resize(format.page_size, 0);
            if !read_if_there(&log.files[end.log], &mut bytes, offset)?
                || log.check(Slot { log: end.log, offset, checksum }, format, page, &bytes).is_err()
            {
                report(|| Event::Torn(page));
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// For each log, the last commit that any of its records says was on the disk.
///
/// This tells a torn tail from damage: the chain must reach that far.
pub(crate) struct Witnesses([CommitNo; 2]);

impl Witnesses {
    pub fn gather(log: &Log) -> Result<Witnesses> {
        let mut synced = [CommitNo(0); 2];
        for (file, synced) in log.files.iter().zip(&mut synced) {
            for_each_chunk(file, file.size()?, |chunk, offset| {
                let sectors = chunk.as_chunks().0.iter().zip((offset..).step_by(SECTOR));
                let heads = sectors.filter_map(|(sector, offset)| Head::decode(sector, offset));
                let ours = heads.filter(|(head, _)| head.store_id == log.store_id);
                *synced = ours.map(|(head, _)| head.synced).fold(*synced, CommitNo::max);
                Ok(())
            })?;
        }
        Ok(Witnesses(synced))
    }

    pub fn check(&self, log: &Log, reached: CommitNo) -> Result<()> {
        let witness = self.0.iter().position(|&synced| synced > reached);
        witness.map_or(Ok(()), |witness| Err(lost_commit(&log.files[witness], reached)))
    }
}

pub(crate) fn lost_commit(log: &Handle, reached: CommitNo) -> Error {
    Error::damaged(log.path(), None, Damage::LostCommit(reached.next().0))
}

pub(crate) fn for_each_chunk(
    file: &Handle,
    end: u64,
    mut visit: impl FnMut(&[u8], u64) -> Result<()>,
) -> Result<()> {
    let mut chunk = Vec::new();
    for offset in (0..end).step_by(CHUNK_LEN as usize) {
        chunk.resize((end - offset).min(CHUNK_LEN) as usize, 0);
        if read_if_there(file, &mut chunk, offset)? {
            visit(&chunk, offset)?;
        }
    }
    Ok(())
}

fn read_if_there(file: &Handle, buffer: &mut [u8], offset: u64) -> Result<bool> {
    match file.read_at(buffer, offset, None) {
        Err(Error::Damaged { damage: Damage::Truncated, .. }) => Ok(false),
        outcome => outcome.map(|()| true),
    }
}
