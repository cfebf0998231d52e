//! A scan that may outlive its file.

use std::fmt;
use std::iter::FusedIterator;

use bufmgr::UnloggedFile;
use rbf::{RecordFile, Rid};

use crate::Result;
use crate::handle::{Handle, WeakHandle};

type Step<T> = Box<dyn FnMut(&UnloggedFile) -> Result<Option<T>> + Send>;

/// The records or entries that a scan finds, one at a time.
///
/// It owns copies of its arguments and remembers only its position, so what it has just given may be
/// deleted, and its file may be closed or destroyed. To close a scan, drop it.
///
/// ```
/// use courses::ErrorKind;
/// use courses::redbase::RecordManager;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("parts");
/// RecordManager::create_file(&path, 3)?;
/// let file = RecordManager::open_file(&path)?;
/// let (nut, pin) = (file.insert_rec(b"nut")?, file.insert_rec(b"pin")?);
/// let mut scan = file.scan();
/// assert_eq!(scan.try_next()?, Some((nut, b"nut".to_vec())));
/// file.delete_rec(nut)?;
/// assert_eq!(scan.try_next()?, Some((pin, b"pin".to_vec())));
/// file.close()?;
/// assert_eq!(scan.try_next().unwrap_err().kind(), ErrorKind::NotOpen);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Scan<T> {
    file: WeakHandle,
    /// `None` after the end, or after an error.
    step: Option<Step<T>>,
}

impl<T> Scan<T> {
    pub(crate) fn new(
        file: &Handle,
        step: impl FnMut(&UnloggedFile) -> Result<Option<T>> + Send + 'static,
    ) -> Scan<T> {
        Scan { file: file.downgrade(), step: Some(Box::new(step)) }
    }

    /// The records of a file, in the order of their RIDs, for which `select` gives something.
    pub(crate) fn of_records(
        file: &Handle,
        select: impl Fn(&UnloggedFile, Rid, &[u8]) -> Result<Option<T>> + Send + 'static,
    ) -> Scan<T> {
        // Page 0 is the directory, so no record is lost by starting after its first slot.
        let mut last = Rid::MIN;
        Scan::new(file, move |pages| {
            let mut rest = RecordFile::open(pages)?.into_scan().after(last);
            while let Some((rid, record)) = rest.next_record()? {
                last = rid;
                if let Some(selected) = select(pages, rid, record)? {
                    return Ok(Some(selected));
                }
            }
            Ok(None)
        })
    }

    /// The next result, or `None` from the end on.
    ///
    /// # Errors
    /// [`NotOpen`](crate::ErrorKind::NotOpen) once the scan's handle is closed. Any other error ends
    /// the scan.
    pub fn try_next(&mut self) -> Result<Option<T>> {
        let step = self.step.take();
        let file = self.file.upgrade()?;
        let Some(mut step) = step else { return Ok(None) };
        let found = file.read(|pages| step(pages))?;
        self.step = found.is_some().then_some(step);
        Ok(found)
    }

    /// Whether the handle that the scan was opened on is still open.
    pub fn is_open(&self) -> bool {
        self.file.upgrade().is_ok()
    }
}

impl<T> Iterator for Scan<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        self.step.as_ref()?;
        self.try_next().transpose()
    }
}

impl<T> FusedIterator for Scan<T> {}

impl<T> fmt::Debug for Scan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scan").field("has_ended", &self.step.is_none()).finish_non_exhaustive()
    }
}
