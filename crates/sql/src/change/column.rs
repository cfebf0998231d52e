//! Columns: their definitions in SQL, and the values that they take.

use std::ops::ControlFlow;

use datafusion::common::DFSchema;
use datafusion::common::tree_node::TreeNode;
use datafusion::logical_expr::{Expr as Planned, Volatility};
use datafusion::sql::sqlparser::ast::{self, ColumnDef, ColumnOption, Expr, visit_expressions};
use pagewood::{Column, ColumnType, OwnedValue, Timestamp, Value};

use super::index::Key;
use crate::error::{invalid, refuse, unsupported};
use crate::query::Planner;
use crate::types::{Zone, declared_type, sql_name};
use crate::values::excerpt;
use crate::{Error, Result};

/// A column, and the keys that its definition declares.
pub fn define(planner: &Planner<'_>, definition: &ColumnDef) -> Result<(Column, Vec<Key>)> {
    let name = planner.spellings.of(&definition.name);
    let Some(column_type) = declared_type(&definition.data_type) else {
        return invalid(format_args!(
            "column {name:?} cannot be of type {}; the types are INTEGER, REAL, TEXT, DATE, \
             TIMESTAMP, BOOLEAN and BLOB",
            definition.data_type
        ));
    };
    let (mut column, mut keys) = (Column::new(&name, column_type), Vec::new());
    for ast::ColumnOptionDef { name: constraint, option } in &definition.options {
        let key = |is_primary| Key {
            name: constraint.as_ref().map(|name| planner.spellings.of(name)),
            columns: vec![name.clone()],
            is_primary,
        };
        match option {
            ColumnOption::Null => {}
            ColumnOption::NotNull => column = column.not_null(),
            ColumnOption::Default(expr) => {
                let default = constant(planner, expr, &name)?;
                column = column.clone().with_default(fit(&column, None, default.as_value())?);
            }
            ColumnOption::PrimaryKey(_) if option.to_string() == "PRIMARY KEY" => {
                keys.push(key(true))
            }
            ColumnOption::Unique(_) if option.to_string() == "UNIQUE" => keys.push(key(false)),
            ColumnOption::DialectSpecific(_)
                if ["AUTOINCREMENT", "AUTO_INCREMENT"].contains(&&option.to_string()[..]) =>
            {
                column = column.auto_increment();
            }
            other => return unsupported(other),
        }
    }
    Ok((column, keys))
}

/// A default is stored as a value, so one such as `now()` would stand still.
fn constant(planner: &Planner<'_>, expr: &Expr, column: &str) -> Result<OwnedValue> {
    let no_constant = format!("the default {expr}, which is no constant,");
    let queries = visit_expressions(expr, |part| match part {
        Expr::Subquery(_) | Expr::Exists { .. } | Expr::InSubquery { .. } => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    refuse([(&no_constant, queries.is_break())])?;
    let whole = ast::ExprWithAlias { expr: expr.clone(), alias: None };
    let planned = planner.state.create_logical_expr_from_sql_expr(whole, &DFSchema::empty())?;
    let varies = planned.exists(|part| {
        Ok(matches!(part, Planned::ScalarFunction(call)
            if call.func.signature().volatility != Volatility::Immutable))
    })?;
    refuse([(&no_constant, varies)])?;
    planner.value(expr.clone(), column)
}

/// The expression itself, or the column's default if it is the word `DEFAULT`.
pub fn or_default(expr: Expr, column: &Column) -> Expr {
    if !matches!(&expr, Expr::Identifier(word) if word.value == "default" && word.quote_style.is_none())
    {
        return expr;
    }
    // Any value but a blob can be written as text, which `fit` reads back.
    Expr::value(match column.default_value() {
        Value::Null => ast::Value::Null,
        blob @ Value::Blob(_) => ast::Value::HexStringLiteral(blob.to_string()[2..].to_owned()),
        other => ast::Value::SingleQuotedString(other.to_string()),
    })
}

/// The same value in the column's type. A timestamp without a zone is read in the column's `zone`.
pub fn fit<'v>(column: &Column, zone: Zone, value: Value<'v>) -> Result<Value<'v>> {
    let in_zone = |time: Timestamp| Value::Timestamp(time.or_offset(zone));
    let fitted = match (column.column_type(), value) {
        (ColumnType::Timestamp, Value::Timestamp(time)) => Some(in_zone(time)),
        (own, _) if value.column_type().is_none_or(|given| given == own) => Some(value),
        (ColumnType::Int, Value::Real(real)) => {
            let int = real as i128;
            i64::try_from(int).ok().filter(|_| int as f64 == real).map(Value::Int)
        }
        (ColumnType::Real, Value::Int(int)) => {
            (int as f64 as i128 == i128::from(int)).then_some(Value::Real(int as f64))
        }
        (ColumnType::Bool, Value::Int(bit @ (0 | 1))) => Some(Value::Bool(bit == 1)),
        (ColumnType::Timestamp, Value::Date(date)) => Some(in_zone(date.into())),
        (ColumnType::Date, Value::Timestamp(time)) => {
            Some(time.local()).filter(|&(_, micros)| micros == 0).map(|(date, _)| date.into())
        }
        (ColumnType::Int, Value::Text(text)) => text.parse().ok().map(Value::Int),
        (ColumnType::Real, Value::Text(text)) => text.parse().ok().map(Value::Real),
        (ColumnType::Bool, Value::Text(text)) => text.parse().ok().map(Value::Bool),
        (ColumnType::Date, Value::Text(text)) => text.parse().ok().map(Value::Date),
        (ColumnType::Timestamp, Value::Text(text)) => {
            let midnight = || text.parse::<pagewood::Date>().map(Timestamp::from);
            text.parse().or_else(|_| midnight()).ok().map(in_zone)
        }
        _ => None,
    };
    fitted.ok_or_else(|| {
        let shown = excerpt(&value.to_string());
        let shown = if value.as_text().is_some() { format!("{shown:?}") } else { shown };
        let (name, own) = (column.name(), sql_name(column.column_type()));
        Error::Invalid(format!("column {name:?} is of type {own}, which cannot hold {shown}"))
    })
}
