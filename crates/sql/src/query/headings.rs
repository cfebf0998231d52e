//! The names of a result's columns. DataFusion knows them in lower case, and would call `a + 1`
//! `t.a + Int64(1)`.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use datafusion::logical_expr::{Expr as Planned, LogicalPlan, LogicalPlanBuilder};
use datafusion::sql::sqlparser::ast::{
    Expr, Ident, Query, Select, SelectItem, SetExpr, Visit, Visitor,
};
use pagewood::{Column, ColumnType};

use crate::Result;
use crate::syntax::Spellings;
use crate::types::column_type;

/// The columns and aliases that a statement has met, by their names in lower case.
#[derive(Default)]
pub struct Headings(HashMap<String, Column>);

impl Headings {
    /// Notes how a query spells its aliases, and gives one to each expression of its result.
    pub fn of(query: &mut Query, spellings: &Spellings) -> Headings {
        let mut aliases = Aliases { spellings, headings: Headings::default() };
        let _ = query.visit(&mut aliases);
        if let Some(select) = first_select(&mut query.body) {
            name_expressions(&mut select.projection);
        }
        aliases.headings
    }

    /// Notes some columns. Of two spellings, the first stays.
    pub fn learn(&mut self, columns: impl IntoIterator<Item = Column>) {
        for column in columns {
            self.0.entry(column.name().to_lowercase()).or_insert(column);
        }
    }

    pub fn spelling<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, Column::name)
    }

    /// The plan with its result's names as they were written, and the columns that would hold that.
    pub fn apply(&self, plan: LogicalPlan) -> Result<(LogicalPlan, Vec<Column>)> {
        let (mut taken, mut columns) = (Taken::default(), Vec::new());
        for field in plan.schema().fields() {
            let name = taken.unique(self.spelling(field.name()));
            let timestamps = self.0.get(field.name()).map(Column::spelling).unwrap_or_default();
            columns.push(Column::new(&name, column_type(field.data_type())).spelled(timestamps));
        }
        let pairs = || plan.schema().columns().into_iter().zip(&columns);
        if pairs().all(|(old, new)| old.name == new.name()) {
            return Ok((plan, columns));
        }
        let renamed: Vec<_> =
            pairs().map(|(old, new)| Planned::Column(old).alias(new.name())).collect();
        Ok((LogicalPlanBuilder::new(plan).project(renamed)?.build()?, columns))
    }
}

struct Aliases<'a> {
    spellings: &'a Spellings,
    headings: Headings,
}

impl Visitor for Aliases<'_> {
    type Break = ();

    fn pre_visit_select(&mut self, select: &Select) -> ControlFlow<()> {
        self.headings.learn(select.projection.iter().filter_map(|item| {
            let SelectItem::ExprWithAlias { alias, .. } = item else { return None };
            Some(Column::new(&self.spellings.of(alias), ColumnType::Text))
        }));
        ControlFlow::Continue(())
    }
}

/// The `SELECT` that names the columns of a union.
fn first_select(body: &mut SetExpr) -> Option<&mut Select> {
    match body {
        SetExpr::Select(select) => Some(select),
        SetExpr::Query(query) => first_select(&mut query.body),
        SetExpr::SetOperation { left, .. } => first_select(left),
        _ => None,
    }
}

/// Names each expression by its text. A column that is given twice gets a number, as DataFusion would
/// refuse it.
fn name_expressions(items: &mut [SelectItem]) {
    let has_all = items.iter().any(|item| matches!(item, SelectItem::Wildcard(_)));
    let (mut taken, mut given) = (Taken::default(), HashSet::new());
    for item in items {
        let SelectItem::UnnamedExpr(expr) = item else { continue };
        let column = match &*expr {
            Expr::Identifier(name) => Some(name),
            Expr::CompoundIdentifier(parts) => parts.last(),
            _ => None,
        };
        let name = match column {
            Some(_) if given.insert(expr.to_string()) && !has_all => continue,
            Some(column) => format!("{}:1", column.value),
            None => expr.to_string(),
        };
        let alias = Ident::with_quote('"', taken.unique(&name));
        *item = SelectItem::ExprWithAlias { expr: expr.clone(), alias };
    }
}

/// How often each name has been given.
#[derive(Default)]
struct Taken(HashMap<String, usize>);

impl Taken {
    /// The name itself the first time, and then `name:1`, `name:2` and so on.
    fn unique(&mut self, name: &str) -> String {
        let times = self.0.entry(name.to_lowercase()).and_modify(|times| *times += 1).or_insert(0);
        match *times {
            0 => name.to_owned(),
            times => self.unique(&format!("{name}:{times}")),
        }
    }
}
