//! BadgerDB: the header throws the exception that a status names.

mod files;
mod indexes;
mod pages;
mod pools;

use courses::badgerdb::{Exception, PageId, RecordId, Result};
use courses::{ErrorKind, Rid};

use crate::export;
use crate::memory::{Out, RawRid, Sink, required};

/// The numbers are those of `pagewood_badgerdb_status`.
fn status(outcome: Result<()>) -> i32 {
    let Err(exception) = outcome else { return 0 };
    match exception {
        Exception::BadIndexInfo(_) => 1,
        Exception::BadOpcodes => 2,
        Exception::BadScanParam => 3,
        Exception::BadScanrange => 4,
        Exception::BufferExceeded => 5,
        Exception::EndOfFile => 6,
        Exception::FileExists(_) => 7,
        Exception::FileNotFound(_) => 8,
        Exception::FileOpen(_) => 9,
        Exception::IndexScanCompleted => 10,
        Exception::InsufficientSpace => 11,
        Exception::InvalidPage(_) => 12,
        Exception::InvalidRecord(_) => 13,
        Exception::NoSuchKeyFound => 14,
        Exception::PageNotPinned(_) => 15,
        Exception::PagePinned => 16,
        Exception::ScanNotInitialized => 17,
        Exception::Other(error) => -error.kind().number(),
        _ => -ErrorKind::Internal.number(),
    }
}

/// The header has widened the slot from 16 bits.
fn record_id(rid: RawRid) -> RecordId {
    RecordId { page: PageId(rid.page), slot: rid.slot as u16 }
}

fn put_record_id(out: Out<'_, RawRid>, find: impl FnOnce() -> Result<RecordId>) -> Result<()> {
    let out = required(out)?;
    out.write(Rid::from(find()?).into());
    Ok(())
}

export! { status;
    fn pagewood_badgerdb_explain(number: i32, text: Sink) {
        Ok(text.set(required(ErrorKind::from_number(number.saturating_neg()))?.message())?)
    }
}
