//! `x IN (..)` with SQL's three truth values.
//!
//! DataFusion mostly takes it for false where it is null: with a subquery, and when it merges two lists.
//! Under `NOT` that selects rows that it must not, and a `DELETE` would lose them. So wherever the
//! difference shows, it is spelled out:
//!
//! ```text
//! true    if the subquery or the list has x
//! null    if it has a null, or has any row while x is null
//! false   otherwise
//! ```

use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNode};
use datafusion::common::{ScalarValue, not_impl_err};
use datafusion::error::Result as DfResult;
use datafusion::logical_expr::expr::{InList, InSubquery};
use datafusion::logical_expr::{
    BinaryExpr, Expr, LogicalPlanBuilder, Operator, binary_expr, exists, lit,
};

/// Each item that is no constant becomes a step of an `OR`, and the limit on depth does not count lists.
const MAX_OTHER_ITEMS: usize = 200;

/// Rewrites one of the expressions of a step. If it `is_filter`, null and false have the same effect.
pub fn rewrite(expr: Expr, is_filter: bool) -> DfResult<Transformed<Expr>> {
    if is_filter { in_filter(expr, true).map(Transformed::yes) } else { anywhere(expr) }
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
        Expr::InList(InList { negated, ref list, .. })
            if (!negated || is_required) && list.iter().all(is_known) =>
        {
            Ok(condition)
        }
        other => anywhere(other).data(),
    }
}

fn anywhere(expr: Expr) -> DfResult<Transformed<Expr>> {
    expr.transform_up(|part| match part {
        Expr::InSubquery(test) => spell_out(test).map(Transformed::yes),
        // The operand is written several times, so tests that nest would multiply.
        Expr::InList(test) if !test.expr.exists(|it| Ok(matches!(it, Expr::InList(_))))? => {
            spell_out_list(test).map(Transformed::yes)
        }
        // DataFusion makes a list of `x = a OR x = b`.
        Expr::BinaryExpr(BinaryExpr { ref left, op: Operator::Or, ref right })
            if let (Some((x, a)), Some((same, b))) = (equality(left), equality(right))
                && x == same =>
        {
            let list = vec![a.clone(), b.clone()];
            spell_out_list(InList::new(x.clone().into(), list, false)).map(Transformed::yes)
        }
        other => Ok(Transformed::no(other)),
    })
}

/// The column and the constant of `x = a` or `a = x`.
fn equality(expr: &Expr) -> Option<(&Expr, &Expr)> {
    let Expr::BinaryExpr(BinaryExpr { left, op: Operator::Eq, right }) = expr else { return None };
    let ways = [(&**left, &**right), (&**right, &**left)];
    ways.into_iter().find(|(x, a)| matches!(x, Expr::Column(_)) && is_known(a))
}

/// Whether an item of a list is the same for every row, and not null.
fn is_known(item: &Expr) -> bool {
    let is_open = |part: &Expr| match part {
        Expr::Literal(value, _) => value.is_null(),
        _ => matches!(
            part,
            Expr::Column(_) | Expr::OuterReferenceColumn(..) | Expr::ScalarSubquery(_)
        ),
    };
    matches!(item.exists(|part| Ok(is_open(part))), Ok(false))
}

fn spell_out_list(InList { expr: x, list, negated }: InList) -> DfResult<Expr> {
    let (known, mut others): (Vec<_>, Vec<_>) = list.into_iter().partition(is_known);
    // A list of values may have any number of nulls, which then lie together here.
    others.dedup();
    if others.len() > MAX_OTHER_ITEMS {
        return not_impl_err!(
            "a list with more than {MAX_OTHER_ITEMS} items that are no constants"
        );
    }
    let mut truth = x.clone().is_null().and(lit(ScalarValue::Boolean(None)));
    if !known.is_empty() {
        truth = x.clone().in_list(known, false).or(truth);
    }
    let truth = others.into_iter().fold(truth, |truth, item| truth.or((*x).clone().eq(item)));
    Ok(if negated { !truth } else { truth })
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
