//! `pagewood index`

use anyhow::Result;
use pagewood::pf::{MAX_PAGE_SIZE, MIN_PAGE_SIZE};
use pagewood::{IndexInfo, IndexSpec};

use crate::database::DatabaseArgs;
use crate::names;
use crate::output::tell;
use crate::syntax::name::{self, NameList};
use crate::syntax::size;
use crate::wording::excerpt;

#[derive(Debug, clap::Args)]
pub struct IndexArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// The table to index
    #[arg(value_parser = name::table)]
    table: String,
    /// The column whose values are the keys, or several with commas between them
    #[arg(value_name = "COL,..", value_parser = name::list)]
    columns: NameList,
    /// Refuse a key that repeats, now and later
    #[arg(long)]
    unique: bool,
    /// Replace the index from its table, keeping the options that are not given
    #[arg(long)]
    rebuild: bool,
    /// Bytes in a page: a power of two from 512 to 32768 [default: 4096]
    #[arg(long, value_name = "N", value_parser = page_size)]
    page_size: Option<usize>,
    /// Build a textbook tree with at most this many keys in a node
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..))]
    node_keys: Option<u16>,
    /// Insert the rows one by one in the table's order, as on paper, and not sorted by key
    #[arg(long)]
    table_order: bool,
}

fn page_size(text: &str) -> Result<usize, String> {
    let is_valid =
        |size: &usize| size.is_power_of_two() && (MIN_PAGE_SIZE..=MAX_PAGE_SIZE).contains(size);
    (size::bytes(text).ok().filter(is_valid))
        .ok_or(format!("expected a power of two from {MIN_PAGE_SIZE} to {MAX_PAGE_SIZE}"))
}

pub fn run(args: &IndexArgs) -> Result<()> {
    tell(args.db.change(|tx| {
        let mut table = tx.table(&args.table)?;
        let key = names::key(table.schema(), &args.columns)?;
        let old = table.index_on(&key).ok().filter(|_| args.rebuild);
        let mut spec = old.as_ref().map_or(IndexSpec::new(), IndexInfo::spec);
        if args.unique {
            spec = spec.unique(true);
        }
        if let Some(page_size) = args.page_size {
            spec = spec.page_size(page_size);
        }
        if let Some(node_keys) = args.node_keys {
            spec = spec.node_keys(node_keys.into());
        }
        let spec = spec.table_order(args.table_order);
        match old {
            Some(_) => table.rebuild_index_on(&key, spec)?,
            None => table.create_index_on(&key, spec)?,
        }
        let tree = table.inspect_on(&key)?;
        let (columns, name) = (names::phrase(&key), excerpt(table.name()));
        Ok(format!(
            "indexed {columns} of table {name}: entries {}, height {}",
            tree.len(),
            tree.height()
        ))
    })?);
    Ok(())
}
