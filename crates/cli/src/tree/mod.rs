//! Shows the B+ tree of an index or a map.
//!
//! JSON is the tree's own form. For a picture, `sketch.rs` gathers as much of the tree as fits, with
//! keys as `label.rs` spells them, and `dot.rs` or `html.rs` writes it.

mod caption;
mod columns;
mod dot;
mod html;
mod label;
mod sketch;

use std::io::Write;

use anyhow::Result;
use pagewood::ColumnType;
use pagewood::bufmgr::ReadPages;
use pagewood::ix::{DataType, Inspector, JsonStyle, KeyValue};

use crate::output::stdout;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum TreeFormat {
    /// Every node in pre-order, as the CS222 course prints a tree
    Json,
    /// A graph for Graphviz
    Dot,
    /// A page that needs no network, in which to search the tree
    Html,
}

/// The tree to show.
pub struct Subject<P> {
    /// `table.column`, a map's name, or the path of a file that stands alone.
    pub title: String,
    /// The types of the columns, if the index belongs to a table.
    pub column_types: Vec<ColumnType>,
    /// A table's index knows a text of this many bytes or more only by them.
    pub prefix_len: Option<usize>,
    pub inspector: Inspector<P>,
}

impl<P: ReadPages> Subject<P> {
    /// A tree that belongs to no table.
    pub fn alone(title: String, inspector: Inspector<P>) -> Self {
        Subject { title, column_types: Vec::new(), prefix_len: None, inspector }
    }

    /// A key as `scan` would print its values.
    fn label(&self, key: &KeyValue) -> String {
        if let (Some([key_type, _]), KeyValue::Bytes(bytes)) = (self.inspector.map_types(), key) {
            return key_type.decode_start(bytes).to_string();
        }
        columns::label(&self.column_types, key, self.prefix_len).unwrap_or_else(|| key.to_string())
    }

    /// Whether the order of its keys cannot be told from their labels.
    fn is_opaque(&self) -> bool {
        use ColumnType::{Blob, Bool, Timestamp};
        matches!(self.column_types[..], [Timestamp | Bool | Blob] | [_, _, ..])
            || self.inspector.map_types().is_some_and(|[key_type, _]| *key_type != DataType::Text)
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
        TreeFormat::Dot => dot::write(&mut out, subject)?,
        TreeFormat::Html => html::write(&mut out, subject)?,
    }
    Ok(out.flush()?)
}
