//! Counting the rows of a request, without reading one if that can be done.

use rbf::RecordFile;

use super::executor::Executor;
use super::fit::Fit;
use super::plan::{Access, Plan};
use super::request::Request;
use super::walk::{Walk, is_exact};
use crate::{Result, Source};

pub struct Counted {
    pub rows: u64,
    pub plan: Plan,
    pub pages_read: u64,
}

pub fn count(source: &impl Source, request: &Request) -> Result<Counted> {
    let request = request.for_count();
    if let Some(counted) = count_directly(source, &request)? {
        return Ok(Counted {
            rows: counted.rows.min(request.limit.unwrap_or(u64::MAX)),
            ..counted
        });
    }
    let mut executor = Executor::new(source, request)?;
    let rows = executor.count()?;
    Ok(Counted { rows, plan: executor.plan().clone(), pages_read: executor.pages_read() })
}

/// The count that the table stores, or that of the entries of an index whose ranges are the whole filter.
fn count_directly(source: &impl Source, request: &Request) -> Result<Option<Counted>> {
    let table = &request.table;
    if request.is_partition() || request.filter.is_impossible() {
        return Ok(None);
    }
    let all = RecordFile::open(source.file(&table.file)?)?.len();
    if request.filter.parts().is_empty() {
        let plan = Plan::new(table, Access::StoredCount, Vec::new());
        return Ok(Some(Counted { rows: all, plan, pages_read: 0 }));
    }
    let indexes = table.indexes.values().filter(|_| !request.no_index);
    let mut fits = indexes.filter_map(|index| Fit::new(request, index));
    let Some(mut fit) = fits.find(|fit| fit.is_whole_filter) else { return Ok(None) };

    // A set that is open at both ends, as that of `!=` is, is counted by what it leaves out.
    let (has_null, is_inverted) = (fit.keys.has_null, fit.keys.is_open() && fit.keys.contains(&[]));
    if is_inverted {
        fit.keys = fit.keys.complement();
    }
    let mut walk = Walk::new(source, &fit, false)?;
    if !is_exact(&fit.keys, walk.truncation) {
        return Ok(None);
    }
    let entries = match is_inverted {
        true => walk.index_len.saturating_sub(walk.count(None)?),
        false => walk.count(request.limit)?,
    };
    let nulls = if has_null { all.saturating_sub(walk.index_len) } else { 0 };
    let plan = Plan::new(table, Access::IndexCount, vec![fit.index]);
    Ok(Some(Counted { rows: entries + nulls, plan, pages_read: walk.requests() }))
}
