//! Printing a tree in the pre-order JSON form of the CS222 course.
//!
//! ```text
//! {"keys":["c"],"children":[
//!   {"keys":["a:[(1,1),(1,2)]","b:[(7,3)]"]},
//!   {"keys":["c:[(2,0)]","d:[(2,1)]"]}
//! ]}
//! ```
//!
//! `serde_json` would change the escapes, such as `\u000a` to `\n`, and would bring serde into every
//! program that uses the tree.

use std::io::{self, Write};

use bufmgr::ReadPages;

use crate::{Error, Inspector, KeyValue, NodeInfo, Result};

/// How keys of bytes or text are printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum JsonStyle {
    /// As Unicode, with the text `\xNN` for each byte that is no part of a character.
    #[default]
    Unicode,
    /// Byte by byte, with the escape `\u00NN` for each that is not printable ASCII.
    Ascii,
}

impl<P: ReadPages> Inspector<P> {
    /// Prints the tree as one JSON object, a node to a line. A leaf lists each key once, with its RIDs
    /// unless it is a map's.
    ///
    /// # Errors
    /// [`Error::Output`], or [`Error::Storage`] if a node cannot be read.
    pub fn write_json(&self, out: impl Write, style: JsonStyle) -> Result<()> {
        self.write_json_with(out, style, |key| match (key, self.map_types()) {
            (KeyValue::Bytes(bytes), Some([key_type, _])) => {
                key_type.decode_start(bytes).to_string()
            }
            (KeyValue::Bytes(bytes), None) if style == JsonStyle::Ascii => {
                bytes.iter().copied().map(char::from).collect()
            }
            _ => key.to_string(),
        })
    }

    /// Like [`write_json`](Self::write_json), with each key shown as its `label`, such as a date.
    ///
    /// # Errors
    /// As [`write_json`](Self::write_json).
    pub fn write_json_with(
        &self,
        out: impl Write,
        style: JsonStyle,
        label: impl Fn(&KeyValue) -> String,
    ) -> Result<()> {
        let mut printer = Printer { out: io::BufWriter::new(out), style, open: Vec::new() };
        self.visit(|node| printer.node(&node, &label).map_err(Error::Output))?;
        printer.out.flush().map_err(Error::Output)
    }
}

struct Printer<W> {
    out: W,
    style: JsonStyle,
    /// For each branch that is being printed, how many of its children are unfinished.
    open: Vec<usize>,
}

impl<W: Write> Printer<W> {
    fn node(&mut self, node: &NodeInfo, label: impl Fn(&KeyValue) -> String) -> io::Result<()> {
        write!(self.out, "{:1$}{{\"keys\":[", "", 2 * self.open.len())?;
        let mut rids = node.rids.iter();
        // NaN is one key, though it does not equal itself.
        let same = |a: &KeyValue, b: &KeyValue| a == b || (a.is_nan() && b.is_nan());
        for (at, run) in node.keys.chunk_by(|a, b| node.level == 0 && same(a, b)).enumerate() {
            self.out.write_all(if at == 0 { b"\"" } else { b",\"" })?;
            self.escaped(&label(&run[0]))?;
            if node.level == 0 && !node.rids.is_empty() {
                let rids: Vec<String> =
                    rids.by_ref().take(run.len()).map(ToString::to_string).collect();
                write!(self.out, ":[{}]", rids.join(","))?;
            }
            self.out.write_all(b"\"")?;
        }
        if node.level > 0 {
            self.open.push(node.children.len());
            return self.out.write_all(b"],\"children\":[\n");
        }
        self.out.write_all(b"]}")?;
        while let Some(unfinished) = self.open.pop() {
            if unfinished > 1 {
                self.open.push(unfinished - 1);
                return self.out.write_all(b",\n");
            }
            write!(self.out, "\n{:1$}]}}", "", 2 * self.open.len())?;
        }
        self.out.write_all(b"\n")
    }

    fn escaped(&mut self, text: &str) -> io::Result<()> {
        for c in text.chars() {
            if c == '"' || c == '\\' {
                write!(self.out, "\\{c}")?;
            } else if c.is_control() || (self.style == JsonStyle::Ascii && !c.is_ascii()) {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    write!(self.out, "\\u{unit:04x}")?;
                }
            } else {
                write!(self.out, "{c}")?;
            }
        }
        Ok(())
    }
}

impl KeyValue {
    fn is_nan(&self) -> bool {
        matches!(self, KeyValue::F32(key) if key.is_nan())
            || matches!(self, KeyValue::F64(key) if key.is_nan())
    }
}
