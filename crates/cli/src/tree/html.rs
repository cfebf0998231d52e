//! The page: the files of `page/` in one, with the tree as JSON that `page/model.js` reads.

use std::io::Write;

use anyhow::Result;
use pagewood::ColumnType;
use pagewood::bufmgr::ReadPages;
use pagewood::ix::KeyType;
use serde_json::{Value, json};

use super::label::visible;
use super::sketch::{Key, Level, Node, Room, Sketch};
use super::{Subject, caption};

/// The page draws only the nodes in sight, so what limits it is the time to read its data.
const ROOM: Room = Room { bytes: 8 << 20, nodes: usize::MAX };

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
/// In the order in which they run, which is also one to read them in.
const SCRIPT: &str = concat!(
    include_str!("page/dom.js"),
    include_str!("page/model.js"),
    include_str!("page/order.js"),
    include_str!("page/search.js"),
    include_str!("page/nodes.js"),
    include_str!("page/scene.js"),
    include_str!("page/links.js"),
    include_str!("page/viewport.js"),
    include_str!("page/levels.js"),
    include_str!("page/main.js"),
);

pub fn write(out: &mut impl Write, subject: &Subject<impl ReadPages>) -> Result<()> {
    let sketch = Sketch::of(subject, ROOM)?;
    let mut data = json!({
        "title": visible(&subject.title),
        "facts": caption::facts(subject, sketch.entries()),
        "note": sketch.note(),
        "order": order(subject),
        "prefixLen": subject.prefix_len,
    });
    data["levels"] = sketch.levels.into_iter().map(level).collect();
    // Without a `<`, nothing can end the script element or open a comment in it.
    let data = data.to_string().replace('<', "\\u003c");
    // The data goes in last, so that no key is taken for a placeholder.
    let page = PAGE.replace("/* style */", STYLE).replace("/* script */", SCRIPT);
    Ok(out.write_all(page.replace("/* data */", &data).as_bytes())?)
}

/// Which of the orders in `page/order.js` the keys have.
fn order(subject: &Subject<impl ReadPages>) -> &'static str {
    match subject.inspector.key_type() {
        _ if subject.is_opaque() => "shown",
        _ if subject.column_types == [ColumnType::Date] => "date",
        KeyType::I32 | KeyType::I64 => "integer",
        KeyType::F32 => "f32",
        KeyType::F64 => "f64",
        _ => "text",
    }
}

fn level(level: Level) -> Value {
    let mut summary = json!({
        "nodeCount": level.node_count,
        "keyCount": level.key_count,
        "fill": level.mean_fill(),
        "least": level.least_fill,
        "most": level.most_fill,
    });
    summary["nodes"] = level.nodes.into_iter().map(node).collect();
    summary
}

fn node(Node { page, len, entries, fill, previous, next, keys }: Node) -> Value {
    let [previous, next] = [previous, next].map(|link| link.map(|page| page.0));
    let keys: Value = keys.into_iter().map(key).collect();
    json!([page.0, len, entries, fill, previous, next, keys])
}

fn key(Key { label, rid }: Key) -> Value {
    let rid = rid.map(|rid| rid.to_string()).unwrap_or_default();
    let bytes = label.bytes.map(|bytes| bytes.into_iter().map(char::from).collect());
    [label.text, rid].into_iter().chain(bytes).collect()
}
