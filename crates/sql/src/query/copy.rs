//! `COPY .. TO`. DataFusion leaves a part of the rows when a query fails, so it writes beside the target,
//! and the file is moved there once it is whole.

use std::fs::{self, File};
use std::io;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use datafusion::logical_expr::LogicalPlan;
use datafusion::sql::parser::{CopyToSource, CopyToStatement, Statement};

use super::tables::file_url;
use super::{Planner, template};
use crate::error::refuse;
use crate::{Error, Result};

/// Writes the file, or with `PARTITIONED BY` the folder, and gives the number of rows.
pub fn run(planner: &Planner<'_>, mut copy: CopyToStatement) -> Result<u64> {
    refuse([("COPY on a cluster", planner.engine.is_remote)])?;
    let mut query = match copy.source {
        CopyToSource::Query(query) => *query,
        CopyToSource::Relation(table) => template(&format!("SELECT * FROM {table}"))?,
    };
    let mut headings = planner.prepare(&mut query)?;
    copy.source = CopyToSource::Query(query.into());
    let (state, LogicalPlan::Copy(mut copy)) =
        planner.plan(Statement::CopyTo(copy), &mut headings)?
    else {
        unreachable!("COPY is planned as one");
    };
    copy.partition_by.iter_mut().for_each(|name| *name = headings.spelling(name).to_owned());
    copy.input = headings.apply(Arc::unwrap_or_clone(copy.input))?.0.into();

    let name = copy.output_url.clone();
    let named = |error: io::Error| Error::System(format!("{name}: {error}").into());
    let target = resolve(Path::new(&name)).map_err(named)?;
    let folder = tempfile::tempdir_in(target.parent().unwrap_or(&target)).map_err(named)?;
    // DataFusion takes a name without an ending for a folder's.
    let draft = folder.path().join("rows.tmp");
    copy.output_url = file_url(&draft)?;
    let count = planner.start(state, LogicalPlan::Copy(copy), None)?.only_value("count")?;
    File::open(&draft).and_then(|file| file.sync_all()).map_err(named)?;
    fs::rename(draft, target).map_err(named)?;
    Ok(count.as_value().as_int().unwrap_or(0).cast_unsigned())
}

/// The path behind any link. A device or a pipe must not be replaced.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    match fs::metadata(path) {
        Ok(found) if found.is_file() || found.is_dir() => fs::canonicalize(path),
        Ok(_) => Err(io::Error::other("it is not a plain file")),
        Err(_) => path::absolute(path),
    }
}
