//! What a query is refused for before it is planned: its size, and the clauses of other dialects that
//! DataFusion's parser takes and its planner would pass over.

use std::collections::HashMap;
use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{ObjectName, Query, Select, TableFactor, Visit, Visitor};

use crate::error::refuse;
use crate::{Error, Result};

/// The most tables in one `FROM`. Planning a join takes time that grows faster than their number.
const MAX_TABLES: usize = 64;
/// The most tables in a query, with each `WITH` clause written out where it is used, as DataFusion does.
/// A few that each use the last one twice would make millions.
const MAX_SIZE: usize = 5000;

pub fn check(query: &Query) -> Result<()> {
    query.visit(&mut Checker::default()).break_value().map_or(Ok(()), Err)
}

#[derive(Default)]
struct Checker {
    /// The size so far of each query that is being visited, from the outermost.
    sizes: Vec<usize>,
    /// The names of the `WITH` clauses that are still to be visited.
    names: HashMap<*const Query, String>,
    named_sizes: HashMap<String, usize>,
}

impl Checker {
    fn grow(&mut self, tables: usize) -> ControlFlow<Error> {
        let Some(size) = self.sizes.last_mut() else { return ControlFlow::Continue(()) };
        *size += tables;
        stop_at([(&format!("a query that reads more than {MAX_SIZE} tables"), *size > MAX_SIZE)])
    }
}

fn stop_at<const N: usize>(clauses: [(&str, bool); N]) -> ControlFlow<Error> {
    refuse(clauses).map_or_else(ControlFlow::Break, ControlFlow::Continue)
}

impl Visitor for Checker {
    type Break = Error;

    fn pre_visit_query(&mut self, query: &Query) -> ControlFlow<Error> {
        self.sizes.push(0);
        for named in query.with.iter().flat_map(|with| &with.cte_tables) {
            self.names.insert(&*named.query, named.alias.name.value.clone());
        }
        stop_at([
            ("FOR", !query.locks.is_empty() || query.for_clause.is_some()),
            ("SETTINGS", query.settings.is_some()),
            ("FORMAT", query.format_clause.is_some()),
        ])
    }

    fn post_visit_query(&mut self, query: &Query) -> ControlFlow<Error> {
        let size = self.sizes.pop().unwrap_or(0).max(1);
        let Some(name) = self.names.remove(&(query as *const Query)) else {
            return self.grow(size);
        };
        let known = self.named_sizes.entry(name).or_default();
        *known = size.max(*known);
        ControlFlow::Continue(())
    }

    fn pre_visit_relation(&mut self, table: &ObjectName) -> ControlFlow<Error> {
        let name = table.0.last().and_then(|part| part.as_ident());
        self.grow(name.and_then(|name| self.named_sizes.get(&name.value)).copied().unwrap_or(1))
    }

    fn pre_visit_select(&mut self, select: &Select) -> ControlFlow<Error> {
        let tables: usize = select.from.iter().map(|from| 1 + from.joins.len()).sum();
        stop_at([
            ("SELECT INTO", select.into.is_some()),
            ("PREWHERE", select.prewhere.is_some()),
            ("CONNECT BY", !select.connect_by.is_empty()),
            ("EXCLUDE after the columns", select.exclude.is_some()),
            (&format!("a join of more than {MAX_TABLES} tables"), tables > MAX_TABLES),
        ])
    }

    fn pre_visit_table_factor(&mut self, table: &TableFactor) -> ControlFlow<Error> {
        match table {
            TableFactor::Table {
                with_hints,
                version,
                with_ordinality,
                partitions,
                sample,
                index_hints,
                ..
            } => stop_at([
                ("a hint on a table", !with_hints.is_empty() || !index_hints.is_empty()),
                ("a version of a table", version.is_some()),
                ("WITH ORDINALITY", *with_ordinality),
                ("PARTITION", !partitions.is_empty()),
                ("TABLESAMPLE", sample.is_some()),
            ]),
            TableFactor::Derived { sample, .. } => stop_at([("TABLESAMPLE", sample.is_some())]),
            _ => ControlFlow::Continue(()),
        }
    }
}
