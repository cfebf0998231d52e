//! CS222: 0 for success, -1 for the end of a scan, and otherwise the number of an [`ErrorKind`].

mod files;
mod indexes;
mod tables;

use courses::cs222::{AttrType, Attribute, Query, encode_record};
use courses::internal::Decode;
use courses::{CompOp, Counters, ErrorKind, Result, Rid, Scan, Value};

use crate::export;
use crate::memory::{Array, Input, Out, Output, RawAttribute, RawRid, Sink, Text, required};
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

#[repr(C)]
struct RawQuery {
    attribute: Text,
    op: i32,
    value: Input,
    projection: Array<Text>,
}

impl RawQuery {
    fn parse(self, attributes: &[Attribute]) -> Result<Query> {
        use CompOp::*;
        let query = Query::select(self.projection.get().iter().map(Text::name));
        let op = *required([Eq, Lt, Le, Gt, Ge, Ne, NoOp].get(self.op as usize))?;
        if op == NoOp {
            return Ok(query);
        }
        let name = self.attribute.name();
        let tested = attributes.iter().find(|attribute| attribute.name == name);
        let attr_type = tested.ok_or(ErrorKind::NoSuchAttribute)?.attr_type;
        Ok(query.when(name, op, attr_type.decode(self.value.reader()?)?))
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

fn put_rid(out: Out<'_, RawRid>, insert: impl FnOnce() -> Result<Rid>) -> Result<()> {
    let out = required(out)?;
    out.write(insert()?.into());
    Ok(())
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
    fn pagewood_cs222_rbf_next(scan: Slot<'_>, rid: Out<'_, RawRid>, data: Output) {
        let (out, mut write) = (required(rid)?, data.writer()?);
        let found = object::with(scan, Scan::<(Rid, Vec<Value>)>::try_next)?;
        Ok(found.map(|(rid, record)| {
            out.write(rid.into());
            write(&encode_record(&record));
        }))
    }
}
