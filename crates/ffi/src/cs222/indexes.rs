//! `IndexManager`, `IXFileHandle` and `IX_ScanIterator`.

use courses::cs222::{IndexHandle, IndexManager};
use courses::internal::{Decode, encode_value};
use courses::{Result, Rid, Scan, Value, peterdb};

use super::{RawBound, RawCounters, RidOut, attr_type, code, put_counters, scan_code};
use crate::export;
use crate::memory::{Input, Output, RawRid, Sink, Text};
use crate::object::{self, Slot, SlotMut, with};

fn key_in(type_number: i32, key: Input) -> Result<Value> {
    attr_type(type_number)?.decode(key.reader()?)
}

export! { code;
    fn pagewood_cs222_ix_create(name: Text) {
        IndexManager::create_file(name.name())
    }

    fn pagewood_peterdb_ix_create(name: Text) {
        peterdb::create_index_file(name.name())
    }

    fn pagewood_cs222_ix_open(name: Text, index: SlotMut<'_>) {
        object::open(index, || IndexManager::open_file(name.name()))
    }

    fn pagewood_cs222_ix_close(index: SlotMut<'_>) {
        object::close::<IndexHandle>(index)?.close()
    }

    fn pagewood_cs222_ix_counters(index: Slot<'_>, out: RawCounters) {
        with(index, |index: &mut IndexHandle| put_counters(out, index.counters()))
    }

    fn pagewood_cs222_ix_insert(index: Slot<'_>, key_type: i32, key: Input, rid: RawRid) {
        with(index, |index| IndexManager::insert_entry(index, &key_in(key_type, key)?, rid.into()))
    }

    fn pagewood_cs222_ix_delete(index: Slot<'_>, key_type: i32, key: Input, rid: RawRid) {
        with(index, |index| IndexManager::delete_entry(index, &key_in(key_type, key)?, rid.into()))
    }

    fn pagewood_cs222_ix_scan(
        index: Slot<'_>,
        key_type: i32,
        low: RawBound,
        high: RawBound,
        scan: SlotMut<'_>,
    ) {
        object::open(object::emptied(scan), || {
            let key_type = attr_type(key_type)?;
            with(index, |index| {
                IndexManager::scan(index, key_type, (low.parse(key_type)?, high.parse(key_type)?))
            })
        })
    }

    fn pagewood_cs222_ix_print(index: Slot<'_>, lines: Sink) {
        lines.set(with(index, |index| IndexManager::print_btree(index))?)
    }
}

export! { scan_code;
    fn pagewood_cs222_ix_next(scan: Slot<'_>, rid: RidOut, key: Output) {
        let (write_rid, write) = (rid.writer()?, key.writer()?);
        with(scan, |scan: &mut Scan<(Value, Rid)>| {
            let Some((key, rid)) = scan.try_next()? else { return Ok(None) };
            // A slot that the client cannot hold ends the scan, as any other error does.
            write_rid(rid).inspect_err(|_| scan.for_each(drop))?;
            encode_value(&key, write);
            Ok(Some(()))
        })
    }
}
