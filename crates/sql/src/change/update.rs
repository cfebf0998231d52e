//! `UPDATE` and `DELETE`, each as a query for the RIDs of its rows and their new values.

use datafusion::sql::sqlparser::ast::{
    Assignment, AssignmentTarget, Delete, Expr, FromTable, Ident, LimitClause, ObjectName, OrderBy,
    OrderByExpr, OrderByKind, SelectItem, TableAlias, TableFactor, TableWithJoins, Update,
    UpdateTableFromKind, With,
};
use pagewood::{Rid, Value};

use super::column::{fit, or_default};
use super::editor::Editor;
use super::input::Input;
use super::{Change, position};
use crate::Result;
use crate::error::{invalid, refuse, unsupported};
use crate::query::tables::WITH_RIDS;
use crate::query::{Planner, select_of, template};
use crate::read::RID;
use crate::read::source::Summary;

/// The clauses that choose the rows.
struct Choice {
    with: Option<With>,
    /// The table to change, and then any others.
    tables: Vec<TableWithJoins>,
    condition: Option<Expr>,
    order: Vec<OrderByExpr>,
    limit: Option<Expr>,
}

pub fn update(planner: &Planner<'_>, update: Update, with: Option<With>) -> Result<Change> {
    use UpdateTableFromKind::{AfterSet, BeforeSet};
    let others = update.from.map_or(Vec::new(), |(BeforeSet(tables) | AfterSet(tables))| tables);
    let is_limited = update.limit.is_some() || !update.order_by.is_empty();
    refuse([
        ("RETURNING", update.returning.is_some()),
        ("OUTPUT", update.output.is_some()),
        ("UPDATE OR", update.or.is_some()),
        ("FROM with ORDER BY or LIMIT", !others.is_empty() && is_limited),
    ])?;
    let mut choice = Choice {
        with,
        tables: [vec![update.table], others].concat(),
        condition: update.selection,
        order: update.order_by,
        limit: update.limit,
    };
    let table = choice.target(planner)?;
    let (positions, values): (Vec<_>, _) =
        assignments(&table, update.assignments)?.into_iter().unzip();
    let names = positions.iter().map(|&at| table.schema.columns()[at].name().to_owned());
    let input = choice.rows(planner, values, names.collect())?;
    Ok(Box::new(move |tx| {
        Editor::run(tx, &table.name, |editor| {
            each_once(input, |rid, values| {
                let fitted = positions.iter().zip(values).map(|(&at, &value)| {
                    Ok((at, fit(&table.schema.columns()[at], table.zones[at], value)?))
                });
                editor.update(rid, &fitted.collect::<Result<Vec<_>>>()?)
            })
        })
    }))
}

pub fn delete(planner: &Planner<'_>, delete: Delete, with: Option<With>) -> Result<Change> {
    let (FromTable::WithFromKeyword(tables) | FromTable::WithoutKeyword(tables)) = delete.from;
    refuse([
        ("RETURNING", delete.returning.is_some()),
        ("OUTPUT", delete.output.is_some()),
        ("USING", delete.using.is_some()),
        ("DELETE from several tables", tables.len() != 1 || !delete.tables.is_empty()),
    ])?;
    let mut choice = Choice {
        with,
        tables,
        condition: delete.selection,
        order: delete.order_by,
        limit: delete.limit,
    };
    let table = choice.target(planner)?;
    let input = choice.rows(planner, Vec::new(), Vec::new())?;
    Ok(Box::new(move |tx| {
        Editor::run(tx, &table.name, |editor| each_once(input, |rid, _| editor.delete(rid)))
    }))
}

/// The position of each column after `SET`, with its new value.
pub fn assignments(table: &Summary, list: Vec<Assignment>) -> Result<Vec<(usize, Expr)>> {
    let mut assigned: Vec<(usize, Expr)> = Vec::new();
    for Assignment { target, value } in list {
        let at = match &target {
            AssignmentTarget::ColumnName(ObjectName(parts))
                if let [part] = &parts[..]
                    && let Some(name) = part.as_ident() =>
            {
                position(table, &name.value)?
            }
            other => return unsupported(format_args!("SET {other}")),
        };
        if assigned.iter().any(|&(earlier, _)| earlier == at) {
            return invalid(format_args!("column {target} is set twice"));
        }
        assigned.push((at, or_default(value, &table.schema.columns()[at])));
    }
    Ok(assigned)
}

impl Choice {
    /// Finds the table to change, and makes the query read it with its RIDs.
    fn target(&mut self, planner: &Planner<'_>) -> Result<Summary> {
        let TableWithJoins { relation, joins } = &mut self.tables[0];
        let (TableFactor::Table { name, alias, args: None, .. }, []) = (relation, &joins[..])
        else {
            return unsupported("a change to anything but one table");
        };
        let table = planner.source.summary(&planner.spellings.of_object(name)?)?;
        let folded = Ident::with_quote('"', table.name.to_lowercase());
        *name = vec![Ident::with_quote('"', WITH_RIDS), folded.clone()].into();
        alias.get_or_insert(TableAlias {
            explicit: true,
            name: folded,
            columns: Vec::new(),
            at: None,
        });
        Ok(table)
    }

    /// The RID of each chosen row, followed by the `values` for the columns of these `names`.
    fn rows(self, planner: &Planner<'_>, values: Vec<Expr>, names: Vec<String>) -> Result<Input> {
        // The query's first column is the RID, and a null would mean no limit.
        refuse([
            (
                "ORDER BY a column's number in a change",
                self.order.iter().any(|key| matches!(key.expr, Expr::Value(_))),
            ),
            ("LIMIT NULL", self.limit.as_ref().is_some_and(|limit| limit.to_string() == "NULL")),
        ])?;
        let rid = Expr::Identifier(Ident::with_quote('"', RID));
        let mut query = template("SELECT 1")?;
        // A join may find a row several times, and the order brings those together.
        let order = if self.tables.len() > 1 {
            vec![Ident::with_quote('"', RID).into()]
        } else {
            self.order
        };
        query.with = self.with;
        query.order_by = (!order.is_empty())
            .then_some(OrderBy { kind: OrderByKind::Expressions(order), interpolate: None });
        query.limit_clause = self.limit.map(|limit| LimitClause::LimitOffset {
            limit: Some(limit),
            offset: None,
            limit_by: Vec::new(),
        });
        let values = values.into_iter().enumerate().map(|(at, expr)| SelectItem::ExprWithAlias {
            expr,
            alias: Ident::with_quote('"', format!("NEW {at}")),
        });
        let select = select_of(&mut query);
        select.projection = [SelectItem::UnnamedExpr(rid)].into_iter().chain(values).collect();
        (select.from, select.selection) = (self.tables, self.condition);
        let names = [vec![RID.to_owned()], names].concat();
        Input::of_query(planner.query(query)?, names, &planner.engine.canceller)
    }
}

/// Gives `change` each RID once, with its values, and counts them.
fn each_once(input: Input, mut change: impl FnMut(Rid, &[Value<'_>]) -> Result<()>) -> Result<u64> {
    let (mut last, mut count) = (None, 0);
    input.each_row(|row| {
        let bits = row[0].as_int().expect("the query selects a RID first");
        if last.replace(bits) != Some(bits) {
            change(Rid::from_bits(bits.cast_unsigned()), &row[1..])?;
            count += 1;
        }
        Ok(())
    })?;
    Ok(count)
}
