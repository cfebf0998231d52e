//! Making a row from its key, for a query that an index covers.

use std::borrow::Cow;

use ix::encoding::Fields;
use rbf::{Field, RowBuilder};

use crate::catalog::definition::Definition;
use crate::record::SCHEMA_VERSION;
use crate::{IndexInfo, Value};

pub struct Cover {
    /// For each field of the record, which column of the index it holds, if any.
    columns: Vec<Option<usize>>,
    builder: RowBuilder,
}

impl Cover {
    pub fn new(table: &Definition, index: &IndexInfo) -> Cover {
        let fields = || index.positions.iter().map(|&position| table.layout.fields[position]);
        let columns =
            (0..=fields().max().unwrap_or(0)).map(|field| fields().position(|own| own == field));
        Cover { columns: columns.collect(), builder: RowBuilder::new() }
    }

    /// A record with the values of a whole key, and null in the other fields. It is `None` if only the
    /// table can tell the values.
    #[inline]
    pub fn record(&mut self, index: &IndexInfo, key: &[u8]) -> Option<&[u8]> {
        let mut row = self.builder.start();
        for &column in &self.columns {
            let Some(column) = column else {
                row.push(Field::Null);
                continue;
            };
            let column_type = index.columns()[column].column_type();
            let mut field = Fields::new(index.parts(key).nth(column)?);
            let bytes = match column_type.has_number_keys() {
                _ if !index.is_composite() => Cow::Borrowed(key),
                _ if field.null() => {
                    row.push(Field::Null);
                    continue;
                }
                true => Cow::Borrowed(field.fixed(size_of::<i64>())?),
                false => field.bytes()?,
            };
            match column_type.value_of_key(&bytes)? {
                // Both zeros have one key, and so have all NaNs.
                Value::Real(real) if real == 0.0 || real.is_nan() => return None,
                value => value.write_to(&mut row),
            }
        }
        Some(row.finish(SCHEMA_VERSION))
    }
}
