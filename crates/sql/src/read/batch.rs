//! From the values of rows to Arrow's columns.

use std::sync::Arc;

use datafusion::arrow::array::{
    ArrayRef, BinaryBuilder, BooleanBuilder, NullBufferBuilder, PrimitiveArray, RecordBatch,
    RecordBatchOptions, StringViewBuilder, TimestampMicrosecondBuilder,
};
use datafusion::arrow::datatypes::{
    ArrowPrimitiveType, DataType, Date32Type, Float64Type, Int64Type, SchemaRef,
};
use pagewood::Value;

use crate::Result;

/// A batch that is being filled.
pub struct BatchBuilder {
    schema: SchemaRef,
    columns: Vec<Builder>,
    /// The bytes of its texts and blobs.
    pub bytes: usize,
}

enum Builder {
    Int(Numbers<Int64Type>),
    Real(Numbers<Float64Type>),
    Date(Numbers<Date32Type>),
    Text(StringViewBuilder),
    Timestamp(TimestampMicrosecondBuilder),
    Bool(BooleanBuilder),
    Blob(BinaryBuilder),
}

/// Unlike Arrow's builder, it does nothing about nulls until it meets one.
struct Numbers<T: ArrowPrimitiveType> {
    values: Vec<T::Native>,
    /// It ends with the last null.
    nulls: NullBufferBuilder,
}

impl BatchBuilder {
    /// Makes room for `rows` rows. The fields must have the types that columns are read as.
    pub fn new(schema: SchemaRef, rows: usize) -> BatchBuilder {
        let columns = schema.fields().iter().map(|field| match field.data_type() {
            DataType::Int64 => Builder::Int(Numbers::with_capacity(rows)),
            DataType::Float64 => Builder::Real(Numbers::with_capacity(rows)),
            DataType::Date32 => Builder::Date(Numbers::with_capacity(rows)),
            DataType::Utf8View => Builder::Text(StringViewBuilder::with_capacity(rows)),
            DataType::Timestamp(_, zone) => Builder::Timestamp(
                TimestampMicrosecondBuilder::with_capacity(rows).with_timezone_opt(zone.clone()),
            ),
            DataType::Boolean => Builder::Bool(BooleanBuilder::with_capacity(rows)),
            DataType::Binary => Builder::Blob(BinaryBuilder::with_capacity(rows, 0)),
            other => unreachable!("no column is read as {other}"),
        });
        BatchBuilder { columns: columns.collect(), schema, bytes: 0 }
    }

    /// Adds a value to a column. It must be of that column's type, or null.
    #[inline(always)]
    pub fn push(&mut self, column: usize, value: Value<'_>) {
        match (&mut self.columns[column], value) {
            (Builder::Int(ints), Value::Int(int)) => ints.values.push(int),
            // DataFusion would sort a NaN first if it had a sign, and an index has every NaN last.
            (Builder::Real(reals), Value::Real(real)) => {
                reals.values.push(if real.is_nan() { f64::NAN } else { real });
            }
            (Builder::Date(dates), Value::Date(date)) => dates.values.push(date.days()),
            (Builder::Text(texts), Value::Text(text)) => {
                self.bytes += text.len();
                texts.append_value(text);
            }
            (Builder::Timestamp(times), Value::Timestamp(time)) => {
                times.append_value(time.micros())
            }
            (Builder::Bool(truths), Value::Bool(truth)) => truths.append_value(truth),
            (Builder::Blob(blobs), Value::Blob(bytes)) => {
                self.bytes += bytes.len();
                blobs.append_value(bytes);
            }
            (builder, _) => builder.push_null(),
        }
    }

    /// The batch, which is told its number of `rows` since it may have no columns.
    pub fn finish(mut self, rows: usize) -> Result<RecordBatch> {
        let columns = self.columns.iter_mut().map(Builder::finish).collect();
        let options = RecordBatchOptions::new().with_row_count(Some(rows));
        Ok(RecordBatch::try_new_with_options(self.schema, columns, &options)?)
    }
}

impl<T: ArrowPrimitiveType> Numbers<T> {
    fn with_capacity(rows: usize) -> Self {
        Numbers { values: Vec::with_capacity(rows), nulls: NullBufferBuilder::new(rows) }
    }

    fn append_null(&mut self) {
        self.nulls.append_n_non_nulls(self.values.len() - self.nulls.len());
        self.nulls.append_null();
        self.values.push(T::default_value());
    }

    fn finish(&mut self) -> PrimitiveArray<T> {
        self.nulls.append_n_non_nulls(self.values.len() - self.nulls.len());
        PrimitiveArray::new(std::mem::take(&mut self.values).into(), self.nulls.finish())
    }
}

impl Builder {
    fn push_null(&mut self) {
        match self {
            Builder::Int(builder) => builder.append_null(),
            Builder::Real(builder) => builder.append_null(),
            Builder::Date(builder) => builder.append_null(),
            Builder::Text(builder) => builder.append_null(),
            Builder::Timestamp(builder) => builder.append_null(),
            Builder::Bool(builder) => builder.append_null(),
            Builder::Blob(builder) => builder.append_null(),
        }
    }

    fn finish(&mut self) -> ArrayRef {
        match self {
            Builder::Int(builder) => Arc::new(builder.finish()),
            Builder::Real(builder) => Arc::new(builder.finish()),
            Builder::Date(builder) => Arc::new(builder.finish()),
            Builder::Text(builder) => Arc::new(builder.finish()),
            Builder::Timestamp(builder) => Arc::new(builder.finish()),
            Builder::Bool(builder) => Arc::new(builder.finish()),
            Builder::Blob(builder) => Arc::new(builder.finish()),
        }
    }
}
