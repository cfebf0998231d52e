//! `ALTER TABLE`.

use datafusion::sql::sqlparser::ast::{AlterTable, AlterTableOperation, RenameTableNameKind};
use pagewood::{Table, Transaction};

use super::index::Key;
use super::{Change, column};
use crate::Result;
use crate::error::{refuse, unsupported};
use crate::query::Planner;

type Step = Box<dyn FnOnce(&Transaction<'_>, &mut Table<&Transaction<'_>>) -> Result<()> + Send>;

pub fn prepare(planner: &Planner<'_>, alter: AlterTable) -> Result<Change> {
    refuse([
        ("LOCATION", alter.location.is_some()),
        ("ON CLUSTER", alter.on_cluster.is_some()),
        ("this kind of table", alter.table_type.is_some()),
    ])?;
    let (name, if_exists) = (planner.spellings.of_object(&alter.name)?, alter.if_exists);
    let steps = alter.operations.iter().map(|operation| step(planner, operation));
    let steps: Vec<Step> = steps.collect::<Result<_>>()?;
    Ok(Box::new(move |tx| {
        if tx.has_table(&name) || !if_exists {
            let mut table = tx.table(&name)?;
            tx.atomically(|| steps.into_iter().try_for_each(|step| step(tx, &mut table)))?;
        }
        Ok(None)
    }))
}

fn step(planner: &Planner<'_>, operation: &AlterTableOperation) -> Result<Step> {
    use AlterTableOperation::{AddColumn, AddConstraint, DropColumn, RenameColumn, RenameTable};
    let spellings = &planner.spellings;
    let refuse_primary = |key: &Key| refuse([("adding a primary key", key.is_primary)]);
    Ok(match *operation {
        AddColumn { if_not_exists, ref column_def, column_position: None, .. } => {
            let (column, keys) = column::define(planner, column_def)?;
            keys.iter().try_for_each(refuse_primary)?;
            Box::new(move |tx, table| {
                if if_not_exists && table.column(column.name()).is_ok() {
                    return Ok(());
                }
                table.add_column(column)?;
                keys.iter().try_for_each(|key| key.enforce(tx, table))
            })
        }
        AddConstraint { ref constraint, not_valid: false } => {
            let key = Key::of_constraint(planner, constraint)?;
            refuse_primary(&key)?;
            Box::new(move |tx, table| key.enforce(tx, table))
        }
        DropColumn { ref column_names, if_exists, .. } => {
            let mut names: Vec<_> = column_names.iter().map(|name| spellings.of(name)).collect();
            Box::new(move |_, table| {
                names.retain(|name| table.column(name).is_ok() || !if_exists);
                Ok(names.iter().try_for_each(|name| table.drop_column(name))?)
            })
        }
        RenameColumn { ref old_column_name, ref new_column_name } => {
            let (old, new) = (spellings.of(old_column_name), spellings.of(new_column_name));
            Box::new(move |_, table| Ok(table.rename_column(&old, &new)?))
        }
        RenameTable {
            table_name: RenameTableNameKind::To(ref name) | RenameTableNameKind::As(ref name),
        } => {
            let name = spellings.of_object(name)?;
            Box::new(move |_, table| Ok(table.rename(&name)?))
        }
        ref other => return unsupported(other),
    })
}
