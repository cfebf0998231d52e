//! C++ operators as Rust's, so that each can be another's input.

use std::ops::Bound;

use courses::cs222::qe::{IndexScan, Operator, Probe, Rescan, TableScan, Tuple};
use courses::cs222::{AttrType, Attribute, PAGE_SIZE, decode_record};
use courses::{ErrorKind, Result, Value};

use super::{Descriptor, attributes};
use crate::memory::Source;
use crate::object::{Slot, WeakObject};

/// No record is longer, whatever its attributes declare.
const MAX_VALUE_LEN: usize = 16 << 20;

/// What the slot of one of our operators holds.
pub struct Node {
    kind: Kind,
    /// An end or an error is final, unless a scan is started again.
    has_ended: bool,
}

pub enum Kind {
    Table(TableScan<'static>),
    Index(IndexScan<'static>),
    Other(Box<dyn Operator + Send>),
}

impl Node {
    pub fn new(kind: Kind) -> Node {
        Node { kind, has_ended: false }
    }

    pub fn operator(&mut self) -> &mut dyn Operator {
        match &mut self.kind {
            Kind::Table(scan) => scan,
            Kind::Index(scan) => scan,
            Kind::Other(operator) => operator,
        }
    }

    pub fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        let next = if self.has_ended { Ok(None) } else { self.operator().next_tuple() };
        self.has_ended = !matches!(next, Ok(Some(_)));
        next
    }

    pub fn rescan(&mut self) -> Result<()> {
        let Kind::Table(scan) = &mut self.kind else { return Err(ErrorKind::BadArgument.into()) };
        let started = scan.rescan();
        self.has_ended = started.is_err();
        started
    }

    pub fn probe(&mut self, start: impl FnOnce(&mut IndexScan) -> Result<()>) -> Result<()> {
        let started = start(self.index_scan()?);
        self.has_ended = started.is_err();
        started
    }

    fn index_scan(&mut self) -> Result<&mut IndexScan<'static>> {
        let Kind::Index(scan) = &mut self.kind else { return Err(ErrorKind::BadArgument.into()) };
        Ok(scan)
    }
}

/// An `Iterator *`, as the header passes it.
#[repr(C)]
pub struct RawInput<'a> {
    attributes: Descriptor,
    /// The slot of our operator, if the input is one or derives from one.
    node: Slot<'a>,
    /// Whether the class is the client's, so that tuples must come from its own `getNextTuple`.
    is_foreign: bool,
    source: Source,
}

/// An operator's input. It keeps nothing of it alive, and dropping it touches nothing of it.
pub struct Input {
    attributes: Vec<Attribute>,
    node: Option<WeakObject>,
    foreign: Option<(Source, Vec<u8>)>,
    /// The position of the key, if the input is an index scan.
    key: usize,
}

impl Input {
    pub fn new(raw: RawInput<'_>) -> Result<Input> {
        let attributes = attributes(&raw.attributes)?;
        let node = raw.node.map(|slot| WeakObject::new(Some(slot))).transpose()?;
        let foreign = raw.is_foreign.then(|| (raw.source, vec![0; buffer_len(&attributes)]));
        let mut input = Input { attributes, node, foreign, key: 0 };
        if !raw.is_foreign {
            input.with_node(|_| Ok(()))?;
        }
        input.key = input.with_node(|node| Ok(node.index_scan()?.key())).unwrap_or_default();
        Ok(input)
    }

    fn with_node<T>(&self, call: impl FnOnce(&mut Node) -> Result<T>) -> Result<T> {
        self.node.as_ref().ok_or(ErrorKind::BadArgument)?.with(call)
    }
}

/// Room for the longest tuple that these attributes declare, and at least a page.
fn buffer_len(attributes: &[Attribute]) -> usize {
    let field_len = |attribute: &Attribute| match attribute.attr_type {
        AttrType::Int | AttrType::Real => 4,
        AttrType::VarChar => 4 + MAX_VALUE_LEN.min(attribute.length as usize),
    };
    PAGE_SIZE.max(attributes.len().div_ceil(8) + attributes.iter().map(field_len).sum::<usize>())
}

impl Operator for Input {
    fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        // Our own operators need no buffer, which a varchar past its declared length would overrun.
        let Some((source, buffer)) = &mut self.foreign else {
            return self.with_node(Node::next_tuple);
        };
        source.next(buffer)?.then(|| decode_record(&self.attributes, &buffer[..])).transpose()
    }
}

impl Rescan for Input {
    fn rescan(&mut self) -> Result<()> {
        self.with_node(Node::rescan)
    }
}

impl Probe for Input {
    fn key(&self) -> usize {
        self.key
    }

    fn probe(&mut self, low: Bound<&Value>, high: Bound<&Value>) -> Result<()> {
        self.with_node(|node| node.probe(|scan| scan.probe(low, high)))
    }
}
