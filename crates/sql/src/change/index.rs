//! `CREATE INDEX`, `DROP INDEX`, and the unique indexes that stand behind keys.

use datafusion::sql::sqlparser::ast::{
    CreateIndex, Expr, IndexColumn, IndexType, NullsDistinctOption, TableConstraint,
};
use pagewood::{IndexInfo, IndexSpec, Table, Transaction};

use super::Change;
use crate::Result;
use crate::error::{invalid, refuse, unsupported};
use crate::query::Planner;

/// A `PRIMARY KEY` or a `UNIQUE`.
pub struct Key {
    pub name: Option<String>,
    pub columns: Vec<String>,
    pub is_primary: bool,
}

impl Key {
    pub fn of_constraint(planner: &Planner<'_>, constraint: &TableConstraint) -> Result<Key> {
        let (name, columns, is_primary) = match constraint {
            TableConstraint::PrimaryKey(key)
                if key.index_options.is_empty()
                    && key.index_type.is_none()
                    && key.characteristics.is_none() =>
            {
                (key.name.as_ref().or(key.index_name.as_ref()), &key.columns, true)
            }
            TableConstraint::Unique(key)
                if key.index_options.is_empty()
                    && key.index_type.is_none()
                    && key.characteristics.is_none()
                    && key.nulls_distinct != NullsDistinctOption::NotDistinct =>
            {
                (key.name.as_ref().or(key.index_name.as_ref()), &key.columns, false)
            }
            other => return unsupported(other),
        };
        let name = name.map(|name| planner.spellings.of(name));
        Ok(Key { name, columns: column_names(planner, columns)?, is_primary })
    }

    /// Gives a table the key's index, unless the same key has been declared before.
    pub fn enforce(&self, tx: &Transaction<'_>, table: &mut Table<&Transaction<'_>>) -> Result<()> {
        if table.index_on(&self.columns).is_ok_and(|index| index.is_unique()) {
            return Ok(());
        }
        add(tx, table, self.name.as_deref(), &self.columns, true)
    }
}

pub fn create(planner: &Planner<'_>, create: CreateIndex) -> Result<Change> {
    refuse([
        ("an index that is no B+ tree", !matches!(create.using, None | Some(IndexType::BTree))),
        ("CONCURRENTLY", create.concurrently),
        ("INCLUDE", !create.include.is_empty()),
        ("NULLS NOT DISTINCT", create.nulls_distinct == Some(false)),
        ("a partial index", create.predicate.is_some()),
        ("WITH", !create.with.is_empty()),
        (
            "an option of an index",
            !create.index_options.is_empty() || !create.alter_options.is_empty(),
        ),
    ])?;
    let name = create.name.as_ref().map(|name| planner.spellings.of_object(name)).transpose()?;
    let table = planner.spellings.of_object(&create.table_name)?;
    let columns = column_names(planner, &create.columns)?;
    let CreateIndex { unique, if_not_exists, .. } = create;
    Ok(Box::new(move |tx| {
        let mut table = tx.table(&table)?;
        let serves = table.index_on(&columns).is_ok_and(|index| index.is_unique() || !unique);
        let is_taken = name.as_deref().map(|name| find(tx, name)).transpose()?.flatten().is_some();
        if !(if_not_exists && (serves || is_taken)) {
            add(tx, &mut table, name.as_deref(), &columns, unique)?;
        }
        Ok(None)
    }))
}

pub fn drop(names: Vec<String>, if_exists: bool) -> Change {
    Box::new(move |tx| {
        let mut found = Vec::new();
        for name in &names {
            match find(tx, name)? {
                Some(index) => found.push(index),
                None if if_exists => {}
                None => return invalid(format_args!("there is no index called {name:?}")),
            }
        }
        let drop = |(table, index): &(String, IndexInfo)| {
            tx.table(table)?.drop_index_on(index.column_names())
        };
        tx.atomically(|| found.iter().try_for_each(drop))?;
        Ok(None)
    })
}

/// An index's own name, or else one like `orders_customer_idx`.
pub fn name_of(table: &str, index: &IndexInfo) -> String {
    let made_up = || format!("{table}_{}_idx", index.column_names().collect::<Vec<_>>().join("_"));
    index.name().map_or_else(made_up, str::to_owned)
}

/// The index of this name, with the name of its table.
fn find(tx: &Transaction<'_>, name: &str) -> Result<Option<(String, IndexInfo)>> {
    let name = name.to_lowercase();
    for table in tx.table_names() {
        let mut indexes = tx.table(&table)?.indexes().into_iter();
        if let Some(index) = indexes.find(|index| name_of(&table, index).to_lowercase() == name) {
            return Ok(Some((table, index)));
        }
    }
    Ok(None)
}

fn add(
    tx: &Transaction<'_>,
    table: &mut Table<&Transaction<'_>>,
    name: Option<&str>,
    columns: &[String],
    unique: bool,
) -> Result<()> {
    let mut spec = IndexSpec::new().unique(unique);
    if let Some(name) = name {
        if find(tx, name)?.is_some() {
            return invalid(format_args!("there is an index called {name:?} already"));
        }
        spec = spec.named(name);
    }
    Ok(table.create_index_on(columns, spec)?)
}

/// `ASC` and `DESC` make no difference, as an index is read in either direction.
fn column_names(planner: &Planner<'_>, columns: &[IndexColumn]) -> Result<Vec<String>> {
    let names = columns.iter().map(|key| match &key.column.expr {
        Expr::Identifier(name)
            if key.operator_class.is_none() && key.column.options.nulls_first != Some(true) =>
        {
            Ok(planner.spellings.of(name))
        }
        _ => unsupported(format_args!("an index on {key}")),
    });
    names.collect()
}
