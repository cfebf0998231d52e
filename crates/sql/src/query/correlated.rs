//! Subqueries that name the outer row.
//!
//! DataFusion runs one as a join, for which it moves the conditions on the outer row to the subquery's
//! top. Moved past some steps, they give other rows than they should, so those are refused.

use datafusion::common::not_impl_err;
use datafusion::common::tree_node::{Transformed, TreeNode, TreeNodeRecursion};
use datafusion::error::Result as DfResult;
use datafusion::logical_expr::expr::{Exists, InSubquery};
use datafusion::logical_expr::{Expr, JoinType, LogicalPlan, Subquery};

pub fn rewrite(expr: Expr) -> DfResult<Transformed<Expr>> {
    expr.transform_up(|part| match part {
        // An aggregate of no rows is still a row, which DataFusion knows only of a subquery used as a value.
        Expr::InSubquery(InSubquery { expr, subquery, negated })
            if !subquery.outer_ref_columns.is_empty() && is_one_row(&subquery.subquery) =>
        {
            check(&subquery, true)?;
            let is_equal = (*expr).eq(Expr::ScalarSubquery(subquery));
            Ok(Transformed::yes(if negated { !is_equal } else { is_equal }))
        }
        Expr::InSubquery(InSubquery { ref subquery, .. })
        | Expr::Exists(Exists { ref subquery, .. }) => {
            check(subquery, false).map(|()| Transformed::no(part))
        }
        Expr::ScalarSubquery(ref subquery) => check(subquery, true).map(|()| Transformed::no(part)),
        other => Ok(Transformed::no(other)),
    })
}

fn is_one_row(plan: &LogicalPlan) -> bool {
    match plan {
        LogicalPlan::Projection(projection) => is_one_row(&projection.input),
        LogicalPlan::Aggregate(aggregate) => aggregate.group_expr.is_empty(),
        _ => false,
    }
}

fn check(subquery: &Subquery, is_value: bool) -> DfResult<()> {
    let check_step = |step: &LogicalPlan| {
        let what = match step {
            LogicalPlan::Aggregate(_) if !is_value && is_one_row(step) => {
                "an aggregate without GROUP BY"
            }
            LogicalPlan::Limit(limit) if limit.skip.is_some() => "OFFSET",
            LogicalPlan::Join(join) if join.join_type != JoinType::Inner => "an outer join",
            LogicalPlan::Window(_) => "a window",
            _ => return Ok(TreeNodeRecursion::Continue),
        };
        if step.all_out_ref_exprs().is_empty() {
            return Ok(TreeNodeRecursion::Jump);
        }
        not_impl_err!("a subquery with {what} whose rows depend on the outer row")
    };
    subquery.subquery.apply(check_step).map(drop)
}
