//! Queries: from a parsed statement to its rows.
//!
//! ```text
//! clauses.rs       refuses what DataFusion would ignore
//! tables.rs        opens the tables and files that the statement names
//! json_lines.rs    one more ending for those files
//! headings.rs      names the result's columns as the user wrote them
//! correlated.rs    refuses the subqueries that DataFusion has wrong
//! membership.rs    mends the nulls of `IN`
//! overflow.rs      keeps integers from wrapping around
//! engine.rs        DataFusion plans and runs it
//! yielding.rs      lets a long join be cancelled
//! rows.rs          the result
//! copy.rs          or a file of it
//! describe.rs      `EXPLAIN`, `SHOW TABLES` and `DESCRIBE`
//! ```

mod clauses;
mod copy;
mod correlated;
mod describe;
pub mod engine;
mod headings;
mod json_lines;
mod membership;
mod overflow;
pub mod rows;
pub mod tables;
mod yielding;

use std::sync::Arc;
use std::time::Duration;

use datafusion::common::DFSchema;
use datafusion::common::tree_node::{TransformedResult, TreeNodeRecursion};
use datafusion::execution::SessionState;
use datafusion::logical_expr::expr_rewriter::NamePreserver;
use datafusion::logical_expr::simplify::SimplifyContext;
use datafusion::logical_expr::{Expr, LogicalPlan};
use datafusion::optimizer::simplify_expressions::ExprSimplifier;
use datafusion::prelude::SQLOptions;
use datafusion::sql::parser::Statement;
use datafusion::sql::sqlparser::ast;
use pagewood::{Column, OwnedValue};

use crate::error::unsupported;
use crate::read::source::Source;
use crate::syntax::{Spellings, parse};
use crate::{Outcome, Result, Rows};
use engine::Engine;
use headings::Headings;

/// Plans and starts the queries of one statement, all on the same snapshot or transaction.
pub struct Planner<'s> {
    pub engine: &'s Engine,
    pub source: Source,
    pub spellings: Spellings,
    /// It holds the time of the statement, which `now()` gives.
    pub state: SessionState,
}

impl<'s> Planner<'s> {
    pub fn new(engine: &'s Engine, source: Source, spellings: Spellings) -> Planner<'s> {
        let mut state = engine.state.clone();
        state.mark_start_execution();
        // A column holds microseconds.
        if let Some(now) = &mut state.execution_props_mut().query_execution_start_time {
            *now -= Duration::from_nanos((now.timestamp_subsec_nanos() % 1000).into());
        }
        Planner { engine, source, spellings, state }
    }

    /// Runs a statement that does not change the database.
    pub fn read(&self, statement: Statement) -> Result<Outcome<'s>> {
        Ok(Outcome::Rows(match statement {
            Statement::Statement(statement) => match *statement {
                ast::Statement::Query(query) => self.query(*query)?,
                other => describe::schema(self, &other)?,
            },
            Statement::Explain(explain) => {
                let Statement::Statement(explained) = &*explain.statement else {
                    return unsupported("EXPLAIN of anything but a query");
                };
                let ast::Statement::Query(query) = &**explained else {
                    return unsupported("EXPLAIN of anything but a query");
                };
                clauses::check(query, &self.state)?;
                let (state, plan) =
                    self.plan(Statement::Explain(explain), &mut Headings::default())?;
                describe::plan(self.engine, self.start(state, plan, None)?)?
            }
            Statement::CopyTo(copy) => return copy::run(self, copy).map(Outcome::Changed),
            Statement::CreateExternalTable(_) => return unsupported("CREATE EXTERNAL TABLE"),
            Statement::Reset(_) => return unsupported("RESET"),
        }))
    }

    pub fn query(&self, mut query: ast::Query) -> Result<Rows<'s>> {
        let mut headings = self.prepare(&mut query)?;
        let statement = Statement::Statement(ast::Statement::Query(query.into()).into());
        let (state, plan) = self.plan(statement, &mut headings)?;
        let (plan, columns) = headings.apply(plan)?;
        self.start(state, plan, Some(columns))
    }

    /// An expression over the columns of `schema`, with its constant parts worked out.
    pub fn expression(&self, expr: ast::Expr, schema: &Arc<DFSchema>) -> Result<Expr> {
        let expr = ast::ExprWithAlias { expr, alias: None };
        let expr = self.state.create_logical_expr_from_sql_expr(expr, schema)?;
        if matches!(expr, Expr::Literal(..)) {
            return Ok(expr);
        }
        let context = SimplifyContext::builder()
            .with_schema(schema.clone())
            .with_config_options(self.state.config_options().clone())
            .with_query_execution_start_time(
                self.state.execution_props().query_execution_start_time,
            );
        let simplifier = ExprSimplifier::new(context.build());
        Ok(simplifier.simplify(simplifier.coerce(expr, schema)?)?)
    }

    /// The value of an expression without columns, for the `column` that an error is to name.
    pub fn value(&self, expr: ast::Expr, column: &str) -> Result<OwnedValue> {
        if let Ok(Expr::Literal(value, _)) =
            self.expression(expr.clone(), &DFSchema::empty().into())
        {
            return crate::values::scalar(&value, column);
        }
        // It has a subquery, a function such as `random()`, or a fault that the query will name.
        let mut query = template("SELECT 1")?;
        select_of(&mut query).projection = vec![ast::SelectItem::UnnamedExpr(expr)];
        self.query(query)?.only_value(column)
    }

    fn prepare(&self, query: &mut ast::Query) -> Result<Headings> {
        clauses::check(query, &self.state)?;
        Ok(Headings::of(query, &self.spellings))
    }

    /// The logical plan, with the state that has its tables.
    fn plan(
        &self,
        statement: Statement,
        headings: &mut Headings,
    ) -> Result<(SessionState, LogicalPlan)> {
        let mut state = self.state.clone();
        let plan = self.engine.wait(async {
            state.register_catalog_list(tables::open(self, &statement, headings).await?);
            Ok(state.statement_to_plan(statement).await?)
        })?;
        let is_copy = matches!(plan, LogicalPlan::Copy(_));
        SQLOptions::new().with_allow_ddl(false).with_allow_dml(is_copy).verify_plan(&plan)?;
        Ok((state, mend(plan)?))
    }

    fn start(
        &self,
        mut state: SessionState,
        plan: LogicalPlan,
        columns: Option<Vec<Column>>,
    ) -> Result<Rows<'s>> {
        if only_copies_rows(&plan)? {
            state.config_mut().options_mut().execution.target_partitions = 1;
        }
        let physical = self.engine.wait(async { Ok(state.create_physical_plan(&plan).await?) })?;
        Ok(Rows::start(self.engine, yielding::after_joins(physical)?, state.task_ctx(), columns))
    }
}

/// Rewrites the expressions that DataFusion would get wrong, and keeps their names.
fn mend(plan: LogicalPlan) -> Result<LogicalPlan> {
    let mend_step = |step: LogicalPlan| {
        let is_filter = matches!(step, LogicalPlan::Filter(_) | LogicalPlan::Join(_));
        let names = NamePreserver::new(&step);
        step.map_expressions(|expr| {
            let name = names.save(&expr);
            let expr = correlated::rewrite(expr)?
                .transform_data(|it| membership::rewrite(it, is_filter))?;
            Ok(expr.update_data(|it| name.restore(it)))
        })
    };
    Ok(plan.transform_up_with_subqueries(mend_step).data()?)
}

/// Whether a plan passes on the rows of a table or a file as they come. On one thread they keep their
/// order, and little time is lost, since whoever takes them is slower.
fn only_copies_rows(plan: &LogicalPlan) -> Result<bool> {
    use LogicalPlan::{Copy, Limit, Projection, SubqueryAlias, TableScan};
    let copies = |step: &LogicalPlan| {
        matches!(step, Copy(_) | Limit(_) | Projection(_) | SubqueryAlias(_) | TableScan(_))
    };
    let mut has_other = false;
    plan.apply_with_subqueries(|step| {
        has_other |= !copies(step);
        Ok(TreeNodeRecursion::Continue)
    })?;
    Ok(!has_other)
}

/// A query of our own, to be filled in.
pub fn template(sql: &str) -> Result<ast::Query> {
    match &parse(sql)?.0 {
        Statement::Statement(parsed) if let ast::Statement::Query(query) = &**parsed => {
            Ok(*query.clone())
        }
        _ => unreachable!("{sql} is a query"),
    }
}

/// The `SELECT` that a [`template`] consists of.
pub fn select_of(query: &mut ast::Query) -> &mut ast::Select {
    let ast::SetExpr::Select(select) = &mut *query.body else { unreachable!("a template selects") };
    select
}
