//! Summing up an input, whole or by groups.

use std::collections::{BTreeMap, btree_map};
use std::ffi::OsStr;

use super::operator::pull;
use super::{Operator, Tuple};
use crate::cs222::record::position;
use crate::cs222::{AttrType, Attribute};
use crate::{ErrorKind, Result, Value};

/// What an [`Aggregate`] makes of the values that are not null. Of no values, the count is 0 and the
/// others are null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AggregateOp {
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// How many there are. Only this takes varchars.
    Count,
    /// Their sum.
    Sum,
    /// Their mean.
    Avg,
}

/// One tuple with one real, named like `MAX(people.age)`; or, with groups, a tuple for each group,
/// whose value comes first.
#[derive(Debug)]
pub struct Aggregate<I> {
    input: I,
    op: AggregateOp,
    aggregated: usize,
    grouped_by: Option<usize>,
    attributes: Vec<Attribute>,
    /// The groups that are yet to be given, once the input has been read.
    groups: Option<btree_map::IntoIter<GroupKey, (Option<Value>, Totals)>>,
}

/// A group's value as an index would store it, so that equal values meet. Null is `None`.
type GroupKey = Option<Vec<u8>>;

impl<I: Operator> Aggregate<I> {
    /// Aggregates one attribute of the whole input.
    ///
    /// # Errors
    /// [`NoSuchAttribute`](ErrorKind::NoSuchAttribute), or
    /// [`TypeMismatch`](ErrorKind::TypeMismatch) for arithmetic on varchars.
    pub fn new(input: I, name: impl AsRef<OsStr>, op: AggregateOp) -> Result<Self> {
        let name = name.as_ref();
        let aggregated = position(input.attributes(), name)?;
        if input.attributes()[aggregated].attr_type == AttrType::VarChar && op != AggregateOp::Count
        {
            return Err(ErrorKind::TypeMismatch.about(name.display()));
        }
        let opening = format!("{op:?}(").to_uppercase();
        let result = [opening.as_ref(), name, ")".as_ref()].join(OsStr::new(""));
        let attributes = vec![Attribute::new(result, AttrType::Real, 4)];
        Ok(Aggregate { input, op, aggregated, grouped_by: None, attributes, groups: None })
    }

    /// Aggregates one attribute for each value of another, of which null is one.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn grouped(
        input: I,
        name: impl AsRef<OsStr>,
        group: impl AsRef<OsStr>,
        op: AggregateOp,
    ) -> Result<Self> {
        let at = position(input.attributes(), group.as_ref())?;
        let mut whole = Aggregate::new(input, name, op)?;
        whole.attributes.insert(0, whole.input.attributes()[at].clone());
        Ok(Aggregate { grouped_by: Some(at), ..whole })
    }

    fn read_input(&mut self) -> Result<BTreeMap<GroupKey, (Option<Value>, Totals)>> {
        let mut groups = BTreeMap::new();
        if self.grouped_by.is_none() {
            // Even an empty input has a result then.
            groups.insert(None, (None, Totals::NONE));
        }
        while let Some(tuple) = pull(&mut self.input)? {
            let value = self.grouped_by.map(|at| &tuple[at]);
            let key = value.and_then(Value::as_key).map(Vec::from);
            let (_, totals) = groups.entry(key).or_insert_with(|| (value.cloned(), Totals::NONE));
            totals.add(&tuple[self.aggregated]);
        }
        Ok(groups)
    }
}

impl<I: Operator> Operator for Aggregate<I> {
    fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        if self.groups.is_none() {
            self.groups = Some(self.read_input()?.into_iter());
        }
        let group = self.groups.as_mut().and_then(Iterator::next);
        Ok(group.map(|(_, (value, totals))| {
            value.into_iter().chain([totals.result(self.op)]).collect()
        }))
    }
}

/// These are `f64`, which holds every int exactly, so that a result is rounded only once.
#[derive(Debug)]
struct Totals {
    count: u64,
    sum: f64,
    min: f64,
    max: f64,
}

impl Totals {
    /// As in an index, NaN is above every number, so the minimum starts there.
    const NONE: Totals = Totals { count: 0, sum: 0.0, min: f64::NAN, max: f64::NEG_INFINITY };

    fn add(&mut self, value: &Value) {
        let number = match *value {
            Value::Null => return,
            Value::Int(int) => int.into(),
            Value::Real(real) => real.into(),
            Value::Double(real) => real,
            // Varchars are only counted.
            Value::Bytes(_) => 0.0,
        };
        self.count += 1;
        self.sum += number;
        self.min = self.min.min(number);
        if number > self.max || number.is_nan() {
            self.max = number;
        }
    }

    fn result(&self, op: AggregateOp) -> Value {
        Value::Real(match op {
            AggregateOp::Count => self.count as f64,
            _ if self.count == 0 => return Value::Null,
            AggregateOp::Min => self.min,
            AggregateOp::Max => self.max,
            AggregateOp::Sum => self.sum,
            AggregateOp::Avg => self.sum / self.count as f64,
        } as f32)
    }
}
