//! A few rows that are treated one column at a time.
//!
//! A loop over one column has the same type and the same branches at every row, so the processor works on
//! several rows at once.

use std::iter;

use bufmgr::ReadPages;
use rbf::Rid;
use rbf::internal::Rows;

use crate::record::Stored;
use crate::{ColumnType, Result, Value};

/// A set of a batch's rows, with a bit for each.
pub type Selection = u64;

pub const MAX_ROWS: u64 = Selection::BITS as u64;

/// Up to [`MAX_ROWS`] rows of one shape, with consecutive RIDs.
pub struct Batch<'a, P> {
    first: Stored<'a, P>,
    rows: Rows<'a>,
    pub selected: Selection,
}

impl<'a, P: ReadPages> From<Stored<'a, P>> for Batch<'a, P> {
    #[inline]
    fn from(row: Stored<'a, P>) -> Self {
        let rows = Rows::new(row.fields, 1);
        Batch::new(row, rows)
    }
}

impl<'a, P: ReadPages> Batch<'a, P> {
    /// All its rows are selected.
    #[inline]
    pub fn new(first: Stored<'a, P>, rows: Rows<'a>) -> Self {
        Batch { selected: Selection::MAX >> (MAX_ROWS - rows.count() as u64), first, rows }
    }

    /// Leaves at most `limit` rows selected, and tells how many are.
    #[inline]
    pub fn truncate(&mut self, limit: u64) -> u64 {
        while u64::from(self.selected.count_ones()) > limit {
            self.selected ^= 1 << self.selected.ilog2();
        }
        self.selected.count_ones().into()
    }

    #[inline]
    pub fn rids(&self) -> impl Iterator<Item = Rid> {
        members(self.selected).map(|at| Rid::from_bits(self.first.rid().to_bits() + at as u64))
    }

    /// Gives `take` a column's value in each of the `chosen` rows, with the row's number.
    #[inline(always)]
    pub fn each_value(
        &self,
        chosen: Selection,
        position: usize,
        read_as: ColumnType,
        take: impl FnMut(usize, Value<'a>),
    ) -> Result<()> {
        // The commonest types have loops of their own, in which the compiler knows the type.
        match read_as {
            ColumnType::Int => self.each_as(chosen, position, ColumnType::Int, take),
            ColumnType::Real => self.each_as(chosen, position, ColumnType::Real, take),
            ColumnType::Date => self.each_as(chosen, position, ColumnType::Date, take),
            ColumnType::Text => self.each_as(chosen, position, ColumnType::Text, take),
            ColumnType::Blob => self.each_as(chosen, position, ColumnType::Blob, take),
            other => self.each_as(chosen, position, other, take),
        }
    }

    /// Those of the `chosen` rows whose value in a column passes a test.
    #[inline(always)]
    pub fn passing(
        &self,
        chosen: Selection,
        position: usize,
        test: impl Fn(Value<'a>) -> bool,
    ) -> Result<Selection> {
        let (read_as, mut passed) = (self.column_type(position).for_comparing(), 0);
        self.each_value(
            chosen,
            position,
            read_as,
            #[inline(always)]
            |at, value| passed |= Selection::from(test(value)) << at,
        )?;
        Ok(passed)
    }

    #[inline]
    pub fn column_type(&self, position: usize) -> ColumnType {
        self.first.table.column(position).column_type()
    }

    #[inline(always)]
    fn each_as(
        &self,
        chosen: Selection,
        position: usize,
        read_as: ColumnType,
        mut take: impl FnMut(usize, Value<'a>),
    ) -> Result<()> {
        let (table, row) = (self.first.table, self.rows.by_number());
        let field = table.layout.fields[position];
        if field >= self.first.fields.field_count() {
            let default = table.column(position).default_value();
            members(chosen).for_each(|at| take(at, default));
            return Ok(());
        }
        for at in members(chosen) {
            let Some(value) = read_as.read(&row(at), field) else {
                return Err(self.first.bad_value());
            };
            take(at, value);
        }
        Ok(())
    }
}

#[inline(always)]
fn members(mut set: Selection) -> impl Iterator<Item = usize> {
    iter::from_fn(move || {
        let lowest = (set != 0).then_some(set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}
