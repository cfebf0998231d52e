//! Opening a store for writing, and finishing what a crash interrupted.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use pf::internal::{FileState, Handle, PageFormat, random_id, report};
use pf::{Access, Disk, Error, Result};

use crate::folder::{LOGS, MANIFEST, MARKER, unless_it_exists};
use crate::group::Group;
use crate::index::Position;
use crate::locks::WriterLock;
use crate::manifest::{self, Manifest};
use crate::replay::{Replay, Witnesses, for_each_chunk};
use crate::{Changes, DataFile, Directory, Event, FileEntry, Folder, Log, Writer};

/// The choices made when a store is opened for writing.
#[derive(Clone, Copy, Debug)]
pub struct WriterOptions {
    /// Whether to make an empty store if there is none.
    pub create: bool,
    /// A log that grows past this many bytes is retired.
    pub log_limit: u64,
    /// Tells by its name whether a file can be made again from the others.
    pub is_derived: fn(&str) -> bool,
}

impl Writer {
    /// Opens a store, and recovers it if it was not closed.
    pub fn open(disk: Arc<dyn Disk>, path: &Path, options: WriterOptions) -> Result<Writer> {
        if options.create {
            unless_it_exists(disk.create_folder(path), path)?;
        }
        let folder = Folder::new(disk, path, Access::Write);
        let lock = WriterLock::acquire(&folder)?;
        if !folder.exists(&path.join(MANIFEST))? {
            folder.check_unused(options.create)?;
            initialise(&folder)?;
        }
        let manifest = Manifest::open(&folder)?;
        let checkpointed = manifest.directory(&folder)?;
        let log = Arc::new(Log::open(&folder, &manifest)?);
        let (retired, last) = replay_all(&log, checkpointed.clone())?;

        let mut ends = [0, 0];
        retired.iter().chain([&last]).for_each(|replay| ends[replay.end.log] = replay.end.offset);
        let Replay { directory, end } = last;
        let mut writer = Writer {
            group: Arc::new(Group::new(log.clone(), lock.signals.clone(), directory.commit)),
            must_sync: directory.commit,
            last_file: directory.last_file,
            log,
            directory,
            next: end,
            log_limit: options.log_limit,
            retired: retired.map(|retired| retired.directory),
            created: Vec::new(),
            has_own_records: manifest.is_marked,
            lock,
        };
        match manifest::set_mark(&folder, true) {
            // Release 1 gave the manifest to whoever made the last checkpoint.
            Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::PermissionDenied => {
                manifest::write(&folder, manifest.store_id, &checkpointed)?;
            }
            outcome => outcome?,
        }
        writer.lock.start_publishing(writer.directory.commit)?;
        writer.recover(ends, options.is_derived)?;
        if manifest.is_marked {
            writer.trim_files();
        }
        Ok(writer)
    }

    /// Takes over the commits that end at `ends` in the two logs, and clears up. Safe to repeat.
    ///
    /// They are checkpointed if the readers allow it. Otherwise the writer goes on where they end.
    fn recover(&mut self, mut ends: [u64; 2], is_derived: fn(&str) -> bool) -> Result<()> {
        let log = self.log.clone();
        // What the last writer left unsynced looks durable now, but may not be.
        log.folder.sync()?;
        let may_checkpoint = self.lock.may_pass(self.directory.commit)?;
        if ends == [0, 0] {
            self.remove_dropped(&self.directory.clone())?;
        } else {
            // The logs would contradict a manifest that has only part of such a change.
            if self.invalidate_damaged_derived_files(is_derived)? && !may_checkpoint {
                return Err(Error::in_use(&log.folder.path));
            }
            for (file, end) in log.files.iter().zip(ends) {
                // After a failed sync the kernel shows bytes that it will never write by itself.
                let end = end.min(file.size()?);
                for_each_chunk(file, end, |chunk, offset| file.write_at(chunk, offset))?;
                log.folder.synced(file.sync())?;
            }
            if may_checkpoint {
                self.checkpoint_through(&self.directory.clone())?;
                (ends, self.next, self.retired) = ([0, 0], Position::default(), None);
            }
        }
        // A whole record may lie beyond a torn one, and must not come back after a second crash.
        for (file, end) in log.files.iter().zip(ends) {
            if file.size()? > end {
                file.resize(end)?;
            }
            log.folder.synced(file.sync())?;
        }
        log.index.begin_record(self.directory.commit.next(), self.next);
        // Nothing on the disk says that the last writer retired a log, if it wrote no record after that.
        if self.retired.is_none() && self.next.offset > 0 && self.should_retire() {
            self.retire_active_log()?;
        }
        log.folder.numbered(MARKER)?.into_iter().try_for_each(|file| self.finish_create(file))
    }

    /// Gives up the logged pages of each derived file that is too damaged to take them, so that recovery
    /// can end and the file be replaced. The store then expects another id of it, so the file is never
    /// served without those pages, even if it turns up again. Says whether there was such a file.
    fn invalidate_damaged_derived_files(&mut self, is_derived: fn(&str) -> bool) -> Result<bool> {
        let (log, checkpointed) = (&self.log, self.log.index.checkpointed());
        let mut changes = Changes::default();
        for entry @ FileEntry { data_file: old, state } in self.directory.files() {
            if state.stamp > checkpointed.0
                && is_derived(&old.name)
                && matches!(log.verify(entry, self.directory.commit), Err(Error::Damaged { .. }))
            {
                let format = PageFormat { file_id: random_id(&old.path)?, ..old.format };
                let state = FileState { stamp: checkpointed.0, ..*state };
                let known = (checkpointed, state);
                let data_file = DataFile::known(&log.folder, old.number, &old.name, format, known);
                changes.files.push(FileEntry { data_file: Arc::new(data_file), state });
            }
        }
        Arc::make_mut(&mut self.directory).apply(&changes);
        Ok(!changes.files.is_empty())
    }

    /// Cuts off the pages that an interrupted transaction wrote past the ends of the files.
    fn trim_files(&self) {
        for entry in self.directory.files() {
            // A file that is not what the store expects is never changed.
            if self.log.verify(entry, self.directory.commit).is_ok() {
                entry.data_file.trim(entry.state.page_count);
            }
        }
    }
}

/// Follows the chain to its end. If it runs through both logs, also returns where it left the first.
pub(crate) fn replay_all(log: &Log, manifest: Directory) -> Result<(Option<Replay>, Replay)> {
    report(|| Event::ReadManifest(manifest.clone()));
    let (mut retired, mut replay) = (None, Replay::new(manifest));
    while let Some(record) = replay.next(log)?
        && record.is_whole(log)?
    {
        if replay.end.offset > 0 && record.after.end.log != replay.end.log {
            retired = Some(replay.clone());
        }
        replay.apply(log, &record);
        report(|| Event::Replayed(Directory::clone(&replay.directory)));
    }
    report(|| Event::ReplayEnded);
    Witnesses::gather(log)?.check(log, replay.directory.commit)?;
    Ok((retired, replay))
}

/// Makes an empty store. The manifest comes last, so an interrupted attempt can simply be repeated.
fn initialise(folder: &Folder) -> Result<()> {
    for path in LOGS.map(|name| folder.path.join(name)) {
        if !folder.exists(&path)? {
            Handle::create(&*folder.disk, &path)?;
        }
    }
    folder.sync()?;
    folder.named(folder.disk.sync_parent(&folder.path))?;
    manifest::write(folder, random_id(&folder.path)?, &Directory::default())
}
