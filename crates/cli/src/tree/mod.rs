//! Shows the B+ tree of an index.

use std::io::Write;

use anyhow::Result;
use pagewood::bufmgr::ReadPages;
use pagewood::ix::{Inspector, JsonStyle, KeyValue};
use pagewood::{ColumnType, Date};

use crate::output::stdout;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum TreeFormat {
    Json,
}

/// The index to show.
pub struct Subject<P> {
    /// `table.column`, or the path of a file that stands alone.
    #[expect(dead_code, reason = "the JSON form has no title")]
    pub title: String,
    /// The type of the column, if the index belongs to a table.
    pub column_type: Option<ColumnType>,
    pub inspector: Inspector<P>,
}

impl<P> Subject<P> {
    /// A key as `scan` would print it. An index on dates holds numbers of days.
    fn label(&self, key: &KeyValue) -> String {
        let date = match (self.column_type, key) {
            (Some(ColumnType::Date), &KeyValue::I64(days)) => {
                days.try_into().ok().and_then(Date::from_days)
            }
            _ => None,
        };
        date.map_or_else(|| key.to_string(), |date| date.to_string())
    }
}

pub fn show(subject: &Subject<impl ReadPages>, format: TreeFormat) -> Result<()> {
    let mut out = stdout();
    match format {
        TreeFormat::Json => {
            subject
                .inspector
                .write_json_with(&mut out, JsonStyle::Unicode, |key| subject.label(key))?;
        }
    }
    Ok(out.flush()?)
}
