//! Record files: records of any length in slotted pages, each under a RID that never changes.

mod audit;
mod records;
mod scans;

use std::collections::BTreeMap;

use bufmgr::UnloggedFile;
use grading::{Outcome, Sandbox};
use rbf::{RecordFile, Rid};

grading::receipt!();

type Records = RecordFile<UnloggedFile>;

fn create(sandbox: &Sandbox) -> Outcome<Records> {
    Ok(RecordFile::create(sandbox.create("records")?)?)
}

/// Asserts that the disk has a sound file of these records, and no others.
fn assert_holds(file: &Records, records: impl IntoIterator<Item = (Rid, Vec<u8>)>) -> Outcome {
    let mut stored = audit::audit(file.pages())?;
    for (rid, record) in BTreeMap::from_iter(records) {
        let found = stored.remove(&rid.to_bits());
        assert!(found == Some(record), "the disk does not have the record at {rid}");
    }
    assert!(stored.is_empty(), "the disk has {} records too many", stored.len());
    Ok(())
}
