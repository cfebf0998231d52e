//! Following the chain of commits from the manifest through the logs. This writes nothing.

use pf::internal::SECTOR;
use pf::{Damage, Error, Handle, Result};
use twox_hash::XxHash3_64;

use crate::index::Slot;
use crate::record::{HEAD_LEN, Head, Image, decode_body};
use crate::{Directory, FileEntry, Log};

/// How many bytes of a log are read at a time when all of it is.
const CHUNK_LEN: u64 = 256 * 1024;

pub(crate) struct Replay {
    pub log: Log,
    pub store_id: u64,
    pub directory: Directory,
    /// Where the chain ends in each log.
    pub ends: [u64; 2],
}

impl Replay {
    pub fn run(&mut self) -> Result<()> {
        // Either log may hold the older commits.
        for log in [0, 1, 0] {
            if self.ends[log] == 0 {
                while self.apply_next(log)? {}
            }
        }
        self.log.files.iter().try_for_each(|file| self.check_nothing_lost(file))
    }

    /// Applies the next record of a log, if it is whole and continues the chain.
    fn apply_next(&mut self, log: usize) -> Result<bool> {
        let (file, start) = (&self.log.files[log], self.ends[log]);
        let damaged = |damage| Error::damaged(file.path(), None, damage);
        let malformed = || damaged(Damage::Invariant("a commit record is malformed"));
        let size = file.size()?;
        if size < start + HEAD_LEN {
            return Ok(false);
        }
        let mut sector = [0; SECTOR];
        file.read_at(&mut sector, start, None)?;
        let Some((head, chain)) = Head::decode(&sector, start) else { return Ok(false) };
        let is_next = head.commit == self.directory.commit.next();
        if head.store_id != self.store_id || (is_next && head.previous != self.directory.chain) {
            return Err(damaged(Damage::Mismatched));
        }
        if !is_next || head.body_offset.saturating_add(head.body_len) > size {
            return Ok(false);
        }
        let mut body = vec![0; head.body_len as usize];
        file.read_at(&mut body, head.body_offset, None)?;
        if XxHash3_64::oneshot(&body) != head.body_checksum {
            return Ok(false);
        }

        let (changes, images) =
            decode_body(&body, &self.directory, &self.log.folder).map_err(|_| malformed())?;
        let mut directory = self.directory.clone();
        (directory.commit, directory.chain) = (head.commit, chain);
        directory.apply(&changes);
        let space = start + HEAD_LEN..=head.body_offset;
        let stamped = changes.files.iter().all(|entry| entry.state.stamp == head.commit.0);
        // Each page that a file gains is logged, unless the file is new.
        let growth = changes.files.iter().filter_map(|FileEntry { data_file, state }| {
            let before = self.directory.numbered(data_file.number)?.state.page_count;
            Some(u64::from(state.page_count.saturating_sub(before)))
        });
        if space.is_empty() || !stamped || growth.sum::<u64>() > images.len() as u64 {
            return Err(malformed());
        }
        let mut bytes = Vec::new();
        for &Image { file: number, page, offset, checksum } in &images {
            let entry = directory.numbered(number).filter(|entry| page.0 < entry.state.page_count);
            let format = entry.ok_or_else(malformed)?.data_file.format;
            if !space.contains(&offset) || !space.contains(&(offset + format.page_size as u64)) {
                return Err(malformed());
            }
            bytes.resize(format.page_size, 0);
            file.read_at(&mut bytes, offset, Some(page))?;
            if self.log.check(Slot { log, offset, checksum }, format, page, &bytes).is_err() {
                return Ok(false);
            }
        }

        images.iter().for_each(|image| self.log.index.insert(head.commit, log, image));
        (self.directory, self.ends[log]) = (directory, head.end());
        Ok(true)
    }

    /// Tells a torn tail from damage: no record may say that a commit past the chain was on disk.
    fn check_nothing_lost(&self, file: &Handle) -> Result<()> {
        let lost = self.directory.commit.next();
        for_each_chunk(file, file.size()?, |chunk, offset| {
            let sectors = chunk.as_chunks().0.iter().zip((offset..).step_by(SECTOR));
            let mut heads = sectors.filter_map(|(sector, offset)| Head::decode(sector, offset));
            if heads.any(|(head, _)| head.store_id == self.store_id && head.synced >= lost) {
                return Err(Error::damaged(file.path(), None, Damage::LostCommit(lost.0)));
            }
            Ok(())
        })
    }
}

pub(crate) fn for_each_chunk(
    file: &Handle,
    end: u64,
    mut visit: impl FnMut(&[u8], u64) -> Result<()>,
) -> Result<()> {
    let mut chunk = Vec::new();
    for offset in (0..end).step_by(CHUNK_LEN as usize) {
        chunk.resize((end - offset).min(CHUNK_LEN) as usize, 0);
        file.read_at(&mut chunk, offset, None)?;
        visit(&chunk, offset)?;
    }
    Ok(())
}
