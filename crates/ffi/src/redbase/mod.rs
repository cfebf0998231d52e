//! RedBase: each component has its own range of codes.

mod paged_files;

use courses::internal::{Decode, redbase_type};
use courses::redbase::{
    Component, FileHandle, IX_EOF, IndexHandle, IndexManager, RM_EOF, RecordManager, message,
};
use courses::{CompOp, ErrorKind, Result, Rid, Scan, Value};

use crate::export;
use crate::memory::{CText, Input, Out, Output, RawRid, Sink, Text, required};
use crate::object::{self, Slot, SlotMut, with};

type Record = (Rid, Vec<u8>);
type Entry = (Value, Rid);

fn rm_code(outcome: Result<()>) -> i32 {
    outcome.map_or_else(|error| Component::Rm.code(error.kind()), |()| 0)
}

fn ix_code(outcome: Result<()>) -> i32 {
    outcome.map_or_else(|error| Component::Ix.code(error.kind()), |()| 0)
}

#[repr(C)]
struct RawField {
    attr_type: i32,
    length: i32,
    offset: i32,
}

fn set_rid(rid: Option<&RawRid>) -> Result<Rid> {
    Ok((*rid.ok_or(ErrorKind::NotSet)?).into())
}

fn not_negative<T: TryFrom<i32>>(number: i32) -> Result<T> {
    required(number.try_into().ok())
}

fn comp_op(number: i32) -> Result<CompOp> {
    use CompOp::*;
    required([NoOp, Eq, Ne, Lt, Gt, Le, Ge].get(number as usize).copied())
}

fn key_in(index: &IndexHandle, key: Input) -> Result<Value> {
    index.attr_type().decode(key.reader()?)
}

/// Clients often leave a scan open. Once its file is closed, that no longer keeps it from reuse.
fn open_scan<T: 'static>(scan: SlotMut<'_>, start: impl FnOnce() -> Result<Scan<T>>) -> Result<()> {
    let is_open: Result<bool> = with(scan.as_deref(), |scan: &mut Scan<T>| Ok(scan.is_open()));
    object::open(if is_open.unwrap_or(false) { scan } else { object::emptied(scan) }, start)
}

export! { rm_code;
    fn pagewood_redbase_explain(code: i32, line: Sink) {
        line.set(message(code))
    }

    fn pagewood_redbase_give(is_set: bool, value: Text, out: Output) {
        is_set.then_some(()).ok_or(ErrorKind::NotSet)?;
        out.writer().map(|mut write| write(value.get()))
    }

    fn pagewood_redbase_rm_create(name: CText, record_size: i32) {
        RecordManager::create_file(name.name()?, not_negative(record_size)?)
    }

    fn pagewood_redbase_rm_destroy(name: CText) {
        RecordManager::destroy_file(name.name()?)
    }

    fn pagewood_redbase_rm_open(name: CText, file: SlotMut<'_>) {
        object::open(file, || RecordManager::open_file(name.name()?))
    }

    fn pagewood_redbase_rm_close(file: SlotMut<'_>) {
        object::close::<FileHandle>(file)?.close()
    }

    fn pagewood_redbase_rm_force(file: Slot<'_>) {
        with(file, |file: &mut FileHandle| file.force_pages())
    }

    fn pagewood_redbase_rm_get(file: Slot<'_>, rid: Option<&RawRid>, record: Sink) {
        record.set(with(file, |file: &mut FileHandle| file.get_rec(set_rid(rid)?))?)
    }

    fn pagewood_redbase_rm_insert(file: Slot<'_>, data: Input, rid: Out<'_, RawRid>) {
        with(file, |file: &mut FileHandle| {
            let (out, mut record) = (required(rid)?, vec![0; file.record_size()]);
            data.fill(&mut record)?;
            out.write(file.insert_rec(&record)?.into());
            Ok(())
        })
    }

    fn pagewood_redbase_rm_update(file: Slot<'_>, rid: Option<&RawRid>, record: Text) {
        with(file, |file: &mut FileHandle| file.update_rec(set_rid(rid)?, record.get()))
    }

    fn pagewood_redbase_rm_delete(file: Slot<'_>, rid: Option<&RawRid>) {
        with(file, |file: &mut FileHandle| file.delete_rec(set_rid(rid)?))
    }

    fn pagewood_redbase_rm_scan(
        file: Slot<'_>,
        field: RawField,
        op: i32,
        value: Input,
        scan: SlotMut<'_>,
    ) {
        let start = |file: &mut FileHandle| match comp_op(op)? {
            CompOp::NoOp => Ok(file.scan()),
            op => {
                let attr_type = redbase_type(field.attr_type, field.length)?;
                let offset = not_negative(field.offset)?;
                file.scan_where(attr_type, offset, op, &attr_type.decode(value.reader()?)?)
            }
        };
        open_scan(scan, || with(file, start))
    }

    fn pagewood_redbase_rm_close_scan(scan: SlotMut<'_>) {
        object::close::<Scan<Record>>(scan).map(drop)
    }
}

export! { |outcome: Result<_>| outcome.transpose().map_or(RM_EOF, rm_code);
    fn pagewood_redbase_rm_next(scan: Slot<'_>, rid: Out<'_, RawRid>, record: Sink) {
        let out = required(rid)?;
        let Some((rid, bytes)) = with(scan, Scan::<Record>::try_next)? else { return Ok(None) };
        out.write(rid.into());
        record.set(bytes).map(Some)
    }
}

export! { ix_code;
    fn pagewood_redbase_ix_create(name: CText, number: i32, attr_type: i32, length: i32) {
        let attr_type = redbase_type(attr_type, length)?;
        IndexManager::create_index(name.name()?, not_negative(number)?, attr_type)
    }

    fn pagewood_redbase_ix_destroy(name: CText, number: i32) {
        IndexManager::destroy_index(name.name()?, not_negative(number)?)
    }

    fn pagewood_redbase_ix_open(name: CText, number: i32, index: SlotMut<'_>) {
        object::open(index, || IndexManager::open_index(name.name()?, not_negative(number)?))
    }

    fn pagewood_redbase_ix_close(index: SlotMut<'_>) {
        object::close::<IndexHandle>(index)?.close()
    }

    fn pagewood_redbase_ix_force(index: Slot<'_>) {
        with(index, |index: &mut IndexHandle| index.force_pages())
    }

    fn pagewood_redbase_ix_insert(index: Slot<'_>, key: Input, rid: Option<&RawRid>) {
        with(index, |index: &mut IndexHandle| {
            index.insert_entry(&key_in(index, key)?, set_rid(rid)?)
        })
    }

    fn pagewood_redbase_ix_delete(index: Slot<'_>, key: Input, rid: Option<&RawRid>) {
        with(index, |index: &mut IndexHandle| {
            index.delete_entry(&key_in(index, key)?, set_rid(rid)?)
        })
    }

    fn pagewood_redbase_ix_scan(index: Slot<'_>, op: i32, value: Input, scan: SlotMut<'_>) {
        let start = |index: &mut IndexHandle| match comp_op(op)? {
            CompOp::NoOp => index.scan(CompOp::NoOp, &Value::Null),
            op => index.scan(op, &key_in(index, value)?),
        };
        open_scan(scan, || with(index, start))
    }

    fn pagewood_redbase_ix_close_scan(scan: SlotMut<'_>) {
        object::close::<Scan<Entry>>(scan).map(drop)
    }
}

export! { |outcome: Result<_>| outcome.transpose().map_or(IX_EOF, ix_code);
    fn pagewood_redbase_ix_next(scan: Slot<'_>, rid: Out<'_, RawRid>) {
        let out = required(rid)?;
        Ok(with(scan, Scan::<Entry>::try_next)?.map(|(_, rid)| {
            out.write(rid.into());
        }))
    }
}
