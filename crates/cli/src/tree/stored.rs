//! A tree that lies in pages.

use std::io::Write;

use anyhow::Result;
use pagewood::ColumnType;
use pagewood::bufmgr::ReadPages;
use pagewood::ix::{self, DataType, Inspector, JsonStyle, KeyType, KeyValue, Rid};

use super::label::Label;
use super::sketch::{Key, Node, Room, Sketch};
use super::{Picture, Source, caption, columns};

/// An index or a map to show.
pub struct Stored<P> {
    /// `table.column`, a map's name, or the path of a file that stands alone.
    pub title: String,
    /// The types of the columns, if the index belongs to a table.
    pub column_types: Vec<ColumnType>,
    /// A table's index knows a text of this many bytes or more only by them.
    pub prefix_len: Option<usize>,
    pub inspector: Inspector<P>,
}

impl<P: ReadPages> Stored<P> {
    /// A tree that belongs to no table.
    pub fn alone(title: String, inspector: Inspector<P>) -> Self {
        Stored { title, column_types: Vec::new(), prefix_len: None, inspector }
    }

    /// A key as `scan` would print its values.
    pub(super) fn label(&self, key: &KeyValue) -> String {
        if let (Some([key_type, _]), KeyValue::Bytes(bytes)) = (self.inspector.map_types(), key) {
            return key_type.decode_start(bytes).to_string();
        }
        columns::label(&self.column_types, key, self.prefix_len).unwrap_or_else(|| key.to_string())
    }

    /// Whether the order of its keys cannot be told from their labels.
    pub(super) fn is_opaque(&self) -> bool {
        use ColumnType::{Blob, Bool, Timestamp};
        matches!(self.column_types[..], [Timestamp | Bool | Blob] | [_, _, ..])
            || self.inspector.map_types().is_some_and(|[key_type, _]| *key_type != DataType::Text)
    }

    fn order(&self) -> &'static str {
        match self.inspector.key_type() {
            _ if self.is_opaque() => "shown",
            _ if self.column_types == [ColumnType::Date] => "date",
            KeyType::I32 | KeyType::I64 => "integer",
            KeyType::F32 => "f32",
            KeyType::F64 => "f64",
            _ => "text",
        }
    }
}

impl<P: ReadPages> Source for Stored<P> {
    fn write_json(&self, out: &mut impl Write) -> Result<()> {
        Ok(self.inspector.write_json_with(out, JsonStyle::Unicode, |key| self.label(key))?)
    }

    fn picture(&self, room: Room) -> Result<Picture> {
        let height = self.inspector.height();
        let mut sketch = Sketch::new(height, room);
        self.inspector.visit(|info| {
            let node = Node {
                id: info.page.0,
                len: info.keys.len(),
                children: info.children.len(),
                fill: info.fill,
                previous: info.previous.map(|page| page.0),
                next: info.next.map(|page| page.0),
                ..Node::default()
            };
            sketch.add(height - 1 - info.level, node, |at| {
                let rid = info.rids.get(at).filter(|&&rid| info.level == 0 || rid != Rid::MIN);
                Key { label: Label::of(self, &info.keys[at]), rid: rid.map(Rid::to_string) }
            });
            Ok::<(), ix::Error>(())
        })?;
        Ok(Picture {
            title: self.title.clone(),
            facts: caption::facts(self, sketch.entries),
            noun: "page",
            order: self.order(),
            prefix_len: self.prefix_len,
            faults: Default::default(),
            sketch,
        })
    }
}
