//! The bytes of a page, read as docs/format.md describes them.

use std::ops::Range;

use byteorder::{ByteOrder, LE};
use ix::{PageNo, Rid, SlotNo};
use serde::Serialize;

use crate::key::{Key, KeyType, visible};

/// The least that the engine allows, so that all of a page can be shown.
pub const PAGE_SIZE: usize = pf::MIN_PAGE_SIZE;
const BODY_LEN: usize = PAGE_SIZE - 8;
const NODE: u8 = 1;
const FREE: u8 = 2;

/// In a node of numbers: the guides, and where the arrays start.
const GUIDES: Range<usize> = 16..16 + (BODY_LEN - 16) / (17 * 4 + 128) * 4;
/// In a node of texts: where the slots start, and the bytes of a key that lie in its slot.
const SLOTS: usize = 20;
const HEAD_LEN: usize = 4;

/// A page that the engine has written.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub bytes: &'a [u8],
    pub key_type: KeyType,
}

/// Where the parts of an entry lie. Only a text has a tail.
struct Entry {
    head: Range<usize>,
    tail: Range<usize>,
    rid: usize,
    child: usize,
}

/// Some bytes with their meaning.
#[derive(Serialize)]
pub struct Field {
    offset: usize,
    hex: String,
    name: String,
    value: String,
}

impl Page<'_> {
    /// The level of a node, or `None` for a page that is free or blank.
    pub fn level(self) -> Option<u8> {
        (self.bytes[0] == NODE).then_some(self.bytes[1])
    }

    /// A leaf's previous and next leaf. A branch has its first child in place of the former.
    pub fn links(self) -> [Option<u32>; 2] {
        [4, 8].map(|at| Some(self.u32(at)).filter(|&page| page != u32::MAX))
    }

    pub fn keys(self) -> Vec<Key> {
        self.entries().map(|entry| self.key(&entry)).collect()
    }

    pub fn children(self) -> Vec<u32> {
        if !self.is_branch() {
            return Vec::new();
        }
        self.links()[0].into_iter().chain(self.entries().map(|it| self.u32(it.child))).collect()
    }

    /// Every byte in its field. A frame's checksum is only worked out when the page is written.
    pub fn fields(self, is_sealed: bool) -> Vec<Field> {
        let mut fields = Fields { bytes: self.bytes, named: Vec::new() };
        let [left, right] =
            self.links().map(|link| link.map_or("none".into(), |page| format!("page {page}")));
        if let Some(level) = self.level() {
            fields.add(0..1, "kind", "a node");
            fields.add(
                1..2,
                "level",
                format!("{level}, a {}", if level > 0 { "branch" } else { "leaf" }),
            );
            fields.add(2..4, "number of keys", self.u16(2));
            fields.add(4..8, if level > 0 { "first child" } else { "previous leaf" }, left);
            fields.add(8..12, if level > 0 { "no link" } else { "next leaf" }, right);
            self.name_layout(&mut fields);
            self.entries()
                .enumerate()
                .for_each(|(at, entry)| self.name_entry(&mut fields, at + 1, &entry));
        } else if self.bytes[0] == FREE {
            fields.add(0..1, "kind", "a free page");
            fields.add(4..8, "next free page", left);
        }
        fields.add(
            BODY_LEN..PAGE_SIZE,
            "checksum",
            if is_sealed { "of the bytes above" } else { "set when the page is written" },
        );
        fields.finish()
    }

    fn name_layout(self, fields: &mut Fields<'_>) {
        match self.key_type {
            KeyType::Numbers => {
                fields.add(12..14, "first slot in use", self.u16(12));
                fields.add(GUIDES, "guides", "speed up the search of larger nodes");
            }
            KeyType::Texts => {
                fields.add(12..14, "start of the cells", self.u16(12));
                fields.add(14..16, "length of a shared prefix", self.u16(14));
                fields.add(16..SLOTS, "length of all keys", self.u32(16));
            }
        }
    }

    fn name_entry(self, fields: &mut Fields<'_>, number: usize, entry: &Entry) {
        let Entry { head, tail, rid, child } = entry;
        match self.key(entry) {
            Key::Number(key) => fields.add(
                head.clone(),
                format!("key {number}"),
                format!("{key}, with its sign bit flipped"),
            ),
            Key::Text(_) => {
                let slot = head.start;
                fields.add(
                    slot..slot + 4,
                    format!("start of key {number}"),
                    text(&self.bytes[head.clone()]),
                );
                fields.add(slot + 4..slot + 6, format!("offset of cell {number}"), rid);
                fields.add(
                    slot + 6..slot + 8,
                    format!("length of key {number}"),
                    self.u16(slot + 6),
                );
                fields.add(
                    tail.clone(),
                    format!("rest of key {number}"),
                    text(&self.bytes[tail.clone()]),
                );
            }
        }
        let value = Rid::new(PageNo(self.u32(rid + 4)), SlotNo(self.u32(*rid))).to_string();
        fields.add(
            *rid..rid + 8,
            format!("RID of key {number}"),
            if self.is_branch() { "none in a separator" } else { &value },
        );
        if self.is_branch() {
            fields.add(
                *child..child + 4,
                format!("child after key {number}"),
                format!("page {}", self.u32(*child)),
            );
        }
    }

    fn entries(self) -> impl Iterator<Item = Entry> {
        let child_len = if self.is_branch() { 4 } else { 0 };
        (0..self.u16(2)).map(move |at| match self.key_type {
            KeyType::Numbers => {
                let (slot, slots) =
                    (self.u16(12) + at, (BODY_LEN - GUIDES.end) / (4 + 8 + child_len));
                let (keys, rids, children) =
                    (GUIDES.end, GUIDES.end + 4 * slots, GUIDES.end + 12 * slots);
                let key = keys + 4 * slot;
                Entry {
                    head: key..key + 4,
                    tail: 0..0,
                    rid: rids + 8 * slot,
                    child: children + 4 * slot,
                }
            }
            KeyType::Texts => {
                let slot = SLOTS + 8 * at;
                let (cell, len) = (self.u16(slot + 4), self.u16(slot + 6));
                let tail = cell + 8 + child_len;
                let tail = tail..tail + len.saturating_sub(HEAD_LEN);
                Entry { head: slot..slot + len.min(HEAD_LEN), tail, rid: cell, child: cell + 8 }
            }
        })
    }

    fn key(self, Entry { head, tail, .. }: &Entry) -> Key {
        let mut key = [&self.bytes[head.clone()], &self.bytes[tail.clone()]].concat();
        // The tree compares a number from its highest byte, but stores the lowest first.
        if self.key_type == KeyType::Numbers {
            key.reverse();
        }
        self.key_type.decode(&key)
    }

    fn is_branch(self) -> bool {
        self.level() > Some(0)
    }

    fn u16(self, at: usize) -> usize {
        LE::read_u16(&self.bytes[at..]).into()
    }

    fn u32(self, at: usize) -> u32 {
        LE::read_u32(&self.bytes[at..])
    }
}

/// The fields of the header that a data file starts with.
pub fn header_fields(bytes: &[u8]) -> Vec<Field> {
    let mut fields = Fields { bytes, named: Vec::new() };
    let number = |part: &Range<usize>| LE::read_uint(&bytes[part.clone()], part.len());
    for (part, name) in [
        (8..12, "format version"),
        (16..20, "page size"),
        (20..24, "number of pages"),
        (32..40, "last commit"),
        (72..80, "root page"),
        (80..88, "height"),
        (88..96, "number of keys"),
        (96..104, "first free page plus 1, or 0"),
    ] {
        fields.add(part.clone(), name, number(&part));
    }
    fields.add(0..8, "magic", "pagewood");
    fields.add(12..16, "features", "pages have checksums");
    fields.add(24..32, "file id", "random");
    fields.add(
        64..72,
        "definition",
        format!("a unique textbook index, with up to {} keys in a node", number(&(68..70))),
    );
    fields.add(192..200, "history", "the checksum of that commit's head");
    fields.add(BODY_LEN..PAGE_SIZE, "checksum", "of the bytes above");
    fields.finish()
}

struct Fields<'a> {
    bytes: &'a [u8],
    named: Vec<(Range<usize>, String, String)>,
}

impl Fields<'_> {
    fn add(&mut self, part: Range<usize>, name: impl ToString, value: impl ToString) {
        if !part.is_empty() {
            self.named.push((part, name.to_string(), value.to_string()));
        }
    }

    /// Puts the fields in order, and names the gaps between them.
    fn finish(mut self) -> Vec<Field> {
        self.named.sort_by_key(|(part, ..)| part.start);
        let gaps = Vec::from_iter(self.named.windows(2).map(|pair| pair[0].0.end..pair[1].0.start));
        for gap in gaps {
            self.add(gap.clone(), "unused", format!("{} bytes", gap.len()));
        }
        self.named.sort_by_key(|(part, ..)| part.start);
        let field = |(part, name, value): (Range<usize>, _, _)| Field {
            offset: part.start,
            hex: hex(&self.bytes[part]),
            name,
            value,
        };
        self.named.into_iter().map(field).collect()
    }
}

/// A part of a text. Its slot may end within a letter, whose bytes are then shown as `\xNN`.
fn text(bytes: &[u8]) -> String {
    let chunks = bytes.utf8_chunks();
    chunks.map(|it| format!("{}{}", visible(it.valid()), it.invalid().escape_ascii())).collect()
}

/// Bytes in hexadecimal, with a long run of zeros as `00×120`.
fn hex(bytes: &[u8]) -> String {
    let runs = bytes.chunk_by(|a, b| a | b == 0).map(|run| match run.len() {
        len @ 9.. => format!("00×{len}"),
        len => vec![format!("{:02x}", run[0]); len].join(" "),
    });
    Vec::from_iter(runs).join(" ")
}
