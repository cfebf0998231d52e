//! `pagewood check`: of a database, an index file, or a printed tree.

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use pagewood::{Database, Error, bufmgr};

use crate::database::DatabaseArgs;
use crate::failure::remedy_for_own_file;
use crate::lone_tree::{JsonArgs, open_index};
use crate::output::{note, print, tell};
use crate::syntax::name;
use crate::wording::counted;

#[derive(Debug, clap::Args)]
#[command(
    override_usage = "pagewood check [OPTIONS] <DB|INDEX_FILE>\n       pagewood check [OPTIONS] --from-json <FILE>"
)]
pub struct CheckArgs {
    /// The database's folder, or an index file that stands alone
    #[arg(value_name = "DB|INDEX_FILE", required_unless_present = "from_json")]
    path: Option<PathBuf>,
    #[command(flatten)]
    json: JsonArgs,
    #[arg(from_global)]
    memory: usize,
    #[arg(from_global)]
    wait: Duration,
}

pub fn run(args: &CheckArgs) -> Result<()> {
    match &args.path {
        None => {
            let tree = args.json.read()?;
            tree.report.notes.iter().for_each(note);
            conclude(&tree.title, &tree.report.faults)
        }
        Some(path) if path.is_file() => {
            conclude(path.display(), &open_index(path, args.memory)?.verify())
        }
        Some(path) => check_database(&DatabaseArgs {
            path: path.clone(),
            memory: args.memory,
            wait: args.wait,
        }),
    }
}

fn conclude(subject: impl Display, faults: &[impl Display]) -> Result<()> {
    if faults.is_empty() {
        return print("ok");
    }
    // The exit status must tell of the faults even if the reader has gone.
    let _ = faults.iter().try_for_each(print);
    bail!("{subject} has {}", counted(faults.len(), "fault"))
}

fn check_database(args: &DatabaseArgs) -> Result<()> {
    const REMEDY: &str =
        "`pagewood index --rebuild` replaces a damaged index, but damaged rows need a backup";
    let (mut faults, mut unread, mut remedy) = (0u64, 0u64, None);
    let mut report = |fault: Error| {
        if !is_damage(&fault) {
            unread += 1;
            return tell(format_args!("error: {fault}"));
        }
        faults += 1;
        if let Error::Storage(bufmgr::Error::Damaged { path, damage, .. }) = &fault {
            remedy = remedy_for_own_file(path, *damage).or(remedy.take());
        }
        // The exit status must tell of the damage even if the reader has gone.
        let _ = print(fault);
    };
    match args.open_read_only().map_err(anyhow::Error::downcast) {
        Ok(db) => {
            db.check_with(&mut report);
            if faults > 0 {
                name_damaged_indexes(&db);
            }
        }
        Err(Ok(fault @ Error::Storage(bufmgr::Error::Damaged { .. }))) => report(fault),
        Err(other) => return Err(other.map_or_else(|error| error, Into::into)),
    }
    let path = args.path.display();
    if faults > 0 {
        bail!("{path} has {}; {}", counted(faults, "fault"), remedy.as_deref().unwrap_or(REMEDY));
    }
    if unread > 0 {
        bail!("{path} could not be checked in full; no fault was found in the rest");
    }
    print("ok")
}

/// Whether an error tells of what is in the files, and not of what kept the check from seeing that.
fn is_damage(error: &Error) -> bool {
    use bufmgr::Error::{InUse, Io, NewerFormat, PoolExhausted};
    !matches!(
        error,
        Error::Storage(Io { .. } | InUse { .. } | NewerFormat { .. } | PoolExhausted { .. })
            | Error::NewerCatalog { .. }
    )
}

/// A fault names its file, but `index --rebuild` wants a table and a column.
fn name_damaged_indexes(db: &Database) {
    let Ok(snapshot) = db.begin_read() else { return };
    for table in snapshot.table_names().iter().filter_map(|name| snapshot.table(name).ok()) {
        for index in table.indexes() {
            let faults = match table.inspect_on(index.column_names()) {
                Ok(tree) => tree.verify().into_iter().map(Error::from).collect(),
                Err(fault) => vec![fault],
            };
            if faults.iter().any(is_damage) {
                let (table, column) = (table.name(), name::joined(index.column_names()));
                tell(format_args!("note: the index of table {table:?} on {column:?} is damaged"));
            }
        }
    }
}
