//! `pagewood check`, `compact` and `backup`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use indicatif::BinaryBytes;
use pagewood::{Database, Error, bufmgr};

use crate::database::DatabaseArgs;
use crate::failure::remedy_for_own_file;
use crate::output::{note, print, tell};
use crate::syntax::name;
use crate::wording::counted;

pub fn check(args: &DatabaseArgs) -> Result<()> {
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
    // Only a reader keeps a closed database from emptying its logs.
    let has_commits = |log| fs::metadata(args.path.join(log)).is_ok_and(|log| log.len() > 0);
    if ["log-0", "log-1"].into_iter().any(has_commits) {
        note("another process is reading, so the old files stay until the next change after that");
    }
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
    let is_new = fs::symlink_metadata(&args.copy).is_err();
    match db.backup(&args.copy) {
        Ok(()) => {}
        // No wait would help, as the lock is on a database.
        Err(Error::Storage(bufmgr::Error::InUse { path, .. })) if path == args.copy => {
            bail!("{}: exists already, and is in use", path.display())
        }
        Err(error) => {
            // A backup that fails leaves its folder empty, and this removes no other.
            let _ = is_new.then(|| fs::remove_dir(&args.copy));
            return Err(error.into());
        }
    }
    let (from, to) = (args.db.path.display(), args.copy.display());
    tell(format_args!("copied {from} to {to}: {}", folder_size(&args.copy)));
    Ok(())
}

/// The size of the files that can be seen in a folder, for a summary.
fn folder_size(folder: &Path) -> BinaryBytes {
    let files = fs::read_dir(folder).into_iter().flatten();
    BinaryBytes(files.filter_map(|file| Some(file.ok()?.metadata().ok()?.len())).sum())
}
