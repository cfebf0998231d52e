//! `pagewood import`

mod args;

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
pub use args::ImportArgs;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pagewood::IndexInfo;
use pagewood::import::{ColumnReport, Import, Mode, Options, Report};

use crate::output::aligned::{Align, Aligned};
use crate::output::{note, tell};
use crate::syntax::name;
use crate::wording::{counted, excerpt};

/// A new table and its indexes are written from start to end, and gain nothing from a larger pool.
const POOL_FOR_NEW_TABLE: usize = 4 << 20;

pub fn run(args: &ImportArgs) -> Result<()> {
    if args.file.is_dir() {
        bail!("{}: this is a folder; the order is: import DB FILE", args.file_name());
    }
    let (options, table) = (args.options()?, args.table_name()?);
    let progress = progress_bar()?;
    progress.set_message("reading");
    let import = open(&args.file, &options, &progress).with_context(|| args.file_name())?;
    let is_new = matches!(options.mode, Mode::Create | Mode::Replace);
    let pool_limit = if is_new { POOL_FOR_NEW_TABLE } else { usize::MAX };
    let report = args.db.create_and_change(pool_limit, |tx| {
        progress.set_message("storing");
        import.store(tx, &table).map_err(|error| match (error.database(), error.line()) {
            // The file is not at fault.
            (Some(_), None) => error.into(),
            _ => anyhow::Error::new(error).context(args.file_name()),
        })
    })?;
    progress.finish_and_clear();
    summarise(&report);
    Ok(())
}

/// Checks the file at `path`, where `-` is standard input. Reading it moves `progress`.
fn open(path: &Path, options: &Options, progress: &ProgressBar) -> Result<Import<'static>> {
    if path == "-" {
        return Ok(Import::from_stream(progress.wrap_read(io::stdin()), options)?);
    }
    let file = File::open(path)?;
    Ok(match file.metadata()? {
        kind if kind.is_file() => {
            progress.set_length(kind.len());
            Import::new(progress.wrap_read(file), options)?
        }
        _ => Import::from_stream(progress.wrap_read(file), options)?,
    })
}

/// A bar that is drawn only if standard error is a terminal.
fn progress_bar() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{spinner} {msg:8} {wide_bar} {bytes:>10}")?;
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    Ok(bar)
}

fn summarise(report: &Report) {
    let now = match report.table_rows {
        rows if rows == report.rows => String::new(),
        rows => format!(", which now has {rows}"),
    };
    let (rows, table) = (counted(report.rows, "row"), excerpt(&report.table));
    let updated = match report.updated {
        0 => String::new(),
        updated => format!(" ({} added, {updated} updated)", report.rows - updated),
    };
    tell(format_args!("imported {rows}{updated} into table {table}{now}"));
    // The rows are stored, whether or not anyone listens.
    let _ = list_columns(report);
    report.notes.iter().for_each(note);
}

fn list_columns(report: &Report) -> io::Result<()> {
    use Align::{Left, Right};
    let headings = [("column", Left), ("type", Left), ("nulls", Right), ("index", Left)];
    let mut table = Aligned::new(io::LineWriter::new(io::stderr()), headings);
    let kind = |index: &IndexInfo| if index.is_unique() { "unique" } else { "yes" }.to_owned();
    // An index on one column shares its line, and those on several follow.
    for ColumnReport { column, nulls, .. } in &report.columns {
        let index = report.indexes.iter().find(|index| index.column_names().eq([column.name()]));
        let (column_type, index) = (column.column_type().to_string(), index.map(kind));
        table.push([
            column.name().into(),
            column_type,
            nulls.to_string(),
            index.unwrap_or_default(),
        ])?;
    }
    for index in report.indexes.iter().filter(|index| index.columns().len() > 1) {
        table.push([
            name::joined(index.column_names()),
            String::new(),
            String::new(),
            kind(index),
        ])?;
    }
    table.finish()
}
