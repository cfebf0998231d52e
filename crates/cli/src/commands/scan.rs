//! `pagewood scan`

use anyhow::{Result, bail};
use pagewood::bufmgr::ReadPages;
use pagewood::{Direction, Schema, Table};

use crate::database::DatabaseArgs;
use crate::failure::Usage;
use crate::map::{self, AnyMap};
use crate::output::rows::RowWriter;
use crate::output::{RowFormat, print, print_rows, tell};
use crate::syntax::name::{self, NameList};
use crate::wording::printable;
use crate::{names, selection};

#[derive(Debug, clap::Args)]
pub struct ScanArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// The table or map to read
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
    let snapshot = args.db.open_read_only()?.begin_read()?;
    if snapshot.has_map(&args.table) {
        scan_map(args, &snapshot.map(&args.table)?)
    } else {
        scan_table(args, &snapshot.table(&args.table)?)
    }
}

impl ScanArgs {
    /// The columns of `--order`, as the schema spells them.
    fn order<'s>(&self, schema: &'s Schema) -> Result<Vec<(&'s str, Direction)>> {
        let Some(order) = &self.order else { return Ok(Vec::new()) };
        let keys = name::order(order, schema).map_err(|why| Usage(format!("in --order, {why}")))?;
        keys.iter().map(|(name, way)| Ok((names::column(schema, name)?.name(), *way))).collect()
    }
}

fn scan_table(args: &ScanArgs, table: &Table) -> Result<()> {
    for name in args.columns.iter().flatten() {
        names::column(table.schema(), name)?;
    }
    let mut query = selection::query(table, &args.conditions)?;
    if let Some(columns) = &args.columns {
        query = query.columns(columns);
    }
    for (name, direction) in args.order(table.schema())? {
        query = query.then_by(name, direction);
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

fn scan_map(args: &ScanArgs, map: &AnyMap) -> Result<()> {
    let schema = map::schema(map)?;
    let is_backwards = match args.order(&schema)?[..] {
        [] | [("key", Direction::Ascending), ..] => args.reverse,
        [("key", _), ..] => !args.reverse,
        _ => bail!(Usage("a map can be ordered only by its key".into())),
    };
    let columns = match &args.columns {
        Some(names) => {
            names.iter().map(|name| names::column(&schema, name).cloned()).collect::<Result<_>>()?
        }
        None => schema.columns().to_vec(),
    };
    let keys = map::keys::range(&schema, map.key_type(), &args.conditions)?;
    let mut entries = map.range_of_bytes(keys)?;
    let limit = args.limit.unwrap_or(u64::MAX);
    if args.count {
        print(entries.count_entries()?.min(limit))?;
    } else {
        let mut writer = RowWriter::new(&columns, args.format, args.spreadsheet_safe)?;
        for _ in 0..limit {
            let next = if is_backwards { entries.next_back() } else { entries.next() };
            let Some(entry) = next.transpose()? else { break };
            let [key, value] = map::row(map, &entry)?;
            writer.push(
                columns.iter().map(|it| if it.name() == "key" { &key } else { &value }.into()),
            )?;
        }
        writer.finish()?;
    }
    if args.explain {
        tell(printable(format!("map scan of {}", args.table)));
        tell(format_args!("pages read: {}", map.pages().requests()));
    }
    Ok(())
}
