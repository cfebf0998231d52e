//! Copying a snapshot to a new store.

use std::io::ErrorKind;
use std::path::Path;

use pf::{Error, META_WORDS, PageNo, Result};

use crate::file::pages::sealed::Sealed;
use crate::{ReadPages, Snapshot, StoreOptions, WritePages};

/// The copy writes each page once, so a larger pool would gain it nothing.
const POOL_BUDGET: usize = 1 << 20;

impl Snapshot {
    /// Writes this snapshot as a new store with an id of its own. A writer may go on meanwhile.
    ///
    /// The copy is one transaction: if it is interrupted, it leaves an empty store, and can be repeated.
    ///
    /// # Errors
    /// [`Error::AlreadyExists`] if a store with files is at `path`, [`Error::Damaged`] if a page cannot
    /// be read, or those of [`StoreOptions::create`].
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        let options = StoreOptions::new().disk(self.store().log.folder.disk.clone());
        let copy = options.memory(POOL_BUDGET).create(&path)?;
        if copy.begin_read().file_names().next().is_some() {
            return Err(Error::io(path.as_ref(), ErrorKind::AlreadyExists.into()));
        }
        let tx = copy.begin_write()?;
        for name in self.file_names() {
            let source = self.file(name)?;
            let target = tx.create_file(name, source.page_size())?;
            let mut image = vec![0; source.page_size()];
            for page in (0..source.page_count()).map(PageNo) {
                // Past the pool, so that a backup does not push out the pages in use.
                source.view().backing.load(page, &mut image)?;
                target.append()?.copy_from_slice(&image[..source.body_len()]);
            }
            (0..META_WORDS).for_each(|word| target.set_meta(word, source.meta(word)));
        }
        tx.commit()?;
        copy.close()
    }
}
