//! Hands the rows to the table, while another thread reads and converts the next ones.

use rm::{Schema, Table, Transaction, Upserted, Value};

use super::cell::Converted;
use super::convert::Converter;
use super::totals::Totals;
use crate::error::{Error, Result};
use crate::names::fold;
use crate::options::Options;
use crate::pipeline;
use crate::read::Rows;

pub struct Writer<'a> {
    rows: Rows<'a>,
    /// One for each of the file's columns.
    pub converters: Vec<Converter>,
    nulls: &'a [String],
    pub totals: Totals,
    /// The rows of an upsert that changed another, and those that could not for a null in their key.
    pub updated: u64,
    pub null_keys: u64,
    /// For each of the file's columns, the rows that lacked it and so kept their value in an upsert.
    pub kept: Vec<u64>,
}

impl<'a> Writer<'a> {
    pub fn new(rows: Rows<'a>, converters: Vec<Converter>, options: &'a Options) -> Self {
        let (totals, kept) = (Totals::new(converters.len()), vec![0; converters.len()]);
        Writer { rows, converters, nulls: &options.nulls, totals, updated: 0, null_keys: 0, kept }
    }

    /// Which of the file's columns fills each of the table's.
    pub fn places(&self, schema: &Schema) -> Vec<Option<usize>> {
        let mut places = vec![None; schema.columns().len()];
        for (at, converter) in self.converters.iter().enumerate() {
            places[schema.position(converter.column.name()).expect("it is the table's")] = Some(at);
        }
        places
    }

    pub fn append(&mut self, table: &mut Table<&Transaction>) -> Result<()> {
        let (schema, places) = (table.schema().clone(), self.places(table.schema()));
        table.load(|loader| {
            self.each_batch(|converted| {
                let mut values = Vec::new();
                converted.each_row(|row| {
                    values.extend(schema.columns().iter().zip(&places).map(|(column, place)| {
                        let given = place.and_then(|at| converted.value(row, at));
                        given.unwrap_or_else(|| column.default_value())
                    }));
                    loader.push(values.drain(..)).map(drop)
                })
            })
        })
    }

    pub fn upsert(&mut self, table: &mut Table<&Transaction>, key: &[String]) -> Result<()> {
        let names: Vec<String> = self.converters.iter().map(|c| fold(c.column.name())).collect();
        // A null in a column that numbers the rows gets its number.
        let is_key = |&at: &usize| {
            self.converters[at].column.is_nullable()
                && key.iter().any(|name| fold(name) == names[at])
        };
        let key_places: Vec<usize> = (0..names.len()).filter(is_key).collect();
        let (mut updated, mut null_keys, mut kept) = (0, 0, vec![0; names.len()]);
        let mut upsert = |converted: &Converted, row| {
            let given = |(at, name)| Some((String::as_str(name), converted.value(row, at)?));
            let values: Vec<_> = names.iter().enumerate().filter_map(given).collect();
            let is_null = |&at: &usize| converted.value(row, at).is_none_or(Value::is_null);
            null_keys += u64::from(key_places.iter().any(is_null));
            if let Upserted::Updated(_) = table.upsert_named(key, &values)? {
                updated += 1;
                for (at, kept) in kept.iter_mut().enumerate() {
                    *kept += u64::from(converted.value(row, at).is_none());
                }
            }
            Ok(())
        };
        self.each_batch(|converted| converted.each_row(|row| upsert(converted, row)))?;
        (self.updated, self.null_keys, self.kept) = (updated, null_keys, kept);
        Ok(())
    }

    fn each_batch(&mut self, put: impl FnMut(&Converted) -> Result<()>) -> Result<()> {
        let fill = |converted: &mut Converted| {
            if !self.rows.read(&mut converted.batch)? {
                return Ok(false);
            }
            converted.cells.clear();
            converted.blobs.clear();
            // A column at a time, as its values are alike and so the branches predictable.
            let columns = self.converters.iter_mut().enumerate();
            let misfits = columns.filter_map(|(at, c)| c.convert(converted, at, self.nulls).err());
            misfits.min_by_key(Error::line).map_or(Ok(()), Err)?;
            self.totals.add(converted);
            Ok(true)
        };
        pipeline::run(fill, put)
    }
}
