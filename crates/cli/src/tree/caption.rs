//! The line of facts under a picture's title.

use pagewood::bufmgr::ReadPages;
use pagewood::ix::Profile;

use super::Subject;

pub fn facts(subject: &Subject<impl ReadPages>, entries: u64) -> String {
    let tree = &subject.inspector;
    let types: Vec<_> = subject.column_types.iter().map(ToString::to_string).collect();
    let key_type = match tree.map_types() {
        Some([key_type, _]) => key_type.to_string(),
        None if types.is_empty() => tree.key_type().to_string(),
        None => types.join(", "),
    };
    let shape = match (tree.node_keys(), tree.profile()) {
        (Some(keys), _) => format!("up to {keys} keys in a node"),
        (None, Profile::Textbook) => "textbook shape".into(),
        (None, _) => "tuned shape".into(),
    };
    format!(
        "{} {} · height {} · {key_type} keys · {shape} · pages of {} bytes",
        grouped(entries),
        if entries == 1 { "entry" } else { "entries" },
        tree.height(),
        grouped(tree.pages().page_size() as u64),
    )
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
