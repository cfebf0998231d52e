//! The page: the files of `page/` and `drawing/` in one, with the tree as JSON that `page/model.js` reads.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::label::visible;
use super::sketch::{Key, Level, Node, Room, percent};
use super::{Picture, drawing};

/// The page draws only the nodes in sight, so what limits it is the time to read its data.
pub const ROOM: Room = Room { bytes: 8 << 20, nodes: usize::MAX };

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
/// In the order in which they run, which is also one to read them in.
const MODULES: &[&str] = &[
    include_str!("page/model.js"),
    include_str!("page/order.js"),
    include_str!("page/search.js"),
    include_str!("page/levels.js"),
    include_str!("page/main.js"),
];

pub fn write(out: &mut impl Write, picture: Picture) -> io::Result<()> {
    let mut data = json!({
        "title": visible(&picture.title),
        "facts": picture.facts,
        "note": picture.sketch.note(),
        "noun": picture.noun,
        "order": picture.order,
        "prefixLen": picture.prefix_len,
        "faults": picture.fault_lines(),
        "faulty": Vec::from_iter(picture.faults.keys()),
    });
    data["levels"] = picture.sketch.levels.into_iter().map(level).collect();
    // Without a `<`, nothing can end the script element or open a comment in it.
    let data = data.to_string().replace('<', "\\u003c");
    // The data goes in last, so that no key is taken for a placeholder.
    let page = drawing::page(PAGE, STYLE, MODULES);
    out.write_all(page.replace("/* data */", &data).as_bytes())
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

fn node(Node { id, len, children, entries, fill, previous, next, keys }: Node) -> Value {
    let keys: Value = keys.into_iter().map(key).collect();
    json!([id, len, entries, percent(fill), previous, next, keys, children])
}

fn key(Key { label, rid }: Key) -> Value {
    let bytes = label.bytes.map(|bytes| bytes.into_iter().map(char::from).collect());
    [label.text, rid.unwrap_or_default()].into_iter().chain(bytes).collect()
}
