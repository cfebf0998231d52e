//! DataFusion's filters as a table's conditions, where they mean exactly the same.

use std::sync::Arc;

use datafusion::common::{Column as ColumnName, ScalarValue};
use datafusion::logical_expr::utils::split_binary;
use datafusion::logical_expr::{BinaryExpr, Expr, Like, Operator, binary_expr, lit};
use datafusion::physical_expr::{PhysicalExpr, expressions as physical, split_conjunction};
use pagewood::{Column, ColumnType, Comparison, Condition, OwnedValue, Value};

use super::Provider;
use crate::values;

/// Well within the depth that a table allows its conditions.
const MAX_DEPTH: usize = 40;

pub fn condition(table: &Provider, filter: &Expr) -> Option<Condition> {
    translate(table, filter, MAX_DEPTH)
}

fn translate(table: &Provider, filter: &Expr, depth_left: usize) -> Option<Condition> {
    let inner = |part: &Expr| translate(table, part, depth_left.checked_sub(1)?);
    let column = |expr: &Expr| table.column(&expr.try_as_col()?.name);
    let negate_if = |negated: bool, test: Condition| if negated { !test } else { test };
    Some(match filter {
        Expr::BinaryExpr(BinaryExpr { op: op @ (Operator::And | Operator::Or), .. }) => {
            let parts: Vec<_> =
                split_binary(filter, *op).into_iter().map(inner).collect::<Option<_>>()?;
            if *op == Operator::And { Condition::all_of(parts) } else { Condition::any_of(parts) }
        }
        Expr::BinaryExpr(BinaryExpr { left, op, right }) => {
            let (column, op, other) = match column(left) {
                Some(column) => (column, *op, right),
                None => (column(right)?, op.swap()?, left),
            };
            Condition::new(column.name(), comparison(op)?, &constant(column, other)?)
        }
        Expr::InList(list) => {
            let column = column(&list.expr)?;
            let values: Vec<_> =
                list.list.iter().map(|item| constant(column, item)).collect::<Option<_>>()?;
            negate_if(list.negated, Condition::is_in(column.name(), &values))
        }
        Expr::Like(Like { negated, expr, pattern, escape_char: None, case_insensitive: false }) => {
            let column = column(expr)?;
            let pattern = constant(column, pattern)?;
            negate_if(*negated, like(column.name(), pattern.as_value().as_text()?)?)
        }
        // DataFusion goes on simplifying a filter that has been taken, and may leave constants in it.
        Expr::Literal(ScalarValue::Boolean(Some(truth)), _) => {
            negate_if(!truth, Condition::all_of([]))
        }
        Expr::Literal(unknown, _) if unknown.is_null() => {
            Condition::new(table.table.schema.columns()[0].name(), Comparison::Eq, Value::Null)
        }
        Expr::Not(negated) => !inner(negated)?,
        Expr::IsNull(tested) => Condition::is_null(column(tested)?.name()),
        Expr::IsNotNull(tested) => Condition::is_not_null(column(tested)?.name()),
        Expr::Column(_) => {
            let flag = column(filter).filter(|flag| flag.column_type() == ColumnType::Bool)?;
            Condition::new(flag.name(), Comparison::Eq, true)
        }
        _ => return None,
    })
}

fn comparison(op: Operator) -> Option<Comparison> {
    Some(match op {
        Operator::Eq => Comparison::Eq,
        Operator::NotEq => Comparison::Ne,
        Operator::Lt => Comparison::Lt,
        Operator::LtEq => Comparison::Le,
        Operator::Gt => Comparison::Gt,
        Operator::GtEq => Comparison::Ge,
        _ => return None,
    })
}

/// A literal of the column's own type, or null. NaN is left out, as DataFusion orders it by its sign.
fn constant(column: &Column, expr: &Expr) -> Option<OwnedValue> {
    let owned = values::scalar(expr.as_literal()?, column.name()).ok()?;
    let value = owned.as_value();
    let fits = value.column_type().is_none_or(|own| own == column.column_type());
    (fits && !value.as_real().is_some_and(f64::is_nan)).then_some(owned)
}

/// The patterns `abc%` and `%abc%`.
fn like(column: &str, pattern: &str) -> Option<Condition> {
    let start = pattern.strip_suffix('%')?;
    let (part, test): (_, fn(&str, &str) -> Condition) = match start.strip_prefix('%') {
        Some(part) => (part, Condition::contains),
        None => (start, Condition::starts_with),
    };
    (!part.contains(['%', '_', '\\'])).then(|| test(column, part))
}

/// What a join has learnt of the keys that it wants: their bounds, and a list if they are few. The join
/// tests every row again, so any part that is no condition can be left out.
pub fn learnt(table: &Provider, dynamic: &Arc<dyn PhysicalExpr>) -> Vec<Condition> {
    let Ok(Some(current)) = dynamic.snapshot() else { return Vec::new() };
    let parts = split_conjunction(&current).into_iter();
    parts.filter_map(|part| condition(table, &logical(part)?)).collect()
}

fn logical(expr: &Arc<dyn PhysicalExpr>) -> Option<Expr> {
    if let Some(column) = expr.downcast_ref::<physical::Column>() {
        Some(Expr::Column(ColumnName::new_unqualified(column.name())))
    } else if let Some(literal) = expr.downcast_ref::<physical::Literal>() {
        Some(lit(literal.value().clone()))
    } else if let Some(binary) = expr.downcast_ref::<physical::BinaryExpr>() {
        Some(binary_expr(logical(binary.left())?, *binary.op(), logical(binary.right())?))
    } else {
        let list = expr.downcast_ref::<physical::InListExpr>()?;
        let items = list.list().iter().map(logical).collect::<Option<_>>()?;
        Some(logical(list.expr())?.in_list(items, list.negated()))
    }
}
