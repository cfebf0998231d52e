//! Record files: records of any length in slotted pages, each under a RID that never changes.

mod records;
mod scans;

use bufmgr::UnloggedFile;
use grading::{Outcome, Sandbox};
use rbf::RecordFile;

type Records = RecordFile<UnloggedFile>;

fn create(sandbox: &Sandbox) -> Outcome<Records> {
    Ok(RecordFile::create(sandbox.create("records")?)?)
}
