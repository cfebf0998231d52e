//! `pagewood check`, `compact` and `backup`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use indicatif::BinaryBytes;
use pagewood::{Database, Error, bufmgr};

use crate::database::{DatabaseArgs, creating};
use crate::output::{print, tell};
use crate::syntax::name;
use crate::wording::counted;

pub fn check(args: &DatabaseArgs) -> Result<()> {
    let mut faults = 0u64;
    let mut report = |fault: Error| {
        faults += 1;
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
    if faults > 0 {
        bail!(
            "{} has {}; `pagewood index --rebuild` replaces a damaged index, but damaged rows need a backup",
            args.path.display(),
            counted(faults, "fault")
        );
    }
    print("ok")
}

/// A fault names its file, but `index --rebuild` wants a table and a column.
fn name_damaged_indexes(db: &Database) {
    let Ok(snapshot) = db.begin_read() else { return };
    for table in snapshot.table_names().iter().filter_map(|name| snapshot.table(name).ok()) {
        for index in table.indexes() {
            if !table.inspect_on(index.column_names()).is_ok_and(|tree| tree.verify().is_empty()) {
                let (table, column) = (table.name(), name::joined(index.column_names()));
                tell(format_args!("note: the index of table {table:?} on {column:?} is damaged"));
            }
        }
    }
}

pub fn compact(args: &DatabaseArgs) -> Result<()> {
    let db = args.open()?;
    let before = folder_size(&args.path);
    db.compact()?;
    db.close()?;
    tell(format_args!(
        "compacted {} from {before} to {}",
        args.path.display(),
        folder_size(&args.path)
    ));
    Ok(())
}

#[derive(Debug, clap::Args)]
pub struct BackupArgs {
    #[command(flatten)]
    db: DatabaseArgs,
    /// The folder to create for the copy
    #[arg(value_name = "NEW_DB")]
    copy: PathBuf,
}

pub fn backup(args: &BackupArgs) -> Result<()> {
    let db = args.db.open_read_only()?;
    creating(&args.copy, || match db.backup(&args.copy) {
        // No wait would help, as the lock is on a database. It may even be our own.
        Err(Error::Storage(bufmgr::Error::InUse { .. })) => {
            bail!("{}: exists already, and is in use", args.copy.display())
        }
        outcome => Ok(outcome?),
    })?;
    let (from, to) = (args.db.path.display(), args.copy.display());
    tell(format_args!("copied {from} to {to}: {}", folder_size(&args.copy)));
    Ok(())
}

/// The size of the files that can be seen in a folder, for a summary.
fn folder_size(folder: &Path) -> BinaryBytes {
    let files = fs::read_dir(folder).into_iter().flatten();
    BinaryBytes(files.filter_map(|file| Some(file.ok()?.metadata().ok()?.len())).sum())
}
