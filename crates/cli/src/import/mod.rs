//! `pagewood import`: a file, as people really save it, becomes a table with no value lost or changed.
//!
//! The file is read twice. The first pass only looks, so that all the values decide each type and a
//! bad file is refused before the database is locked. The second converts and stores. In both, one
//! thread reads while another takes its batches (`pipeline.rs`).
//!
//! | Step                     | Read                                        |
//! | ------------------------ | ------------------------------------------- |
//! | bytes to text            | `source.rs`, `decode.rs`, `window.rs`       |
//! | text to rows             | `split.rs`, `rows.rs`                       |
//! | where the table is       | `sample.rs`, `layout.rs`, `header.rs`       |
//! | first pass: the types    | `survey.rs`, `evidence.rs`, `decide.rs`     |
//! | second pass: the values  | `convert.rs`, `totals.rs`, `store.rs`       |

mod args;
mod convert;
mod decide;
mod decode;
mod evidence;
mod header;
mod layout;
mod pipeline;
mod rows;
mod sample;
mod source;
mod split;
mod store;
mod summary;
mod survey;
mod totals;
mod window;

use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub use args::ImportArgs;
pub use layout::DELIMITERS;
use source::Source;
pub use split::SPACES;
use survey::Survey;

pub fn run(args: &ImportArgs) -> Result<()> {
    let progress = progress_bar()?;
    progress.set_message("reading");
    let mut source =
        Source::open(&args.file, progress.clone()).with_context(|| args.file_name())?;
    let table = args.table_name()?;
    let survey = Survey::take(&mut source, args).with_context(|| args.file_name())?;
    let summary = args.db.create_and_change(|tx| {
        progress.set_message("storing");
        let (mut table, mut summary) = store::rows(tx, &table, &mut source, survey, args)?;
        progress.set_message("indexing");
        store::indexes(&mut table, args)?;
        summary.indexes = table.indexes();
        Ok(summary)
    })?;
    progress.finish_and_clear();
    summary.tell();
    Ok(())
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
