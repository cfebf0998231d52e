//! The row format: a record made of fields, any of which is found in constant time.
//!
//! ```text
//! | fields | ends | null bitmap | u16 shape | u16 schema version |     Integers are little-endian.
//!
//! shape    bits 0..14 the number of fields, n; bits 14..16 the width of an end: 0, 1, 2 for 1, 2, 4 bytes
//! bitmap   ceil(n / 8) bytes; bit k % 8 of byte k / 8 is set if field k is null
//! ends     n offsets, each just past its field. A field starts where the one before it ends.
//! field    null    no bytes
//!          Int     two's complement in as few bytes as hold it, from 1 to 8
//!          Real    IEEE 754, 8 bytes
//!          Real32  IEEE 754, 4 bytes
//!          Bytes   the bytes
//! ```
//!
//! The framing comes last, so a row is written in one pass. Types are not stored: the reader knows
//! them from its schema. Fields past the last read as null, so a schema can gain columns.
//!
//! - R1. The framing fits in the record, and every field lies before it.
//! - R2. A field's length suits its type.

use std::ops::Range;

use byteorder::{ByteOrder, LE};

use crate::Malformed;

const COUNT_BITS: u32 = 14;
/// The shape and the schema version.
const TRAILER_LEN: usize = 4;

/// The most fields in a row.
pub const MAX_FIELDS: usize = (1 << COUNT_BITS) - 1;

const BAD_FRAMING: Malformed = Malformed("a row's fields do not fit in its record (R1)");
const BAD_LENGTH: Malformed = Malformed("a field's length does not suit its type (R2)");

/// How the bytes of a field are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldType {
    /// A signed integer of up to 64 bits.
    Int,
    /// An `f64`.
    Real,
    /// An `f32`.
    Real32,
    /// Any bytes, such as text.
    Bytes,
}

/// One value of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field<'a> {
    /// No value.
    Null,
    /// A signed integer. A small one takes fewer bytes.
    Int(i64),
    /// An `f64`, kept bit for bit.
    Real(f64),
    /// An `f32`, kept bit for bit.
    Real32(f32),
    /// Any bytes, such as text.
    Bytes(&'a [u8]),
}

/// Writes rows, reusing its memory from one to the next. See [`Row`] for an example.
#[derive(Clone, Debug, Default)]
pub struct RowBuilder {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    nulls: Vec<usize>,
}

impl RowBuilder {
    /// A builder that has allocated nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The record for a row of these fields, under the caller's number for their schema.
    ///
    /// # Panics
    /// If there are more than [`MAX_FIELDS`] fields, or 4 GiB of them.
    #[inline]
    pub fn build<'a>(
        &mut self,
        schema_version: u16,
        fields: impl IntoIterator<Item = Field<'a>>,
    ) -> &[u8] {
        let mut row = self.start();
        fields.into_iter().for_each(|field| row.push(field));
        row.finish(schema_version)
    }

    /// Starts a row that is to be given one field at a time.
    #[doc(hidden)]
    #[inline]
    pub fn start(&mut self) -> RowWriter<'_> {
        self.bytes.clear();
        self.ends.clear();
        self.nulls.clear();
        RowWriter(self)
    }

    /// The record that was built last.
    pub fn record(&self) -> &[u8] {
        &self.bytes
    }
}

/// A row that a [`RowBuilder`] has started, and that takes one field at a time.
#[derive(Debug)]
#[must_use]
pub struct RowWriter<'b>(&'b mut RowBuilder);

impl<'b> RowWriter<'b> {
    /// Adds the next field.
    #[inline(always)]
    pub fn push(&mut self, field: Field<'_>) {
        let RowBuilder { bytes, ends, nulls } = self.0;
        match field {
            Field::Null => nulls.push(ends.len()),
            Field::Int(int) => {
                // Writing all eight bytes and dropping some is faster than a copy of unknown length.
                let sign_bits = (int ^ int >> 63).leading_zeros() as usize;
                bytes.extend_from_slice(&int.to_le_bytes());
                bytes.truncate(bytes.len() - (sign_bits - 1) / 8);
            }
            Field::Real(real) => bytes.extend_from_slice(&real.to_le_bytes()),
            Field::Real32(real) => bytes.extend_from_slice(&real.to_le_bytes()),
            Field::Bytes(given) => bytes.extend_from_slice(given),
        }
        ends.push(bytes.len());
    }

    /// The record, as from [`RowBuilder::build`].
    ///
    /// # Panics
    /// As [`RowBuilder::build`].
    pub fn finish(self, schema_version: u16) -> &'b [u8] {
        let RowBuilder { bytes, ends, nulls } = self.0;
        assert!(ends.len() <= MAX_FIELDS, "a row has at most {MAX_FIELDS} fields");
        let width_code: u16 = match u32::try_from(bytes.len()).expect("a row is under 4 GiB") {
            0..=0xff => {
                bytes.extend(ends.iter().map(|&end| end as u8));
                0
            }
            0x100..=0xffff => {
                bytes.extend(ends.iter().flat_map(|&end| (end as u16).to_le_bytes()));
                1
            }
            _ => {
                bytes.extend(ends.iter().flat_map(|&end| (end as u32).to_le_bytes()));
                2
            }
        };
        let bitmap = bytes.len();
        bytes.resize(bitmap + ends.len().div_ceil(8), 0);
        for &field in nulls.iter() {
            bytes[bitmap + field / 8] |= 1 << (field % 8);
        }
        bytes.extend_from_slice(&(width_code << COUNT_BITS | ends.len() as u16).to_le_bytes());
        bytes.extend_from_slice(&schema_version.to_le_bytes());
        bytes
    }
}

/// A record read as fields. It borrows the record, and checks only the fields that are asked for.
///
/// ```
/// use rbf::{Field, FieldType, Row, RowBuilder};
///
/// let mut builder = RowBuilder::new();
/// let row = Row::parse(builder.build(0, [Field::Int(7), Field::Null, Field::Bytes(b"ada")]))?;
/// assert_eq!(row.get(0, FieldType::Int)?, Field::Int(7));
/// assert_eq!(row.get(1, FieldType::Real)?, Field::Null);
/// assert_eq!(row.bytes(2)?, Some(&b"ada"[..]));
/// # Ok::<(), rbf::Malformed>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// The fields are its first bytes, and the framing follows.
    record: &'a [u8],
    fields_len: usize,
    /// The ends, then the null bitmap.
    framing: &'a [u8],
    count: usize,
    width: usize,
    schema_version: u16,
}

impl<'a> Row<'a> {
    /// Reads a record's framing.
    ///
    /// # Errors
    /// If the record is too short for the framing that it claims.
    #[inline(always)]
    pub fn parse(record: &'a [u8]) -> Result<Row<'a>, Malformed> {
        let (rest, trailer) = record.split_last_chunk::<TRAILER_LEN>().ok_or(BAD_FRAMING)?;
        let shape = usize::from(LE::read_u16(trailer));
        let (count, width) = (shape & MAX_FIELDS, 1 << (shape >> COUNT_BITS));
        let fields_len = rest.len().checked_sub(count * width + count.div_ceil(8));
        let (fields, framing) =
            rest.split_at(fields_len.filter(|_| width <= 4).ok_or(BAD_FRAMING)?);
        Ok(Row {
            record,
            fields_len: fields.len(),
            framing,
            count,
            width,
            schema_version: LE::read_u16(&trailer[2..]),
        })
    }

    /// The number of the schema that the row was built under.
    pub fn schema_version(&self) -> u16 {
        self.schema_version
    }

    /// How many fields are stored, nulls included.
    pub fn field_count(&self) -> usize {
        self.count
    }

    /// A field's stored bytes, or `None` if it is null or past the last.
    ///
    /// # Errors
    /// If the field lies outside the record.
    #[inline(always)]
    pub fn bytes(&self, field: usize) -> Result<Option<&'a [u8]>, Malformed> {
        Ok(self.span(field)?.map(|span| &self.record[span]))
    }

    #[inline(always)]
    fn span(&self, field: usize) -> Result<Option<Range<usize>>, Malformed> {
        if field >= self.count
            || self.framing[self.count * self.width + field / 8] >> (field % 8) & 1 == 1
        {
            return Ok(None);
        }
        let start = if field == 0 { 0 } else { self.end(field - 1) };
        let end = self.end(field);
        if start <= end && end <= self.fields_len { Ok(Some(start..end)) } else { Err(BAD_FRAMING) }
    }

    /// A field, read as the given type. One past the last is null.
    ///
    /// # Errors
    /// If the field lies outside the record, or its length does not suit the type.
    #[inline(always)]
    pub fn get(&self, field: usize, field_type: FieldType) -> Result<Field<'a>, Malformed> {
        let Some(span) = self.span(field)? else { return Ok(Field::Null) };
        let (from_start, bytes) = (&self.record[span.start..], &self.record[span]);
        Ok(match (field_type, bytes.len()) {
            (FieldType::Int, len @ 1..=8) => {
                // Loading eight bytes and shifting some out is faster than a loop of unknown length.
                let word = match from_start.first_chunk() {
                    Some(&word) => i64::from_le_bytes(word),
                    None => LE::read_int(bytes, len),
                };
                let spare_bits = 8 * (8 - len);
                Field::Int(word << spare_bits >> spare_bits)
            }
            (FieldType::Real, 8) => Field::Real(LE::read_f64(bytes)),
            (FieldType::Real32, 4) => Field::Real32(LE::read_f32(bytes)),
            (FieldType::Bytes, _) => Field::Bytes(bytes),
            _ => return Err(BAD_LENGTH),
        })
    }

    /// Builds a row of the chosen fields, in the order given.
    ///
    /// # Errors
    /// As [`bytes`](Self::bytes).
    ///
    /// # Panics
    /// As [`RowBuilder::build`].
    pub fn project<'b>(
        &self,
        fields: &[usize],
        builder: &'b mut RowBuilder,
    ) -> Result<&'b [u8], Malformed> {
        let mut row = builder.start();
        for &field in fields {
            row.push(self.bytes(field)?.map_or(Field::Null, Field::Bytes));
        }
        Ok(row.finish(self.schema_version))
    }

    #[inline(always)]
    fn end(&self, field: usize) -> usize {
        match self.width {
            1 => self.framing[field].into(),
            2 => LE::read_u16(&self.framing[2 * field..]).into(),
            _ => LE::read_u32(&self.framing[4 * field..]) as usize,
        }
    }
}

/// Rows of one shape and schema version, so that only the first needs parsing.
#[derive(Debug)]
pub struct Rows<'a> {
    first: Row<'a>,
    records: Vec<&'a [u8]>,
}

impl<'a> Rows<'a> {
    /// One row, with room for `capacity`.
    #[inline]
    pub fn new(first: Row<'a>, capacity: usize) -> Rows<'a> {
        let mut records = Vec::with_capacity(capacity);
        records.push(first.record);
        Rows { first, records }
    }

    /// Adds a record if it is such a row, and tells whether it is.
    #[inline(always)]
    pub(crate) fn push(&mut self, record: &'a [u8]) -> bool {
        let is_alike = record.len() >= self.first.framing.len() + TRAILER_LEN
            && record.last_chunk::<TRAILER_LEN>() == self.first.record.last_chunk();
        if is_alike {
            self.records.push(record);
        }
        is_alike
    }

    /// How many there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.records.len()
    }

    /// The record of the first.
    #[inline]
    pub fn first_record(&self) -> &'a [u8] {
        self.first.record
    }

    /// A function from a row's number to the row.
    #[inline(always)]
    pub fn by_number(&self) -> impl Fn(usize) -> Row<'a> {
        // With its own copy of the shape, a loop tests that once and not at every row.
        let (first, records) = (self.first, &self.records[..]);
        #[inline(always)]
        move |at| {
            let (record, framing_len) = (records[at], first.framing.len());
            let fields_len = record.len() - (framing_len + TRAILER_LEN);
            Row { record, fields_len, framing: &record[fields_len..][..framing_len], ..first }
        }
    }
}
