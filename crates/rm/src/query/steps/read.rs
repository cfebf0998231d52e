//! The steps that find rows: in the table, through an index, or through the sorted RIDs of several.

use bufmgr::ReadPages;
use rbf::Rid;
use sort::{Entry, Sorted, Sorter};

use super::cover::Cover;
use super::{Context, Step};
use crate::Result;
use crate::catalog::definition::Definition;
use crate::query::walk::Walk;

/// Any of the steps below.
#[allow(clippy::large_enum_variant, reason = "a scan has one, and a box would cost an allocation")]
pub enum Read<P> {
    Nothing,
    Table(TableScan),
    Index(IndexScan<P>),
    RidOrder(RidOrder<P>),
}

impl<P: ReadPages> Step<P> for Read<P> {
    #[inline]
    fn next(&mut self, context: &mut Context<P>) -> Result<Option<Rid>> {
        match self {
            Read::Nothing => Ok(None),
            Read::Table(step) => step.next(context),
            Read::Index(step) => step.next(context),
            Read::RidOrder(step) => step.next(context),
        }
    }

    fn index_requests(&self) -> u64 {
        match self {
            Read::Nothing | Read::Table(_) => 0,
            Read::Index(step) => step.index_requests(),
            Read::RidOrder(step) => step.index_requests(),
        }
    }
}

/// The table's rows, by RID.
pub struct TableScan {
    /// A column that must be null, besides all that the filter asks.
    pub only_null_in: Option<usize>,
}

impl<P: ReadPages> Step<P> for TableScan {
    #[inline]
    fn next(&mut self, context: &mut Context<P>) -> Result<Option<Rid>> {
        while let Some((rid, _)) = context.scan.next_record()?
            && context.request.includes(rid)
        {
            if !context.test_scanned(rid)? {
                continue;
            }
            match self.only_null_in {
                Some(position) if context.row(rid)?.key(position)?.is_some() => {}
                _ => return Ok(Some(rid)),
            }
        }
        Ok(None)
    }

    fn index_requests(&self) -> u64 {
        0
    }
}

/// The rows of an index's entries, in the order of those.
pub struct IndexScan<P> {
    pub walk: Walk<P>,
    cover: Option<Box<Cover>>,
}

impl<P: ReadPages> IndexScan<P> {
    pub fn new(walk: Walk<P>, table: &Definition, covers: bool) -> Self {
        IndexScan { cover: covers.then(|| Box::new(Cover::new(table, &walk.index))), walk }
    }

    pub fn covers(&self) -> bool {
        self.cover.is_some()
    }

    /// Makes the row of the walk's entry current, and tells whether it matches.
    #[inline]
    pub fn visit(&mut self, rid: Rid, context: &mut Context<P>) -> Result<bool> {
        let key = self.walk.key();
        if !context.request.includes(rid) {
            return Ok(false);
        }
        // An entry that was read ahead may be older than a change.
        if let Some(cover) = &mut self.cover
            && !context.has_changed()
            && self.walk.truncation.prefix(key).is_none()
            && let Some(record) = cover.record(&self.walk.index, key)
        {
            context.make_current(record);
            return context.request.filter.holds(&context.row(rid)?);
        }
        fetch_named(&self.walk, rid, context)
    }
}

impl<P: ReadPages> Step<P> for IndexScan<P> {
    #[inline]
    fn next(&mut self, context: &mut Context<P>) -> Result<Option<Rid>> {
        while let Some(rid) = self.walk.next()? {
            if self.visit(rid, context)? {
                return Ok(Some(rid));
            }
        }
        Ok(None)
    }

    fn index_requests(&self) -> u64 {
        self.walk.requests()
    }
}

/// The rows of the entries of some walks, by RID and each once. No page of the table is read twice.
pub struct RidOrder<P> {
    walks: Vec<Walk<P>>,
    /// The RIDs, once they have been collected, each with the number of its walk.
    sorted: Option<Sorted>,
    last: Option<Rid>,
}

impl<P: ReadPages> RidOrder<P> {
    pub fn new(walks: Vec<Walk<P>>) -> Self {
        RidOrder { walks, sorted: None, last: None }
    }

    fn collect(walks: &mut [Walk<P>], context: &Context<P>) -> Result<Sorted> {
        // A sort of the rows may run beside this one, whose entries are far smaller.
        let mut sorter = Sorter::new(context.sort_memory / 4);
        for (number, walk) in (0..=u8::MAX).zip(walks) {
            while let Some(rid) = walk.next()? {
                if context.request.includes(rid) {
                    // The first walk's number is left out, as an entry without a payload sorts faster.
                    let payload = if number == 0 { &[][..] } else { &[number] };
                    let tiebreak = context.rank_of(rid);
                    sorter.push(context.file(), Entry { key: &[], tiebreak, payload })?;
                }
            }
        }
        Ok(sorter.finish()?)
    }
}

impl<P: ReadPages> Step<P> for RidOrder<P> {
    #[inline]
    fn next(&mut self, context: &mut Context<P>) -> Result<Option<Rid>> {
        let sorted = match &mut self.sorted {
            Some(sorted) => sorted,
            none => none.insert(Self::collect(&mut self.walks, context)?),
        };
        while let Some(entry) = sorted.next_entry()? {
            let rid = context.rid_of(entry.tiebreak);
            let walk = &self.walks[entry.payload.first().map_or(0, |&number| number.into())];
            if self.last.replace(rid) != Some(rid) && fetch_named(walk, rid, context)? {
                return Ok(Some(rid));
            }
        }
        Ok(None)
    }

    fn index_requests(&self) -> u64 {
        self.walks.iter().map(Walk::requests).sum()
    }
}

/// Makes a row that an index has named current, and tells whether it matches.
#[inline]
fn fetch_named<P: ReadPages>(walk: &Walk<P>, rid: Rid, context: &mut Context<P>) -> Result<bool> {
    match context.fetch(rid)? {
        Some(matches) => Ok(matches),
        // It was deleted under the scan.
        None if context.has_changed() => Ok(false),
        None => Err(walk.mismatch(rid)),
    }
}
