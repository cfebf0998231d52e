//! `pagewood drop`

use anyhow::Result;

use crate::database::DatabaseArgs;
use crate::names;
use crate::output::tell;
use crate::syntax::name::{self, NameList};
use crate::wording::excerpt;

#[derive(Debug, clap::Args)]
pub struct DropArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// The table or map to remove, unless COL is given
    #[arg(value_parser = name::table)]
    table: String,
    /// Remove only the index on these columns
    #[arg(value_name = "COL,..", value_parser = name::list)]
    columns: Option<NameList>,
}

pub fn run(args: &DropArgs) -> Result<()> {
    let table = excerpt(&args.table);
    match &args.columns {
        Some(columns) => {
            let key = args.db.change(|tx| {
                let mut table = tx.table(&args.table)?;
                let key = names::key(table.schema(), columns)?;
                table.drop_index_on(&key)?;
                Ok(key)
            })?;
            tell(format_args!("dropped the index on {} of table {table}", names::phrase(&key)));
        }
        None => {
            let kind = args.db.change(|tx| match tx.has_map(&args.table) {
                true => Ok(tx.drop_map(&args.table).map(|()| "map")?),
                false => Ok(tx.drop_table(&args.table).map(|()| "table")?),
            })?;
            tell(format_args!("dropped {kind} {table}"));
        }
    }
    Ok(())
}
