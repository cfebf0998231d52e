//! The line of facts under a picture's title.

use std::fmt::Display;

use pagewood::bufmgr::ReadPages;
use pagewood::ix::Profile;

use super::Stored;

pub fn facts(stored: &Stored<impl ReadPages>, entries: u64) -> String {
    let tree = &stored.inspector;
    let types: Vec<_> = stored.column_types.iter().map(ToString::to_string).collect();
    let key_type = match tree.map_types() {
        Some([key_type, _]) => key_type.to_string(),
        None if types.is_empty() => tree.key_type().to_string(),
        None => types.join(", "),
    };
    let shape = match (tree.node_keys(), tree.profile()) {
        (Some(keys), _) => order(keys),
        (None, Profile::Textbook) => "textbook shape".into(),
        (None, _) => "tuned shape".into(),
    };
    let page_size = grouped(tree.pages().page_size() as u64);
    format!("{} · {shape} · pages of {page_size} bytes", size(entries, tree.height(), key_type))
}

pub fn size(entries: u64, height: usize, key_type: impl Display) -> String {
    let noun = if entries == 1 { "entry" } else { "entries" };
    format!("{} {noun} · height {height} · {key_type} keys", grouped(entries))
}

pub fn order(node_keys: usize) -> String {
    format!("up to {node_keys} keys in a node")
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
