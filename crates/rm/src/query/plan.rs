//! A path, as the caller sees it.

use std::fmt;
use std::sync::Arc;

use super::request::SortKey;
use crate::IndexInfo;
use crate::catalog::definition::Definition;
use crate::catalog::index::listed;

/// How a [`Scan`](crate::Scan) finds its rows. It displays as a line for people, whose words may change.
#[derive(Clone)]
pub struct Plan {
    pub(crate) table: Arc<Definition>,
    pub(crate) access: Access,
    pub(crate) indexes: Vec<Arc<IndexInfo>>,
    /// What rows are sorted by afterwards.
    pub(crate) sort: Option<Vec<SortKey>>,
    pub(crate) cost: f64,
    /// The plan that the scan began with, and left on the way.
    pub(crate) abandoned: Option<Box<Plan>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Nothing,
    Table,
    Index,
    IndexAlone,
    RidOrder,
    StoredCount,
    IndexCount,
}

impl Plan {
    pub(crate) fn new(
        table: &Arc<Definition>,
        access: Access,
        indexes: Vec<Arc<IndexInfo>>,
    ) -> Plan {
        Plan { table: table.clone(), access, indexes, sort: None, cost: 0.0, abandoned: None }
    }

    /// The column whose index is read, if any is. Of several columns or indexes, it is the first.
    pub fn index(&self) -> Option<&str> {
        self.indexes().next().map(IndexInfo::column)
    }

    /// The indexes that are read.
    pub fn indexes(&self) -> impl Iterator<Item = &IndexInfo> {
        let earlier = self.abandoned.iter().flat_map(|plan| &plan.indexes);
        earlier.chain(&self.indexes).map(|index| &**index)
    }

    /// Whether rows are sorted. All are, before the first is given, unless an index has the start of
    /// their order. A scan may also leave such an index on the way, if it proves slow, and sort the rest.
    pub fn sorts(&self) -> bool {
        self.sort.is_some()
    }

    /// What the planner expected the path to cost, in requests for pages that the pool has. It is 0 if
    /// the path was so plainly the best that none was costed.
    pub fn cost(&self) -> f64 {
        self.cost
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = |index: &Arc<IndexInfo>| match listed(index.column_names()) {
            names if index.is_composite() => format!("({names})"),
            name => name,
        };
        let mut keys: Vec<String> = self.indexes.iter().map(key).collect();
        keys.dedup();
        let (table, keys) = (&self.table.name, keys.join(" and on "));
        if let Some(abandoned) = &self.abandoned {
            let article = if self.access == Access::Table { "a" } else { "an" };
            write!(f, "{abandoned}, then {article} ")?;
        }
        match self.access {
            Access::Nothing => write!(f, "no scan of {table}, as no row can meet the conditions"),
            Access::Table => write!(f, "table scan of {table}"),
            Access::Index => write!(f, "index scan of {table} on {keys}"),
            Access::IndexAlone => {
                write!(f, "index scan of {table} on {keys}, from the index alone")
            }
            Access::RidOrder => write!(f, "index scan of {table} on {keys}, in the table's order"),
            Access::StoredCount => write!(f, "stored row count of {table}"),
            Access::IndexCount => write!(f, "index count of {table} on {keys}"),
        }?;
        let column = |key: &SortKey| {
            let direction = if key.descending { ":desc" } else { "" };
            format!("{}{direction}", self.table.column(key.position).name())
        };
        match self.sort.as_deref() {
            None => Ok(()),
            Some([]) => write!(f, ", then a sort by RID"),
            Some(keys) => write!(f, ", then a sort by {}", listed(keys.iter().map(column))),
        }
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
