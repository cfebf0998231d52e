//! `x IN (subquery)` with SQL's three truth values.
//!
//! DataFusion mostly takes it for false where it is null. Under `NOT` that selects rows that it must not,
//! and a `DELETE` would lose them. So wherever the difference shows, it is spelled out:
//!
//! ```text
//! true    if the subquery has x
//! null    if it has a null, or has any row while x is null
//! false   otherwise
//! ```

use datafusion::common::ScalarValue;
use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
use datafusion::error::Result as DfResult;
use datafusion::logical_expr::expr::InSubquery;
use datafusion::logical_expr::{
    BinaryExpr, Expr, LogicalPlan, LogicalPlanBuilder, Operator, binary_expr, exists, lit,
};

pub fn rewrite(plan: LogicalPlan) -> DfResult<LogicalPlan> {
    let rewrite_step = |step: LogicalPlan| match step {
        LogicalPlan::Filter(_) | LogicalPlan::Join(_) => {
            step.map_expressions(|condition| in_filter(condition, true).map(Transformed::yes))
        }
        _ => step.map_expressions(anywhere),
    };
    plan.transform_up_with_subqueries(rewrite_step).data()
}

/// Leaves the forms that DataFusion has right, and runs as one join. `is_required` says whether the
/// condition must hold for the whole filter to.
fn in_filter(condition: Expr, is_required: bool) -> DfResult<Expr> {
    match condition {
        Expr::BinaryExpr(BinaryExpr { left, op: op @ (Operator::And | Operator::Or), right }) => {
            let side = |side: Box<Expr>| in_filter(*side, is_required && op == Operator::And);
            Ok(binary_expr(side(left)?, op, side(right)?))
        }
        Expr::InSubquery(InSubquery { negated, ref subquery, .. })
            if !negated || is_required && subquery.outer_ref_columns.is_empty() =>
        {
            Ok(condition)
        }
        other => anywhere(other).data(),
    }
}

fn anywhere(expr: Expr) -> DfResult<Transformed<Expr>> {
    expr.transform_up(|part| match part {
        Expr::InSubquery(test) => spell_out(test).map(Transformed::yes),
        other => Ok(Transformed::no(other)),
    })
}

fn spell_out(test: InSubquery) -> DfResult<Expr> {
    let rows = LogicalPlanBuilder::from(test.subquery.subquery.clone());
    let value = Expr::Column(rows.schema().columns().swap_remove(0));
    // Without a key to join on, each row of the subquery would be tried against each outer one.
    let is_keyless = test.subquery.outer_ref_columns.is_empty();
    let any = |rows: LogicalPlanBuilder| -> DfResult<Expr> {
        Ok(exists(if is_keyless { rows.limit(0, Some(1))? } else { rows }.build()?.into()))
    };
    let has_null = any(rows.clone().filter(value.is_null())?)?;
    let is_unknown = has_null.or(test.expr.clone().is_null().and(any(rows)?));
    let has_x = Expr::InSubquery(InSubquery { negated: false, ..test.clone() }).is_true();
    let truth = has_x.or(is_unknown.and(lit(ScalarValue::Boolean(None))));
    Ok(if test.negated { !truth } else { truth })
}
