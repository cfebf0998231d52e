//! Opening a store: finding the commits in its logs, and finishing what a crash interrupted.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use pf::{Access, Damage, Disk, Error, Handle, PageFormat, Result, SECTOR};
use twox_hash::XxHash3_64;

use crate::folder::{DATA, LOGS, MANIFEST, MARKER, NEXT_MANIFEST};
use crate::log::{Index, Pending, Slot};
use crate::manifest::{self, Manifest};
use crate::record::{HEAD_LEN, Head, Image, decode_body};
use crate::{Changes, Directory, FileEntry, Folder, Home, Log, Writer};

/// How many bytes of a log are read at a time when all of it is.
const CHUNK_LEN: u64 = 256 * 1024;

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenMode {
    ReadOnly,
    ReadWrite,
    /// Read and write, after making an empty store if there is none.
    Create,
}

impl Writer {
    /// Opens a store. Read-only, it writes nothing, and serves the logs' commits from where they lie.
    ///
    /// `is_derived` tells by its name whether a file can be made again from the others.
    pub fn open(
        disk: Arc<dyn Disk>,
        path: &Path,
        mode: OpenMode,
        log_limit: u64,
        is_derived: fn(&str) -> bool,
    ) -> Result<Writer> {
        if mode == OpenMode::Create {
            match disk.create_folder(path) {
                Err(cause) if cause.kind() != ErrorKind::AlreadyExists => {
                    return Err(Error::io(path, cause));
                }
                _ => {}
            }
        }
        let access = if mode == OpenMode::ReadOnly { Access::Read } else { Access::Write };
        let (folder, lock) = Folder::lock(disk, path, access)?;
        if !folder.exists(&path.join(MANIFEST))? {
            check_unused(&folder, mode)?;
            initialise(&folder)?;
        }

        let Manifest { store_id, directory } = manifest::read(&folder)?;
        let files = [folder.open(LOGS[0], access)?, folder.open(LOGS[1], access)?];
        let log = Log { folder, recovered: directory.commit, files, index: Default::default() };
        let mut replay = Replay { log, store_id, directory: directory.clone(), ends: [0, 0] };
        replay.run()?;

        let mut writer = Writer {
            store_id,
            log_limit,
            synced: replay.directory.commit,
            checkpointed: directory.commit,
            retired: None,
            last_file: replay.directory.last_file,
            created: Vec::new(),
            _lock: lock,
            log: Arc::new(Log { recovered: replay.directory.commit, ..replay.log }),
            directory: Arc::new(replay.directory),
        };
        if access == Access::Write {
            writer.write_off(is_derived)?;
            writer.recover(replay.ends)?;
        }
        Ok(writer)
    }

    /// Gives up the logged pages of each derived file that is too damaged to take them, so that recovery
    /// can end and the file be replaced. The store then expects another id of it, so the file is never
    /// served without those pages, even if it turns up again.
    fn write_off(&mut self, is_derived: fn(&str) -> bool) -> Result<()> {
        let (folder, checkpointed) = (&self.log.folder, self.checkpointed.0);
        let mut changes = Changes::default();
        for FileEntry { home, state } in self.directory.files() {
            if state.stamp > checkpointed
                && is_derived(&home.name)
                && matches!(home.open(&self.log), Err(Error::Damaged { .. }))
            {
                let format = PageFormat { file_id: pf::random_id(&home.path)?, ..home.format };
                let state = pf::FileState { stamp: checkpointed, ..*state };
                let home = Arc::new(Home::known(folder, home.number, &home.name, format, state));
                changes.files.push(FileEntry { home, state });
            }
        }
        Arc::make_mut(&mut self.directory).apply(&changes);
        Ok(())
    }

    /// Checkpoints the commits that end at `ends` in the two logs, and clears up. Safe to repeat.
    fn recover(&mut self, ends: [u64; 2]) -> Result<()> {
        let log = self.log.clone();
        // What the last writer left unsynced looks durable now, but may not be.
        log.folder.sync()?;
        let directory = self.directory.clone();
        if self.checkpointed < directory.commit {
            for (file, end) in log.files.iter().zip(ends) {
                // After a failed sync the kernel shows bytes that it will never write by itself.
                let end = end.min(file.size()?);
                for_each_chunk(file, end, |chunk, offset| file.write_at(chunk, offset))?;
                log.folder.synced(file.sync())?;
            }
            self.checkpoint_through(&directory)?;
        } else {
            self.remove_dropped(&directory)?;
        }
        // A whole record may lie beyond a torn one, and must not come back after a second crash.
        for file in &log.files {
            if file.size()? > 0 {
                file.resize(0)?;
            }
            log.folder.synced(file.sync())?;
        }
        let active_from = directory.commit.next();
        let mut index = Index::default();
        (index.active_from, index.pending) = (active_from, Pending::new(active_from, 0));
        *log.index.lock() = index;

        log.folder.numbered(MARKER)?.into_iter().try_for_each(|file| self.settle(file))
    }
}

/// A folder without a manifest may become a store only if nothing in it can hold data.
fn check_unused(folder: &Folder, mode: OpenMode) -> Result<()> {
    if !folder.numbered(DATA)?.is_empty() {
        return Err(Error::damaged(&folder.path.join(MANIFEST), None, Damage::Missing));
    }
    let mut foreign = false;
    for name in folder.names()? {
        if !LOGS.contains(&&*name) {
            foreign |= !(name == NEXT_MANIFEST || name == "lost+found" || name.starts_with('.'));
        } else if folder.open(&name, Access::Read)?.size()? > 0 {
            return Err(Error::damaged(&folder.path.join(name), None, Damage::Mismatched));
        }
    }
    match mode {
        OpenMode::Create if !foreign => Ok(()),
        OpenMode::Create => {
            Err(Error::foreign(&folder.path, "a pagewood database or an empty folder"))
        }
        _ => Err(Error::foreign(&folder.path, "a pagewood database")),
    }
}

/// Makes an empty store. The manifest comes last, so an interrupted attempt can simply be repeated.
fn initialise(folder: &Folder) -> Result<()> {
    for path in LOGS.map(|name| folder.path.join(name)) {
        if !folder.exists(&path)? {
            Handle::create(&*folder.disk, &path)?;
        }
    }
    folder.sync()?;
    let parent =
        folder.path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    folder.disk.sync_folder(parent).map_err(|cause| Error::io(parent, cause))?;
    manifest::write(folder, pf::random_id(&folder.path)?, &Directory::default())
}

fn for_each_chunk(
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

/// Follows the chain of commits from the manifest through the logs.
struct Replay {
    log: Log,
    store_id: u64,
    directory: Directory,
    /// Where the chain ends in each log.
    ends: [u64; 2],
}

impl Replay {
    fn run(&mut self) -> Result<()> {
        // Either log may hold the older commits.
        for log in [0, 1, 0] {
            let first = self.directory.commit.next();
            if self.ends[log] == 0 && self.apply_next(log)? {
                let mut index = self.log.index.lock();
                (index.active, index.active_from) = (log, first);
                drop(index);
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
        let growth = changes.files.iter().filter_map(|FileEntry { home, state }| {
            let before = self.directory.numbered(home.number)?.state.page_count;
            Some(u64::from(state.page_count.saturating_sub(before)))
        });
        if space.is_empty() || !stamped || growth.sum::<u64>() > images.len() as u64 {
            return Err(malformed());
        }
        let mut bytes = Vec::new();
        for &Image { file: number, page, offset, checksum } in &images {
            let entry = directory.numbered(number).filter(|entry| page.0 < entry.state.page_count);
            let format = entry.ok_or_else(malformed)?.home.format;
            if !space.contains(&offset) || !space.contains(&(offset + format.page_size as u64)) {
                return Err(malformed());
            }
            bytes.resize(format.page_size, 0);
            file.read_at(&mut bytes, offset, Some(page))?;
            if self.log.check(log, Slot { offset, checksum }, format, page, &bytes).is_err() {
                return Ok(false);
            }
        }

        images.iter().for_each(|image| self.log.index.lock().insert(head.commit, image));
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
