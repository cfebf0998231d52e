//! The tree in Graphviz's language, with each node as a table.

use std::io::{self, Write};

use super::Picture;
use super::caption::grouped;
use super::label::visible;
use super::sketch::{Key, Node, Room, percent};

/// About what Graphviz lays out in a few seconds.
pub const ROOM: Room = Room { bytes: 2 << 20, nodes: 1000 };
/// Graphviz refuses very wide nodes, so keys wrap into rows, and long keys into lines.
const ROW_KEYS: usize = 16;
const LINE_CHARS: usize = 32;

struct Colours {
    line: &'static str,
    tint: &'static str,
}

const BRANCH: Colours = Colours { line: "#24558f", tint: "#dfeaf8" };
const LEAF: Colours = Colours { line: "#26704a", tint: "#def1e4" };
const FAULTY: Colours = Colours { line: "#b3131b", tint: "#fde0e0" };

pub fn write(out: &mut impl Write, picture: &Picture) -> io::Result<()> {
    let sketch = &picture.sketch;
    let heading = [visible(&picture.title), picture.facts.clone()].into_iter();
    let heading = heading.chain(sketch.note()).chain(picture.fault_lines());
    let heading: Vec<_> = heading.map(|line| escaped(&line)).collect();
    writeln!(out, "digraph tree {{")?;
    writeln!(out, "  graph [label=<{}>, labelloc=t, fontname=Helvetica];", heading.join("<br/>"))?;
    writeln!(out, "  graph [ordering=out, splines=line, nodesep=0.4, ranksep=0.7];")?;
    writeln!(out, "  node [shape=plain, fontname=Helvetica];")?;
    writeln!(out, "  edge [color=\"#76828e\", arrowsize=0.7];")?;
    for (depth, level) in sketch.levels.iter().enumerate() {
        let below = sketch.levels.get(depth + 1);
        let mut children = below.iter().flat_map(|level| &level.nodes);
        for node in &level.nodes {
            write_node(out, picture, node)?;
            for (slot, child) in children.by_ref().take(node.children).enumerate() {
                let has_port = is_one_row(node) && slot <= node.len;
                let port = if has_port { format!(":c{slot}") } else { String::new() };
                writeln!(out, "  p{}{port}:s -> p{}:n;", node.id, child.id)?;
            }
            if let Some(next) = node.next {
                let style = format!("dir=both, constraint=false, color=\"{}\"", LEAF.line);
                writeln!(out, "  p{} -> p{} [{style}];", node.id, next)?;
            }
        }
    }
    writeln!(out, "}}")
}

/// Only such a branch has a port for each child.
fn is_one_row(node: &Node) -> bool {
    node.keys.len() == node.len && node.len <= ROW_KEYS
}

fn write_node(out: &mut impl Write, picture: &Picture, node: &Node) -> io::Result<()> {
    let is_leaf = node.children == 0;
    let Colours { line, tint } = match is_leaf {
        _ if picture.faults.contains_key(&node.id) => FAULTY,
        true => LEAF,
        false => BRANCH,
    };
    let mut cells: Vec<String> = node.keys.iter().map(cell).collect();
    if node.keys.len() < node.len {
        cells.insert(1, format!("<td><i>{} more</i></td>", grouped(node.len as u64 - 2)));
    }
    let mut columns = cells.len().clamp(1, ROW_KEYS);
    if !is_leaf && is_one_row(node) {
        let port = |slot| format!("<td port=\"c{slot}\" bgcolor=\"{tint}\"></td>");
        let keys = cells.into_iter().zip(1..).flat_map(|(key, slot)| [key, port(slot)]);
        cells = [port(0)].into_iter().chain(keys).collect();
        columns = cells.len();
    }
    let (noun, id, fill) = (picture.noun, node.id, percent(node.fill));
    writeln!(
        out,
        "  p{id} [label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"0\" cellpadding=\"4\" color=\"{line}\">"
    )?;
    let caption = format!("<font point-size=\"10\">{noun} {id} · {fill}%</font>");
    writeln!(out, "    <tr><td colspan=\"{columns}\" bgcolor=\"{tint}\">{caption}</td></tr>")?;
    for row in cells.chunks(columns) {
        writeln!(out, "    <tr>{}</tr>", row.concat())?;
    }
    writeln!(out, "  </table>>];")
}

fn cell(Key { label, rid }: &Key) -> String {
    let chars: Vec<char> =
        if label.text.is_empty() { "\"\"" } else { &label.text }.chars().collect();
    let lines = chars.chunks(LINE_CHARS).map(|line| escaped(&String::from_iter(line)));
    let rid = rid.as_ref().map(|rid| format!("<font point-size=\"9\">{rid}</font>"));
    format!("<td>{}</td>", lines.chain(rid).collect::<Vec<_>>().join("<br/>"))
}

/// Graphviz reads a label as XML, and then replaces `\N` and the like with names.
fn escaped(text: &str) -> String {
    let mut xml = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' | '<' | '>' | '"' | '[' | ']' => xml += &format!("&#{};", u32::from(c)),
            '\\' => xml += "\\\\",
            _ => xml.push(c),
        }
    }
    xml
}
