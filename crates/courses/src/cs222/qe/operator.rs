//! What an operator asks of its inputs.

use std::ops::Bound;

use crate::cs222::Attribute;
use crate::cs222::record::check_record;
use crate::{Result, Value};

/// A value for each attribute of an operator.
pub type Tuple = Vec<Value>;

/// A source of tuples: the course's `Iterator`. Implement it to feed an operator tuples of your own.
pub trait Operator {
    /// The name, type and declared length of each field. They never change.
    fn attributes(&self) -> &[Attribute];

    /// The next tuple, or `None` from the end on.
    ///
    /// # Errors
    /// Whatever reading a file or an input gives. The operator is of no further use then.
    fn next_tuple(&mut self) -> Result<Option<Tuple>>;
}

/// An operator that can start again, as the right input of a [`BnlJoin`](super::BnlJoin) must.
pub trait Rescan: Operator {
    /// Goes back to the first tuple.
    ///
    /// # Errors
    /// If the source is gone, or has changed its attributes.
    fn rescan(&mut self) -> Result<()>;
}

/// An operator that finds tuples by key, as the right input of an [`InlJoin`](super::InlJoin) must.
pub trait Probe: Operator {
    /// The position of the key among the attributes.
    fn key(&self) -> usize;

    /// Starts again, with the tuples whose keys are within these bounds.
    ///
    /// # Errors
    /// If a bound is null or of another type, or as [`Rescan::rescan`].
    fn probe(&mut self, low: Bound<&Value>, high: Bound<&Value>) -> Result<()>;
}

macro_rules! forward_through {
    ($($pointer:ty),*) => {$(
        impl<O: Operator + ?Sized> Operator for $pointer {
            fn attributes(&self) -> &[Attribute] {
                O::attributes(self)
            }

            fn next_tuple(&mut self) -> Result<Option<Tuple>> {
                O::next_tuple(self)
            }
        }

        impl<O: Rescan + ?Sized> Rescan for $pointer {
            fn rescan(&mut self) -> Result<()> {
                O::rescan(self)
            }
        }

        impl<O: Probe + ?Sized> Probe for $pointer {
            fn key(&self) -> usize {
                O::key(self)
            }

            fn probe(&mut self, low: Bound<&Value>, high: Bound<&Value>) -> Result<()> {
                O::probe(self, low, high)
            }
        }
    )*};
}

forward_through!(&mut O, Box<O>);

/// An input's next tuple. It is checked against the attributes, as the input may be the caller's own.
pub(super) fn pull(input: &mut impl Operator) -> Result<Option<Tuple>> {
    let Some(tuple) = input.next_tuple()? else { return Ok(None) };
    check_record(input.attributes(), &tuple).map(|()| Some(tuple))
}
