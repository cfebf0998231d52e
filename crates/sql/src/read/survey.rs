//! What a table's own planner expects of a scan, from which DataFusion orders its joins.

use pagewood::{ColumnType, Query, Source, Table};

use crate::Result;

/// The rows of a scan that needed no costing, as its index showed at once that they are few.
const FEW_ROWS: u64 = 4;
/// A smaller scan is not worth the pages that its keys' ranges take to find.
const MIN_ROWS_FOR_RANGES: u64 = 1000;

#[derive(Debug)]
pub struct Survey {
    /// The path, as a line for people.
    pub path: String,
    pub sorts: bool,
    pub rows: u64,
    /// About how many rows it reads to find those.
    pub rows_read: u64,
    /// The most values that each of its columns can have, where that is known.
    pub distinct: Vec<Option<u64>>,
    /// The pages that choosing the path took.
    pub pages_read: u64,
}

pub fn survey(table: &Table<impl Source>, query: &Query, is_filtered: bool) -> Result<Survey> {
    let scan = table.scan(query)?;
    let plan = scan.plan();
    let rows = match is_filtered {
        false => table.len(),
        true if plan.cost() == 0.0 => table.len().min(FEW_ROWS),
        true => table.estimate(query)?,
    };
    let distinct = scan.columns().iter().map(|column| {
        let is_key = table.indexes().iter().any(|index| index.column() == column.name());
        if is_key && column.column_type() == ColumnType::Int && rows >= MIN_ROWS_FOR_RANGES {
            range_len(table, column.name())
        } else {
            Ok(None)
        }
    });
    let names = plan.indexes().filter_map(|index| Some(format!(" ({})", index.name()?)));
    Ok(Survey {
        path: format!("{plan}{}", names.collect::<String>()),
        sorts: plan.sorts(),
        rows,
        rows_read: if plan.index().is_some() { rows } else { table.len() },
        distinct: distinct.collect::<Result<_>>()?,
        pages_read: scan.pages_read(),
    })
}

/// How many integers lie between the ends of an index. Keys are mostly dense, so nearly all occur.
fn range_len(table: &Table<impl Source>, column: &str) -> Result<Option<u64>> {
    let not_null = pagewood::Condition::is_not_null(column);
    let first = Query::new().columns([column]).filter(not_null).order_by(column).limit(1);
    let end = |query: Query| -> Result<Option<i64>> {
        Ok(table.scan(&query)?.next_row()?.and_then(|row| row.get(0).as_int()))
    };
    let ends = end(first.clone())?.zip(end(first.reverse())?);
    Ok(ends.map(|(least, greatest)| greatest.abs_diff(least).saturating_add(1)))
}
