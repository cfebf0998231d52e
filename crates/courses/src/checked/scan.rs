//! Scanning one index.

use rbf::Rid;

use super::{IndexHandle, Result, ReturnCode};
use crate::tree::Search;
use crate::{CompOp, Scan, Value};

/// A scan, which can be opened again once it is closed.
///
/// It starts at its value and walks away from it: leftwards for [`CompOp::Lt`] and [`CompOp::Le`], so
/// that keys descend, and otherwise rightwards.
/// See [`IndexManager`](super::IndexManager) for an example.
#[derive(Debug, Default)]
pub struct IndexScan {
    entries: Option<Scan<(Value, Rid)>>,
}

impl IndexScan {
    /// Starts on the entries for which "key op value" holds.
    ///
    /// # Errors
    /// [`ReturnCode::OpenScanError`], [`ReturnCode::InvalidIndexHandle`] or
    /// [`ReturnCode::InvalidInputData`].
    pub fn open_scan(&mut self, index: &IndexHandle, op: CompOp, value: &Value) -> Result<()> {
        if self.entries.is_some() {
            return Err(ReturnCode::OpenScanError.into());
        }
        let file = index.file.as_ref().ok_or(ReturnCode::InvalidIndexHandle)?;
        let search = Search::comparing(op, value).leftwards(matches!(op, CompOp::Lt | CompOp::Le));
        let entries = search.start(file);
        self.entries = Some(entries.map_err(|cause| ReturnCode::InvalidInputData.because(cause))?);
        Ok(())
    }

    /// The next entry's RID. The entry may then be deleted.
    ///
    /// # Errors
    /// [`ReturnCode::EndOfScan`] after the last, [`ReturnCode::InvalidIndexHandle`] once the index
    /// is closed, or [`ReturnCode::InvalidOperation`] if the scan is not open.
    pub fn get_next_entry(&mut self) -> Result<Rid> {
        let entry = self.entries.as_mut().ok_or(ReturnCode::InvalidOperation)?.try_next();
        let entry = entry.map_err(|cause| ReturnCode::InvalidIndexHandle.because(cause))?;
        Ok(entry.ok_or(ReturnCode::EndOfScan)?.1)
    }

    /// Ends the scan.
    ///
    /// # Errors
    /// [`ReturnCode::CloseScanError`] if it is not open.
    pub fn close_scan(&mut self) -> Result<()> {
        self.entries.take().map(drop).ok_or(ReturnCode::CloseScanError.into())
    }
}
