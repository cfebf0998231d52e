//! CS222 and PeterDB: 0 for success, -1 for the end of a scan, and otherwise the number of an [`ErrorKind`].

mod files;
mod indexes;
mod plan;
mod queries;
mod tables;

use std::ops::Bound;

use courses::cs222::{AttrType, Attribute, Query, encode_record};
use courses::internal::{Decode, type_of};
use courses::{CompOp, Counters, ErrorKind, Result, Rid, Scan, Value};

use crate::export;
use crate::memory::{Array, Input, Output, RawAttribute, Sink, Text, required};
use crate::object::{self, Slot, SlotMut};

const EOF: i32 = -1;

fn code(outcome: Result<()>) -> i32 {
    outcome.map_or_else(|error| error.kind().number(), |()| 0)
}

/// Clients loop until they get the end, so an error must be the end too.
fn scan_code(outcome: Result<Option<()>>) -> i32 {
    if let Ok(Some(())) = outcome { 0 } else { EOF }
}

type Descriptor = Array<RawAttribute>;

fn attr_type(number: i32) -> Result<AttrType> {
    required(AttrType::from_number(number))
}

fn attribute(raw: &RawAttribute) -> Result<Attribute> {
    Ok(Attribute::new(raw.name.name(), attr_type(raw.attr_type)?, raw.length))
}

fn attributes(descriptor: &Descriptor) -> Result<Vec<Attribute>> {
    descriptor.get().iter().map(attribute).collect()
}

fn comp_op(number: i32) -> Result<CompOp> {
    use CompOp::*;
    required([Eq, Lt, Le, Gt, Ge, Ne, NoOp].get(number as usize).copied())
}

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

#[repr(C)]
struct RawQuery {
    attribute: Text,
    op: i32,
    value: Input,
    projection: Array<Text>,
}

impl RawQuery {
    fn parse(self, attributes: &[Attribute]) -> Result<Query> {
        let query = Query::select(self.projection.get().iter().map(Text::name));
        let op = comp_op(self.op)?;
        if op == CompOp::NoOp {
            return Ok(query);
        }
        let name = self.attribute.name();
        Ok(query.when(name, op, type_of(attributes, name)?.decode(self.value.reader()?)?))
    }
}

/// Where the counters go. A client may name one variable for several.
#[repr(C)]
struct RawCounters {
    reads: Output,
    writes: Output,
    appends: Output,
}

/// The course's counters wrap, so their differences stay right.
fn put_counters(out: RawCounters, counters: Counters) -> Result<()> {
    let Counters { reads, writes, appends, .. } = counters;
    let writers = [out.reads.writer()?, out.writes.writer()?, out.appends.writer()?];
    for (mut write, count) in writers.into_iter().zip([reads, writes, appends]) {
        write(&(count as u32).to_ne_bytes());
    }
    Ok(())
}

fn put_record(out: Output, read: impl FnOnce() -> Result<Vec<Value>>) -> Result<()> {
    let mut write = out.writer()?;
    read().map(|record| write(&encode_record(&record)))
}

/// Where a RID goes: a page of 32 bits, then a slot of 32 or, in PeterDB, of 16.
#[repr(C)]
struct RidOut {
    fields: Output,
    has_short_slot: bool,
}

impl RidOut {
    /// What writes the RID. If the slot does not fit, that fails and writes nothing.
    fn writer(self) -> Result<impl FnOnce(Rid) -> Result<()>> {
        let mut write = self.fields.writer()?;
        Ok(move |rid: Rid| {
            let (page, slot) = (rid.page().0.to_ne_bytes(), rid.slot().0);
            if self.has_short_slot {
                let slot = u16::try_from(slot).map_err(|_| ErrorKind::TooLarge)?;
                [&page[..], &slot.to_ne_bytes()].into_iter().for_each(write);
            } else {
                write([page, slot.to_ne_bytes()].as_flattened());
            }
            Ok(())
        })
    }
}

fn put_rid(out: RidOut, insert: impl FnOnce() -> Result<Rid>) -> Result<()> {
    let write = out.writer()?;
    write(insert()?)
}

export! { code;
    // The course's iterators can be closed at any time, and opened again without it.
    fn pagewood_cs222_close_scan(scan: SlotMut<'_>) {
        let _ = object::close::<()>(scan);
        Ok(())
    }

    fn pagewood_cs222_explain(rc: i32, line: Sink) {
        let message = match rc {
            0 => "all is well",
            EOF => "the scan has reached its end",
            _ => ErrorKind::from_number(rc).map_or("not one of pagewood's", ErrorKind::message),
        };
        line.set(format!("return code {rc}: {message}"))
    }
}

export! { scan_code;
    fn pagewood_cs222_rbf_next(scan: Slot<'_>, rid: RidOut, data: Output) {
        let (write_rid, mut write) = (rid.writer()?, data.writer()?);
        let found = object::with(scan, Scan::<(Rid, Vec<Value>)>::try_next)?;
        found.map(|(rid, record)| write_rid(rid).map(|()| write(&encode_record(&record)))).transpose()
    }
}
