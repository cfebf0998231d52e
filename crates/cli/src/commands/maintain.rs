//! `pagewood compact` and `backup`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use indicatif::BinaryBytes;
use pagewood::{Error, bufmgr};

use crate::database::DatabaseArgs;
use crate::failure::LOGS;
use crate::output::{note, tell};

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
    if LOGS.into_iter().any(has_commits) {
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
