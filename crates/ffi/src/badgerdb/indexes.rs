//! `BTreeIndex`.

use std::os::unix::ffi::OsStrExt;

use courses::Value;
use courses::badgerdb::{BTreeIndex, Datatype, Exception, Operator, Result};
use courses::internal::Decode;

use super::pools::pool_in;
use super::{put_record_id, record_id, status};
use crate::export;
use crate::memory::{Input, Out, RawRid, Sink, Text};
use crate::object::{self, Slot, SlotMut, with};

fn operator(number: i32) -> Option<Operator> {
    [Operator::Lt, Operator::Lte, Operator::Gte, Operator::Gt].get(number as usize).copied()
}

fn key_in(index: &BTreeIndex, key: Input) -> Result<Value> {
    Ok(key.present().map_or(Ok(Value::Null), |key| index.datatype().decode(key))?)
}

export! { status;
    fn pagewood_badgerdb_index_open(
        relation: Text,
        pool: Slot<'_>,
        offset: i32,
        datatype: i32,
        name: Sink,
        index: SlotMut<'_>,
    ) {
        let relation = relation.name();
        let unsuitable = || Exception::BadIndexInfo(relation.into());
        let offset = u32::try_from(offset).map_err(|_| unsuitable())?;
        name.set(BTreeIndex::path_of(relation, offset).as_os_str().as_bytes())?;
        let datatypes = [Datatype::Integer, Datatype::Double, Datatype::String];
        let datatype = *datatypes.get(datatype as usize).ok_or_else(unsuitable)?;
        object::open(index, || BTreeIndex::new(relation, &pool_in(pool)?, offset, datatype))
    }

    fn pagewood_badgerdb_index_insert(index: Slot<'_>, key: Input, id: RawRid) {
        with(index, |index: &mut BTreeIndex| {
            index.insert_entry(&key_in(index, key)?, record_id(id))
        })
    }

    fn pagewood_badgerdb_index_start_scan(
        index: Slot<'_>,
        low: Input,
        low_op: i32,
        high: Input,
        high_op: i32,
    ) {
        // An unknown operator is as bad as one that faces the other way, and also ends a running scan.
        let low_op = operator(low_op).unwrap_or(Operator::Lt);
        let high_op = operator(high_op).unwrap_or(Operator::Gt);
        with(index, |index: &mut BTreeIndex| {
            index.start_scan(&key_in(index, low)?, low_op, &key_in(index, high)?, high_op)
        })
    }

    fn pagewood_badgerdb_index_next(index: Slot<'_>, id: Out<'_, RawRid>) {
        put_record_id(id, || with(index, BTreeIndex::scan_next))
    }

    fn pagewood_badgerdb_index_end_scan(index: Slot<'_>) {
        with(index, BTreeIndex::end_scan)
    }
}
