//! `pagewood scan`

use anyhow::Result;

use crate::database::DatabaseArgs;
use crate::failure::Usage;
use crate::output::{RowFormat, print, print_rows, tell};
use crate::syntax::name::{self, NameList};
use crate::wording::printable;
use crate::{names, selection};

#[derive(Debug, clap::Args)]
pub struct ScanArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// The table to read
    #[arg(value_parser = name::table)]
    table: String,
    /// A condition that the rows must meet
    #[arg(long = "where", value_name = "COND")]
    conditions: Vec<String>,
    /// The columns to print [default: all]
    #[arg(long, value_name = "A,B,..", value_parser = name::list)]
    columns: Option<NameList>,
    /// Sort by these columns, with nulls last; :desc turns one round
    #[arg(long, value_name = "A,B:desc,..")]
    order: Option<String>,
    /// Reverse the order
    #[arg(long)]
    reverse: bool,
    /// Stop after this many rows
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Print only the number of rows
    #[arg(long)]
    count: bool,
    /// How to print the rows [default: table on a terminal, else csv]
    #[arg(long)]
    format: Option<RowFormat>,
    /// Put ' before text that a spreadsheet would run as a formula
    #[arg(long)]
    spreadsheet_safe: bool,
    /// Say how the rows were found, and how many pages that took
    #[arg(long)]
    explain: bool,
    /// Read the table, and no index
    #[arg(long)]
    no_index: bool,
}

pub fn run(args: &ScanArgs) -> Result<()> {
    let db = args.db.open_read_only()?;
    let table = db.begin_read()?.table(&args.table)?;
    for name in args.columns.iter().flatten() {
        names::column(table.schema(), name)?;
    }
    let mut query = selection::query(&table, &args.conditions)?;
    if let Some(columns) = &args.columns {
        query = query.columns(columns);
    }
    if let Some(order) = &args.order {
        let keys = name::order(order, table.schema());
        for (name, direction) in keys.map_err(|why| Usage(format!("in --order, {why}")))? {
            query = query.then_by(names::column(table.schema(), &name)?.name(), direction);
        }
    }
    if let Some(limit) = args.limit {
        query = query.limit(limit);
    }
    if args.reverse {
        query = query.reverse();
    }
    if args.no_index {
        query = query.no_index();
    }
    let mut scan = table.scan(&query)?;
    if args.count {
        print(scan.count_rows()?)?;
    } else {
        print_rows(&mut scan, args.format, args.spreadsheet_safe)?;
    }
    if args.explain {
        tell(printable(scan.plan().to_string()));
        tell(format_args!("pages read: {}", scan.pages_read()));
    }
    Ok(())
}
