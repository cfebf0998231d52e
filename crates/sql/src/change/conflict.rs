//! What an `INSERT` does with a row whose key is taken: `ON CONFLICT`, `OR IGNORE` and `OR REPLACE`.
//!
//! Rows are settled one by one, so a later row of a statement may conflict with an earlier one.

use std::ops::ControlFlow;
use std::sync::Arc;

use datafusion::arrow::array::ArrayRef;
use datafusion::arrow::datatypes::{Field, SchemaRef};
use datafusion::common::{DFSchema, TableReference};
use datafusion::physical_expr::PhysicalExpr;
use datafusion::sql::sqlparser::ast::{
    ConflictTarget, DoUpdate, Expr, Ident, Insert, OnConflict, OnConflictAction, OnInsert,
    SqliteOnConflict, visit_expressions_mut,
};
use pagewood::{Column, Lookup, Row, Table, Transaction, Value};

use super::column::fit;
use super::editor::Editor;
use super::position;
use super::update::assignments;
use crate::Result;
use crate::error::{invalid, unsupported};
use crate::query::Planner;
use crate::read::batch::BatchBuilder;
use crate::read::source::Summary;
use crate::types::{Zone, arrow_type};
use crate::values::Values;

pub struct Conflicts {
    /// The positions of the columns of each unique index that the clause covers.
    keys: Vec<Vec<usize>>,
    action: Action,
}

enum Action {
    Skip,
    Replace,
    Update(Upsert),
}

/// `DO UPDATE`. Its expressions read a batch of one row: the old values, and then those of `excluded`.
struct Upsert {
    schema: SchemaRef,
    condition: Option<Arc<dyn PhysicalExpr>>,
    values: Vec<(usize, Arc<dyn PhysicalExpr>)>,
    columns: Vec<Column>,
    zones: Vec<Zone>,
}

impl Conflicts {
    pub fn of(
        planner: &Planner<'_>,
        table: &Summary,
        insert: &Insert,
    ) -> Result<Option<Conflicts>> {
        let unique = table.indexes.iter().filter(|index| index.is_unique());
        let keys =
            unique.map(|index| index.column_names().map(|name| position(table, name)).collect());
        let mut keys: Vec<Vec<usize>> = keys.collect::<Result<_>>()?;
        let or = (insert.or)
            .or(insert.ignore.then_some(SqliteOnConflict::Ignore))
            .or(insert.replace_into.then_some(SqliteOnConflict::Replace));
        let action = match (or, &insert.on) {
            (None | Some(SqliteOnConflict::Abort), None) => return Ok(None),
            (Some(SqliteOnConflict::Ignore), None) => Action::Skip,
            (Some(SqliteOnConflict::Replace), None) => Action::Replace,
            (Some(other), None) => return unsupported(format_args!("INSERT {other}")),
            (Some(other), Some(_)) => return unsupported(format_args!("ON CONFLICT with {other}")),
            (None, Some(OnInsert::OnConflict(OnConflict { conflict_target, action }))) => {
                if let Some(target) = conflict_target {
                    keep_target(&mut keys, table, target)?;
                }
                match action {
                    OnConflictAction::DoNothing => Action::Skip,
                    OnConflictAction::DoUpdate(update) => {
                        Action::Update(Upsert::plan(planner, table, update.clone())?)
                    }
                }
            }
            (None, Some(_)) => return unsupported("ON DUPLICATE KEY"),
        };
        Ok(Some(Conflicts { keys, action }))
    }

    pub fn resolver<'c, 't, 'db>(
        &'c self,
        table: &Table<&'t Transaction<'db>>,
    ) -> Result<Resolver<'c, 't, 'db>> {
        let name = |&at: &usize| table.schema().columns()[at].name();
        let lookups = self.keys.iter().map(|key| table.lookup(key.iter().map(name)));
        Ok(Resolver { conflicts: self, lookups: lookups.collect::<Result<_, _>>()? })
    }
}

/// Keeps the key that has the columns after `ON CONFLICT`, in any order.
fn keep_target(keys: &mut Vec<Vec<usize>>, table: &Summary, target: &ConflictTarget) -> Result<()> {
    let ConflictTarget::Columns(names) = target else { return unsupported("ON CONSTRAINT") };
    let wanted =
        names.iter().map(|name| position(table, &name.value)).collect::<Result<Vec<_>>>()?;
    keys.retain(|key| key.len() == wanted.len() && key.iter().all(|at| wanted.contains(at)));
    match keys.is_empty() {
        true => invalid(format_args!("table {:?} has no unique index on {target}", table.name)),
        false => Ok(()),
    }
}

/// [`Conflicts`] with its indexes open.
pub struct Resolver<'c, 't, 'db> {
    conflicts: &'c Conflicts,
    lookups: Vec<Lookup<&'t Transaction<'db>>>,
}

impl Resolver<'_, '_, '_> {
    /// Adds a row or settles its conflict, and tells whether that changed the table.
    pub fn insert(&self, editor: &mut Editor<'_, '_>, row: &[Value<'_>]) -> Result<bool> {
        for (key, lookup) in self.conflicts.keys.iter().zip(&self.lookups) {
            let key: Vec<_> = key.iter().map(|&at| row[at]).collect();
            let Some(old) = lookup.get(&key)? else { continue };
            match &self.conflicts.action {
                Action::Skip => return Ok(false),
                Action::Replace => editor.delete(old.rid())?,
                Action::Update(upsert) => return upsert.apply(editor, &old, row),
            }
        }
        editor.insert(row).map(|()| true)
    }
}

impl Upsert {
    fn plan(planner: &Planner<'_>, table: &Summary, update: DoUpdate) -> Result<Upsert> {
        let (name, mut fields) = (table.name.to_lowercase(), Vec::new());
        for qualifier in [&name[..], "excluded"] {
            for (column, &zone) in table.schema.columns().iter().zip(&table.zones) {
                let data_type = arrow_type(column.column_type(), zone)?;
                let field = Field::new(column.name().to_lowercase(), data_type, true);
                fields.push((Some(TableReference::bare(qualifier)), field.into()));
            }
        }
        let schema = Arc::new(DFSchema::new_with_metadata(fields, Default::default())?);
        let plan = |mut expr: Expr| -> Result<Arc<dyn PhysicalExpr>> {
            let has_subquery = visit_expressions_mut(&mut expr, |part| {
                match part {
                    Expr::Subquery(_) | Expr::InSubquery { .. } | Expr::Exists { .. } => {
                        return ControlFlow::Break(());
                    }
                    // A column that is not qualified is the table's.
                    Expr::Identifier(column) => {
                        *part = Expr::CompoundIdentifier(vec![
                            Ident::with_quote('"', &name),
                            column.clone(),
                        ]);
                    }
                    _ => {}
                }
                ControlFlow::Continue(())
            });
            if has_subquery.is_break() {
                return unsupported("a subquery in DO UPDATE");
            }
            Ok(planner.state.create_physical_expr(planner.expression(expr, &schema)?, &schema)?)
        };
        let values = assignments(table, update.assignments)?.into_iter();
        Ok(Upsert {
            condition: update.selection.map(|test| plan(Expr::IsTrue(test.into()))).transpose()?,
            values: values.map(|(at, expr)| Ok((at, plan(expr)?))).collect::<Result<_>>()?,
            schema: schema.inner().clone(),
            columns: table.schema.columns().to_vec(),
            zones: table.zones.clone(),
        })
    }

    fn apply(
        &self,
        editor: &mut Editor<'_, '_>,
        old: &Row,
        excluded: &[Value<'_>],
    ) -> Result<bool> {
        let mut batch = BatchBuilder::new(self.schema.clone(), 1);
        old.values()
            .chain(excluded.iter().copied())
            .enumerate()
            .for_each(|(at, value)| batch.push(at, value));
        let batch = batch.finish(1)?;
        let evaluate = |expr: &Arc<dyn PhysicalExpr>| -> Result<Values> {
            let array: ArrayRef = expr.evaluate(&batch)?.into_array(1)?;
            Values::new(&array)
        };
        if let Some(condition) = &self.condition
            && evaluate(condition)?.get(0) != Some(true.into())
        {
            return Ok(false);
        }
        let results =
            self.values.iter().map(|(_, expr)| evaluate(expr)).collect::<Result<Vec<_>>>()?;
        let changes = self.values.iter().zip(&results).map(|(&(at, _), result)| {
            let column = &self.columns[at];
            Ok((at, fit(column, self.zones[at], result.exact(0, column.name())?)?))
        });
        editor.update(old.rid(), &changes.collect::<Result<Vec<_>>>()?).map(|()| true)
    }
}
