//! The catalog, and the rows of one table.

use grading::{Outcome, assert_refused, folder};
use rm::{Comparison, Database, Error, Query};
use rstest::rstest;
use tempfile::TempDir;

use crate::{age, employee, employees, names, rows, schema};

#[rstest]
fn case_01_tables_and_rows_survive_reopening_4pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    let (_, rids) = employees(&tx)?;
    tx.commit()?;
    db.close()?;

    let snapshot = Database::open(&folder)?.begin_read()?;
    assert_eq!(snapshot.table_names(), ["employees"]);
    let table = snapshot.table("employees")?;
    assert_eq!((table.schema(), table.len()), (&schema()?, 4));
    assert_eq!(Vec::from_iter(table.get(rids[2])?.values()), employee(3, "cyd", None));
    Ok(())
}

/// The catalog is made of ordinary tables, which anyone may read and only the manager may change.
#[rstest]
fn case_02_the_catalog_is_read_as_tables_3pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    employees(&tx)?;
    assert!(tx.drop_table("pagewood_tables").is_err());
    tx.commit()?;

    let snapshot = db.begin_read()?;
    let tables = rows(&snapshot.table("pagewood_tables")?, &Query::new().columns(["name"]))?;
    assert!(tables.contains(&"employees".into()), "{tables:?}");
    let query = Query::new().columns(["position", "name"]);
    let columns = rows(&snapshot.table("pagewood_columns")?, &query)?;
    assert!(columns.ends_with(&["0 id", "1 name", "2 age", "3 height"].map(String::from)));
    Ok(())
}

#[rstest]
fn case_03_a_dropped_table_takes_its_rows_along_3pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    employees(&tx)?;
    assert_refused!(tx.create_table("employees", schema()?), Error::TableExists { .. });
    tx.drop_table("employees")?;
    assert_refused!(tx.table("employees"), Error::NoSuchTable { .. });
    assert_refused!(tx.drop_table("employees"), Error::NoSuchTable { .. });
    assert_eq!(names(&tx.create_table("employees", schema()?)?, Query::new())?, "");
    Ok(())
}

#[rstest]
fn case_04_rows_are_updated_and_deleted_by_rid_4pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    let (mut table, [ada, bob, ..]) = employees(&tx)?;
    let long_name = "a".repeat(4000);
    let grown = employee(1, &long_name, None);
    table.update(ada, &grown)?;
    table.delete(bob)?;

    assert_eq!(Vec::from_iter(table.get(ada)?.values()), grown);
    assert_refused!(table.get(bob), Error::NoSuchRow { .. });
    assert_refused!(table.delete(bob), Error::NoSuchRow { .. });
    assert_eq!(rows(&table, &Query::new().columns(["id"]))?, ["1", "3", "4"]);
    Ok(())
}

#[rstest]
fn case_05_a_row_must_suit_its_schema_2pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    let (mut table, _) = employees(&tx)?;
    let mut row = employee(5, "eve", None);
    assert_refused!(table.insert(&row[..3]), Error::WrongValueCount { .. });
    row[2] = "old".into();
    assert_refused!(table.insert(&row), Error::WrongType { .. });
    assert_eq!(table.len(), 4);
    Ok(())
}

/// Columns come in the order asked for, and need not include the one that is tested.
#[rstest]
fn case_06_a_scan_selects_and_projects_4pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    let (table, _) = employees(&tx)?;
    let query = age(Comparison::Ge, 30).columns(["name", "id"]).order_by("id");
    assert_eq!(rows(&table, &query)?, ["ada 1", "bob 2"]);
    assert_refused!(table.scan(&Query::new().columns(["pay"])), Error::NoSuchColumn { .. });
    Ok(())
}
