//! Choosing tuples, and choosing attributes.

use std::ffi::OsStr;

use super::condition::Predicate;
use super::operator::pull;
use super::{Condition, Operator, Tuple};
use crate::Result;
use crate::cs222::Attribute;
use crate::cs222::record::position;

/// The input's tuples that meet a condition, in the input's order.
#[derive(Debug)]
pub struct Filter<I> {
    input: I,
    predicate: Predicate,
}

impl<I: Operator> Filter<I> {
    /// Filters an input.
    ///
    /// # Errors
    /// [`NoSuchAttribute`](crate::ErrorKind::NoSuchAttribute),
    /// [`TypeMismatch`](crate::ErrorKind::TypeMismatch) if the two sides are of different types, or
    /// [`BadArgument`](crate::ErrorKind::BadArgument) for a null value.
    pub fn new(input: I, condition: &Condition) -> Result<Self> {
        Ok(Filter { predicate: Predicate::new(condition, input.attributes())?, input })
    }
}

impl<I: Operator> Operator for Filter<I> {
    fn attributes(&self) -> &[Attribute] {
        self.input.attributes()
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        while let Some(tuple) = pull(&mut self.input)? {
            if self.predicate.holds(&tuple) {
                return Ok(Some(tuple));
            }
        }
        Ok(None)
    }
}

/// Some attributes of each tuple, in the order asked for. Duplicate tuples stay.
#[derive(Debug)]
pub struct Project<I> {
    input: I,
    positions: Vec<usize>,
    attributes: Vec<Attribute>,
}

impl<I: Operator> Project<I> {
    /// Projects an input onto the attributes of these names.
    ///
    /// # Errors
    /// [`NoSuchAttribute`](crate::ErrorKind::NoSuchAttribute).
    pub fn new(input: I, names: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<Self> {
        let positions = names.into_iter().map(|name| position(input.attributes(), name.as_ref()));
        let positions: Vec<usize> = positions.collect::<Result<_>>()?;
        let attributes = positions.iter().map(|&at| input.attributes()[at].clone()).collect();
        Ok(Project { input, positions, attributes })
    }
}

impl<I: Operator> Operator for Project<I> {
    fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        let project = |tuple: Tuple| self.positions.iter().map(|&at| tuple[at].clone()).collect();
        Ok(pull(&mut self.input)?.map(project))
    }
}
