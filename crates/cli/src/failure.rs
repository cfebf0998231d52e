//! Turns an error into a message and an exit status.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::ExitCode;

use pagewood::bufmgr::{self, Damage};
use pagewood::{Error, ix};

use crate::output::tell;

/// Wrong usage that clap cannot see by itself.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// Whether the reader of the output has gone, as it has all that it wants.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut io_errors = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    io_errors.any(|cause| cause.kind() == ErrorKind::BrokenPipe)
}

pub fn report(error: &anyhow::Error) -> ExitCode {
    if is_closed_pipe(error) {
        return ExitCode::SUCCESS;
    }
    let of_import = || error.downcast_ref().and_then(pagewood::import::Error::database);
    let remedy = error
        .downcast_ref()
        .or_else(of_import)
        .and_then(remedy)
        .map(|remedy| format!("; {remedy}"));
    tell(format_args!("error: {error:#}{}", remedy.unwrap_or_default()));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

/// The flag or command that mends an error of the library.
fn remedy(error: &Error) -> Option<String> {
    const REBUILD: &str = "`pagewood index --rebuild` replaces a damaged index";
    Some(match error {
        Error::TableExists { .. } => "pass --append, --replace or another --table".into(),
        Error::IndexExists { .. } => "pass --rebuild to replace it".into(),
        Error::NoSuchIndex { .. } => "`pagewood index` makes one".into(),
        Error::NoSuchTable { nearest, .. } if nearest.is_empty() => {
            "`pagewood stats` lists the tables".into()
        }
        Error::Index(ix::Error::BadNodeKeys { .. }) => "see --node-keys and --page-size".into(),
        Error::IndexMismatch { .. } => REBUILD.into(),
        Error::Storage(bufmgr::Error::Damaged { path, damage, .. }) => {
            remedy_for_own_file(path, *damage)
                .unwrap_or_else(|| format!("`pagewood check` lists all damage, and {REBUILD}"))
        }
        Error::Storage(bufmgr::Error::PoolExhausted { .. }) => "see --memory".into(),
        _ => return None,
    })
}

/// The files of a database that hold its latest commits.
pub const LOGS: [&str; 2] = ["log-0", "log-1"];

/// What helps if the damaged file is the manifest or a log, which no rebuilding of an index does.
pub fn remedy_for_own_file(path: &Path, damage: Damage) -> Option<String> {
    let is_log = LOGS.iter().any(|log| path.ends_with(log));
    if is_log && damage == Damage::Missing {
        return Some(format!(
            "a database that was closed cleanly has empty logs, so \
             `cp -p --attributes-only {} {}` mends it; after a crash, that gives up the last commits",
            shlex::try_quote(&path.with_file_name("manifest").to_string_lossy()).ok()?,
            shlex::try_quote(&path.to_string_lossy()).ok()?
        ));
    }
    (is_log || path.ends_with("manifest")).then(|| "that needs a backup".into())
}
