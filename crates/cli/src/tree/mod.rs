//! Shows a B+ tree: a stored one, or one that a student's program has printed.
//!
//! JSON is the tree's own form. For a picture, `stored.rs` or `printed.rs` gives its nodes to
//! `sketch.rs`, which keeps as much as fits, and `dot.rs` or `html.rs` writes that.

mod caption;
mod columns;
mod dot;
mod drawing;
mod html;
mod label;
mod printed;
mod sketch;
mod stored;

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;

use crate::output::stdout;
pub use printed::Printed;
use sketch::{Room, Sketch};
pub use stored::Stored;

/// The most faults that a picture spells out.
const FAULT_LINES: usize = 5;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum TreeFormat {
    /// Every node in pre-order, as the CS222 course prints a tree
    Json,
    /// A graph for Graphviz
    Dot,
    /// A page that needs no network, in which to search the tree
    Html,
}

/// A tree that can be shown.
pub trait Source {
    fn write_json(&self, out: &mut impl Write) -> Result<()>;
    fn picture(&self, room: Room) -> Result<Picture>;
}

/// All that is drawn.
pub struct Picture {
    title: String,
    facts: String,
    /// The word before the number of a node.
    noun: &'static str,
    /// Which of the orders in `page/order.js` the keys have.
    order: &'static str,
    prefix_len: Option<usize>,
    /// What is wrong with each node that breaks a rule.
    faults: BTreeMap<u32, Vec<String>>,
    sketch: Sketch,
}

impl Picture {
    fn fault_lines(&self) -> Vec<String> {
        let mut faults = self.faults.values().flatten();
        let mut lines =
            Vec::from_iter(faults.by_ref().take(FAULT_LINES).map(|it| label::visible(it)));
        if let more @ 1.. = faults.count() {
            lines.push(format!("and {more} more, which `pagewood check --from-json` lists"));
        }
        lines
    }
}

pub fn show(tree: &impl Source, format: TreeFormat) -> Result<()> {
    let mut out = stdout();
    match format {
        TreeFormat::Json => tree.write_json(&mut out)?,
        TreeFormat::Dot => dot::write(&mut out, &tree.picture(dot::ROOM)?)?,
        TreeFormat::Html => html::write(&mut out, tree.picture(html::ROOM)?)?,
    }
    Ok(out.flush()?)
}
