//! The relation manager: a catalog of tables, their typed rows, and indexes that follow every change.

mod indexes;
mod tables;

use grading::Outcome;
use rm::{
    ColumnType, Comparison, Condition, Query, Rid, Schema, Source, Table, Transaction, Value,
};

grading::receipt!();

fn schema() -> rm::Result<Schema> {
    use ColumnType::{Int, Real, Text};
    Schema::new([("id", Int), ("name", Text), ("age", Int), ("height", Real)])
}

fn employee(id: i64, name: &str, age: Option<i64>) -> [Value<'_>; 4] {
    [id.into(), name.into(), age.into(), 177.8.into()]
}

/// Creates the table `employees` with the rows 1 to 4, and gives it with their RIDs.
fn employees<'tx, 'db>(
    tx: &'tx Transaction<'db>,
) -> Outcome<(Table<&'tx Transaction<'db>>, [Rid; 4])> {
    let mut table = tx.create_table("employees", schema()?)?;
    let rids = [
        table.insert(&employee(1, "ada", Some(40)))?,
        table.insert(&employee(2, "bob", Some(30)))?,
        table.insert(&employee(3, "cyd", None))?,
        table.insert(&employee(4, "dee", Some(20)))?,
    ];
    Ok((table, rids))
}

fn age(comparison: Comparison, years: i64) -> Query {
    Query::new().filter(Condition::new("age", comparison, years))
}

/// The rows that a query gives, each as its values with spaces between them.
fn rows(table: &Table<impl Source>, query: &Query) -> Outcome<Vec<String>> {
    let text = |row: rm::Row| Vec::from_iter(row.values().map(|value| value.to_string())).join(" ");
    table.scan(query)?.map(|row| Ok(text(row?))).collect()
}

/// The names in the rows that a query selects, in alphabetical order.
fn names(table: &Table<impl Source>, query: Query) -> Outcome<String> {
    let mut names = rows(table, &query.columns(["name"]))?;
    names.sort();
    Ok(names.join(" "))
}
