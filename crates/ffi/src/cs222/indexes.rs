//! `IndexManager`, `IXFileHandle` and `IX_ScanIterator`.

use std::ops::Bound;

use courses::cs222::{AttrType, IndexHandle, IndexManager};
use courses::internal::{Decode, encode_value};
use courses::{Result, Rid, Scan, Value};

use super::{RawCounters, attr_type, code, put_counters, scan_code};
use crate::export;
use crate::memory::{Input, Out, Output, RawRid, Sink, Text, required};
use crate::object::{self, Slot, SlotMut, with};

#[repr(C)]
struct RawBound {
    key: Input,
    inclusive: bool,
}

impl RawBound {
    fn parse(self, attr_type: AttrType) -> Result<Bound<Value>> {
        let Some(key) = self.key.present() else { return Ok(Bound::Unbounded) };
        attr_type.decode(key).map(if self.inclusive { Bound::Included } else { Bound::Excluded })
    }
}

fn key_in(type_number: i32, key: Input) -> Result<Value> {
    attr_type(type_number)?.decode(key.reader()?)
}

export! { code;
    fn pagewood_cs222_ix_create(name: Text) {
        IndexManager::create_file(name.name())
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
    fn pagewood_cs222_ix_next(scan: Slot<'_>, rid: Out<'_, RawRid>, key: Output) {
        let (out, write) = (required(rid)?, key.writer()?);
        Ok(with(scan, Scan::<(Value, Rid)>::try_next)?.map(|(key, rid)| {
            out.write(rid.into());
            encode_value(&key, write);
        }))
    }
}
