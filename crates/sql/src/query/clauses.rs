//! What a query is refused for before it is planned: its size, and the clauses of other dialects that
//! DataFusion's parser takes and its planner would pass over or get wrong.

use std::collections::HashMap;
use std::ops::ControlFlow;

use datafusion::execution::SessionState;
use datafusion::sql::sqlparser::ast::{
    Expr, FunctionArguments, GroupByExpr, JoinConstraint, JoinOperator, ObjectName, Query, Select,
    SelectItem, SetExpr, SetOperator, SetQuantifier, TableFactor, TableWithJoins, Visit, Visitor,
};

use crate::error::refuse;
use crate::{Error, Result};

/// The most tables in one `FROM`. Planning a join takes time that grows faster than their number.
const MAX_TABLES: usize = 64;
/// The most tables in a query, with each `WITH` clause written out where it is used, as DataFusion does.
/// A few that each use the last one twice would make millions.
const MAX_SIZE: usize = 5000;

pub fn check(query: &Query, state: &SessionState) -> Result<()> {
    let mut checker =
        Checker { state, sizes: Vec::new(), names: HashMap::new(), named_sizes: HashMap::new() };
    query.visit(&mut checker).break_value().map_or(Ok(()), Err)
}

struct Checker<'s> {
    state: &'s SessionState,
    /// The size so far of each query that is being visited, from the outermost.
    sizes: Vec<usize>,
    /// The names of the `WITH` clauses that are still to be visited.
    names: HashMap<*const Query, String>,
    named_sizes: HashMap<String, usize>,
}

impl Checker<'_> {
    fn grow(&mut self, tables: usize) -> ControlFlow<Error> {
        let Some(size) = self.sizes.last_mut() else { return ControlFlow::Continue(()) };
        *size += tables;
        stop_at([(&format!("a query that reads more than {MAX_SIZE} tables"), *size > MAX_SIZE)])
    }
}

fn stop_at<const N: usize>(clauses: [(&str, bool); N]) -> ControlFlow<Error> {
    refuse(clauses).map_or_else(ControlFlow::Break, ControlFlow::Continue)
}

/// DataFusion does not count the copies of a row in these.
fn has_all(body: &SetExpr, operator: SetOperator) -> bool {
    let SetExpr::SetOperation { op, set_quantifier, left, right } = body else { return false };
    *op == operator && *set_quantifier == SetQuantifier::All
        || has_all(left, operator)
        || has_all(right, operator)
}

/// DataFusion takes a shared column from one side, also where an outer join has left that null. A name
/// means the left one, but `*` may mean either.
fn loses_keys(from: &TableWithJoins, has_star: bool) -> bool {
    use JoinOperator::{FullOuter, Left, LeftOuter, Right, RightOuter};
    let is_shared =
        |how: &JoinConstraint| matches!(how, JoinConstraint::Using(_) | JoinConstraint::Natural);
    let within = |table: &TableFactor| matches!(table, TableFactor::NestedJoin { table_with_joins, .. } if loses_keys(table_with_joins, has_star));
    within(&from.relation)
        || from.joins.iter().any(|join| match &join.join_operator {
            _ if within(&join.relation) => true,
            Left(how) | LeftOuter(how) => has_star && is_shared(how),
            Right(how) | RightOuter(how) | FullOuter(how) => is_shared(how),
            _ => false,
        })
}

impl Visitor for Checker<'_> {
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
            ("EXCEPT ALL", has_all(&query.body, SetOperator::Except)),
            ("INTERSECT ALL", has_all(&query.body, SetOperator::Intersect)),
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
        let (GroupByExpr::All(modifiers) | GroupByExpr::Expressions(_, modifiers)) =
            &select.group_by;
        let has_star = select.projection.iter().any(|item| matches!(item, SelectItem::Wildcard(_)));
        let has_ilike = select.projection.iter().any(|item| {
            matches!(item, SelectItem::Wildcard(star) | SelectItem::QualifiedWildcard(_, star) if star.opt_ilike.is_some())
        });
        stop_at([
            ("WITH after GROUP BY", !modifiers.is_empty()),
            ("ILIKE after *", has_ilike),
            (
                "USING or NATURAL in place of ON in this outer join",
                select.from.iter().any(|from| loses_keys(from, has_star)),
            ),
            ("SELECT INTO", select.into.is_some()),
            ("PREWHERE", select.prewhere.is_some()),
            ("CONNECT BY", !select.connect_by.is_empty()),
            ("EXCLUDE after the columns", select.exclude.is_some()),
            (&format!("a join of more than {MAX_TABLES} tables"), tables > MAX_TABLES),
        ])
    }

    fn pre_visit_expr(&mut self, expr: &Expr) -> ControlFlow<Error> {
        let Expr::Function(call) = expr else { return ControlFlow::Continue(()) };
        let has_clause = call.filter.is_some()
            || call.over.is_some()
            || !call.within_group.is_empty()
            || matches!(&call.args, FunctionArguments::List(list) if list.duplicate_treatment.is_some() || !list.clauses.is_empty());
        let is_scalar = || self.state.scalar_functions().contains_key(&call.name.to_string());
        stop_at([("such a clause on a function that is no aggregate", has_clause && is_scalar())])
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
