//! Copying a snapshot to a new store.
//!
//! The copy's first file is `unfinished`, which at the very end becomes its manifest. Until then nobody
//! takes the folder for a store, and another backup may start over in it.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use pf::internal::{FileState, Handle, PageFormat, RawPages, initialise, random_id};
use pf::{Access, Error, PageNo, Result};

use crate::folder::{
    DATA, HISTORY, LOGS, MANIFEST, MARKER, UNFINISHED, is_ignored, unless_it_exists,
};
use crate::locks::WriterLock;
use crate::manifest::{self, Manifest};
use crate::recover::replay_all;
use crate::{Changes, CommitNo, DataFile, Directory, FileEntry, FileNo, Folder, Log};

/// How many bytes of pages are written at a time.
const BATCH_LEN: usize = 256 * 1024;
/// The copy looks as if one commit had made it.
const FIRST: CommitNo = CommitNo(1);

impl Log {
    /// Writes the files of a snapshot as a new store at `path`, with this one's owner and mode.
    pub fn backup(&self, snapshot: &Directory, path: &Path) -> Result<()> {
        let disk = &self.folder.disk;
        unless_it_exists(disk.create_folder(path), path)?;
        let copy = Folder::new(disk.clone(), path, Access::Write);
        let mut lock = WriterLock::acquire(&copy)?;
        check_vacant(&copy)?;
        if !lock.try_to_be_alone()? {
            return Err(Error::in_use(path));
        }
        copy.named(disk.make_folder_like(path, &self.folder.path))?;
        let outcome = self.write_copy(snapshot, &copy);
        if outcome.is_err() && copy.exists(&path.join(MANIFEST)).is_ok_and(|is_whole| !is_whole) {
            let _ = clear(&copy).and_then(|()| copy.remove_if_present(&path.join(UNFINISHED)));
        }
        outcome
    }

    fn write_copy(&self, snapshot: &Directory, copy: &Arc<Folder>) -> Result<()> {
        let model = &self.folder.path.join(MANIFEST);
        let create = |name| Handle::create_like(&*copy.disk, &copy.path.join(name), model);
        let unfinished = match create(UNFINISHED) {
            Err(Error::AlreadyExists { .. }) => copy.open(UNFINISHED, Access::Write)?,
            created => created?,
        };
        unfinished.resize(0)?;
        copy.sync()?;
        clear(copy)?;

        LOGS.into_iter().try_for_each(|log| create(log).map(drop))?;
        let mut changes = Changes::default();
        for (entry, number) in snapshot.files().zip(1..) {
            changes.files.push(self.copy_file(entry, snapshot.commit, copy, FileNo(number))?);
        }
        copy.sync()?;
        copy.named(copy.disk.sync_parent(&copy.path))?;
        let directory = Directory::default().after(changes, 0);
        manifest::install(copy, &unfinished, &manifest::encode(random_id(&copy.path)?, &directory))
    }

    fn copy_file(
        &self,
        entry @ FileEntry { data_file: source, state }: &FileEntry,
        at: CommitNo,
        copy: &Arc<Folder>,
        number: FileNo,
    ) -> Result<FileEntry> {
        self.verify(entry, at)?;
        // With an id of its own, the file cannot be mistaken for its source.
        let format = PageFormat { file_id: random_id(&copy.path)?, ..source.format };
        let state = FileState { stamp: FIRST.0, history: 0, ..*state };
        let data_file = DataFile::known(copy, number, &source.name, format, (FIRST, state));
        let handle = Handle::create_like(&*copy.disk, &data_file.path, &source.path)?;
        let target = initialise(copy.disk.clone(), handle, format)?;

        let (size, mut batch) = (format.page_size, Vec::new());
        for first in (0..state.page_count).step_by(BATCH_LEN / size) {
            batch.resize(BATCH_LEN.min((state.page_count - first) as usize * size), 0);
            for (image, page) in batch.chunks_exact_mut(size).zip((first..).map(PageNo)) {
                self.read(source, page, at, image)?;
                format.seal(page, image);
            }
            target.store(PageNo(first), &batch)?;
        }
        target.sync_state(state)?;
        Ok(FileEntry { data_file: Arc::new(data_file), state })
    }
}

/// Fails unless the folder is empty, an unfinished backup, or a store without files.
fn check_vacant(copy: &Arc<Folder>) -> Result<()> {
    let is_unfinished = copy.exists(&copy.path.join(UNFINISHED))?;
    if is_unfinished && !is_left_by_a_backup(copy)? {
        return Err(Error::foreign(&copy.path, "a pagewood database or an empty folder"));
    }
    if !copy.exists(&copy.path.join(MANIFEST))? {
        return if is_unfinished { Ok(()) } else { copy.check_unused(true) };
    }
    let manifest = Manifest::open(copy)?;
    let (_, last) = replay_all(&Log::open(copy, &manifest)?, manifest.directory(copy)?)?;
    let strays = copy.strays(|| Ok(last.directory.numbers()))?;
    if last.directory.files().next().is_some() || !strays.is_empty() {
        return Err(Error::io(&copy.path, ErrorKind::AlreadyExists.into()));
    }
    Ok(())
}

/// Whether `unfinished` and everything beside it are a backup's own, and so may be removed.
fn is_left_by_a_backup(copy: &Folder) -> Result<bool> {
    let unfinished = copy.open(UNFINISHED, Access::Read)?;
    let mut start = [0; manifest::MAGIC.len()];
    if unfinished.size()? >= start.len() as u64 {
        unfinished.read_at(&mut start, 0, None)?;
    } else if unfinished.size()? > 0 {
        return Ok(false);
    }
    let named = [UNFINISHED, MANIFEST, HISTORY, LOGS[0], LOGS[1]];
    let mut others = copy.names()?;
    others.retain(|name| !named.contains(&&**name) && !is_ignored(name));
    // A power cut may leave zeros in place of the magic.
    Ok([*manifest::MAGIC, [0; 8]].contains(&start)
        && others.len() == copy.numbered(DATA)?.len() + copy.numbered(MARKER)?.len())
}

/// Removes a store's files, but not `unfinished`.
fn clear(copy: &Folder) -> Result<()> {
    // The manifest must be gone for good before anything that it needs.
    copy.remove_if_present(&copy.path.join(MANIFEST))?;
    copy.sync()?;
    for extension in [DATA, MARKER] {
        for file in copy.numbered(extension)? {
            copy.remove_if_present(&copy.file(file, extension))?;
        }
    }
    for name in LOGS.into_iter().chain([HISTORY]) {
        copy.remove_if_present(&copy.path.join(name))?;
    }
    copy.sync()
}
