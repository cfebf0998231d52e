//! Opening a store, and finishing what a crash interrupted.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use pf::internal::PageFormat;
use pf::{Access, Damage, Disk, Error, Handle, Result};

use crate::folder::{DATA, LOGS, MANIFEST, MARKER, NEXT_MANIFEST};
use crate::index::Position;
use crate::manifest::{self, Manifest};
use crate::replay::{Replay, for_each_chunk};
use crate::{Changes, DataFile, Directory, FileEntry, Folder, Log, Writer};

/// What a store is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenMode {
    /// Reading only.
    ReadOnly,
    /// Reading and writing.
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
        let log = Log { folder, files, index: Default::default() };
        let mut replay = Replay { log, store_id, directory: directory.clone(), ends: [0, 0] };
        replay.run()?;
        replay.log.folder.recovered = replay.directory.commit;

        let mut writer = Writer {
            store_id,
            log_limit,
            synced: replay.directory.commit,
            checkpointed: directory.commit,
            retired: None,
            last_file: replay.directory.last_file,
            created: Vec::new(),
            _lock: lock,
            log: Arc::new(replay.log),
            next: Position::default(),
            directory: Arc::new(replay.directory),
        };
        if access == Access::Write {
            writer.invalidate_damaged_derived_files(is_derived)?;
            writer.recover(replay.ends)?;
        }
        Ok(writer)
    }

    /// Gives up the logged pages of each derived file that is too damaged to take them, so that recovery
    /// can end and the file be replaced. The store then expects another id of it, so the file is never
    /// served without those pages, even if it turns up again.
    fn invalidate_damaged_derived_files(&mut self, is_derived: fn(&str) -> bool) -> Result<()> {
        let (folder, checkpointed) = (&self.log.folder, self.checkpointed.0);
        let mut changes = Changes::default();
        for FileEntry { data_file, state } in self.directory.files() {
            if state.stamp > checkpointed
                && is_derived(&data_file.name)
                && matches!(data_file.open(folder), Err(Error::Damaged { .. }))
            {
                let format = PageFormat {
                    file_id: pf::internal::random_id(&data_file.path)?,
                    ..data_file.format
                };
                let state = pf::internal::FileState { stamp: checkpointed, ..*state };
                let data_file = Arc::new(DataFile::known(
                    folder,
                    data_file.number,
                    &data_file.name,
                    format,
                    state,
                ));
                changes.files.push(FileEntry { data_file, state });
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
        log.index.begin_record(directory.commit.next(), self.next);

        log.folder.numbered(MARKER)?.into_iter().try_for_each(|file| self.finish_create(file))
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
    manifest::write(folder, pf::internal::random_id(&folder.path)?, &Directory::default())
}
