//! The types of SQL, of Arrow and of columns, and which stands for which.

use datafusion::arrow::datatypes::{DataType, Field, FieldRef, TimeUnit};
use datafusion::logical_expr::planner::TypePlanner;
use datafusion::sql::sqlparser::ast;
use pagewood::{Column, ColumnType, Query, Source, Table};

use crate::Result;
use crate::error::unsupported;

/// How many of a table's first rows may show the zone of a column.
const ZONE_SAMPLE: u64 = 256;

/// The offset, in minutes east of UTC, that a column's timestamps are shown in. Arrow has one for a whole
/// column, where we have one for each value.
pub type Zone = Option<i16>;

/// The zone of each column, which is that of its first value.
pub fn zones(table: &Table<impl Source>) -> Result<Vec<Zone>> {
    let zone = |column: &Column| {
        if column.column_type() == ColumnType::Timestamp {
            let query = Query::new().columns([column.name()]).no_index().limit(ZONE_SAMPLE);
            let mut scan = table.scan(&query)?;
            while let Some(row) = scan.next_row()? {
                if let Some(first) = row.get(0).as_timestamp() {
                    return Ok(first.offset());
                }
            }
        }
        Ok(None)
    };
    table.schema().columns().iter().map(zone).collect()
}

/// The Arrow type that a column is read as.
pub fn arrow_type(column_type: ColumnType, zone: Zone) -> Result<DataType> {
    let offset = |minutes: i16| {
        let sign = if minutes < 0 { '-' } else { '+' };
        format!("{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60).into()
    };
    Ok(match column_type {
        ColumnType::Int => DataType::Int64,
        ColumnType::Real => DataType::Float64,
        ColumnType::Date => DataType::Date32,
        ColumnType::Text => DataType::Utf8View,
        ColumnType::Timestamp => DataType::Timestamp(TimeUnit::Microsecond, zone.map(offset)),
        ColumnType::Bool => DataType::Boolean,
        ColumnType::Blob => DataType::Binary,
        newer => return unsupported(format_args!("the type {newer}")),
    })
}

/// The column type that is nearest to an Arrow type. Any type that has none can be printed as text.
pub fn column_type(data_type: &DataType) -> ColumnType {
    use DataType::*;
    match data_type {
        Dictionary(_, values) => column_type(values),
        Decimal32(_, ..=0) | Decimal64(_, ..=0) | Decimal128(_, ..=0) | Decimal256(_, ..=0) => {
            ColumnType::Int
        }
        number if number.is_integer() => ColumnType::Int,
        number if number.is_numeric() => ColumnType::Real,
        Date32 | Date64 => ColumnType::Date,
        Timestamp(..) => ColumnType::Timestamp,
        Boolean => ColumnType::Bool,
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => ColumnType::Blob,
        _ => ColumnType::Text,
    }
}

/// The column that would hold a field.
pub fn column_for(field: &FieldRef) -> Column {
    Column::new(field.name(), column_type(field.data_type()))
}

/// The column type that a name in SQL stands for.
pub fn declared_type(name: &ast::DataType) -> Option<ColumnType> {
    use ast::DataType::*;
    Some(match name {
        Integer(_) | Int(_) | TinyInt(_) | SmallInt(_) | MediumInt(_) | BigInt(_) | Int2(_)
        | Int4(_) | Int8(_) | Int64 => ColumnType::Int,
        Real | Float(_) | Float4 | Float8 | Float64 | Double(_) | DoublePrecision => {
            ColumnType::Real
        }
        Text | String(_) | Varchar(_) | Nvarchar(_) | Char(_) | Character(_) | CharVarying(_)
        | CharacterVarying(_) | Clob(_) => ColumnType::Text,
        Date => ColumnType::Date,
        Timestamp(None | Some(6), _) | Datetime(None | Some(6)) => ColumnType::Timestamp,
        Boolean | Bool => ColumnType::Bool,
        Blob(_) | Bytea | Bytes(_) | Binary(_) | Varbinary(_) => ColumnType::Blob,
        _ => return None,
    })
}

/// The usual name of a column type in SQL.
pub fn sql_name(column_type: ColumnType) -> String {
    match column_type {
        ColumnType::Int => "INTEGER".into(),
        ColumnType::Bool => "BOOLEAN".into(),
        other => other.to_string().to_uppercase(),
    }
}

/// Makes a name mean the same in `CAST` as in `CREATE TABLE`. DataFusion's `INTEGER` and `REAL` have 32 bits.
#[derive(Debug)]
pub struct CastTypes;

impl TypePlanner for CastTypes {
    fn plan_type_field(&self, name: &ast::DataType) -> datafusion::error::Result<Option<FieldRef>> {
        use ast::TimezoneInfo::{Tz, WithTimeZone};
        let Some(column_type) = declared_type(name) else { return Ok(None) };
        let zone = matches!(name, ast::DataType::Timestamp(_, Tz | WithTimeZone)).then_some(0);
        Ok(Some(Field::new("", arrow_type(column_type, zone)?, true).into()))
    }
}
