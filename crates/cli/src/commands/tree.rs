//! `pagewood tree`: finds the index or map, which `tree/` then shows.

use std::path::PathBuf;

use anyhow::{Result, bail};
use pagewood::Column;

use crate::database::DatabaseArgs;
use crate::failure::Usage;
use crate::lone_tree::{JsonArgs, open_index};
use crate::map::AnyMap;
use crate::names;
use crate::syntax::name::{self, NameList};
use crate::tree::{Stored, TreeFormat, show};
use crate::wording::excerpt;

#[derive(Debug, clap::Args)]
#[command(
    override_usage = "pagewood tree [OPTIONS] <DB> <TABLE> <COL,..>\n       pagewood tree [OPTIONS] <DB> <MAP>\n       pagewood tree [OPTIONS] <INDEX_FILE>\n       pagewood tree [OPTIONS] --from-json <FILE>"
)]
pub struct TreeArgs {
    /// The database's folder, or an index file that stands alone
    #[arg(value_name = "DB|INDEX_FILE", required_unless_present = "from_json")]
    path: Option<PathBuf>,
    /// The table or map
    #[arg(value_parser = name::table, value_name = "TABLE|MAP")]
    table: Option<String>,
    /// The columns of the index
    #[arg(value_name = "COL,..", value_parser = name::list)]
    columns: Option<NameList>,
    /// How to show the tree
    #[arg(long, default_value = "json")]
    format: TreeFormat,
    #[command(flatten)]
    json: JsonArgs,
    #[arg(from_global)]
    memory: usize,
    #[arg(from_global)]
    wait: std::time::Duration,
}

pub fn run(args: &TreeArgs) -> Result<()> {
    let Some(path) = &args.path else { return show(&args.json.read()?, args.format) };
    if let Some(name) = &args.table {
        let db = DatabaseArgs { path: path.clone(), memory: args.memory, wait: args.wait }
            .open_read_only()?;
        let snapshot = db.begin_read()?;
        let Some(columns) = &args.columns else {
            if !snapshot.has_map(name) {
                bail!(Usage(format!(
                    "there is no map {}, and COL must follow a table",
                    excerpt(name)
                )));
            }
            let map: AnyMap = snapshot.map(name)?;
            return show(&Stored::alone(name.clone(), map.inspect()), args.format);
        };
        let table = snapshot.table(name)?;
        let key = names::key(table.schema(), columns)?;
        let stored = Stored {
            title: format!("{}.{}", table.name(), key.join(",")),
            column_types: table.index_on(&key)?.columns().iter().map(Column::column_type).collect(),
            prefix_len: table.key_prefix_len_on(&key)?,
            inspector: table.inspect_on(&key)?,
        };
        return show(&stored, args.format);
    }
    let title = path.display().to_string();
    if path.is_dir() {
        bail!(Usage(format!("{title} is a folder, so TABLE and COL must follow it, or MAP")));
    }
    show(&Stored::alone(title, open_index(path, args.memory)?), args.format)
}
