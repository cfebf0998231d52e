//! Indexes on a table, which make a query cheaper and never change its answer.

use grading::{Outcome, assert_refused, folder, shuffled};
use rm::{Comparison, Condition, Database, Error, IndexSpec, Query};
use rstest::rstest;
use tempfile::TempDir;

use crate::{age, employee, employees, names, schema};

/// The age of cyd is null, which no comparison selects and no index holds.
#[rstest]
#[case(Comparison::Eq, "bob")]
#[case(Comparison::Ne, "ada dee")]
#[case(Comparison::Lt, "dee")]
#[case(Comparison::Le, "bob dee")]
#[case(Comparison::Gt, "ada")]
#[case(Comparison::Ge, "ada bob")]
fn case_07_an_index_changes_no_answer_4pts(
    folder: TempDir,
    #[case] comparison: Comparison,
    #[case] expected: &str,
) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    let (mut table, _) = employees(&tx)?;
    assert_eq!(names(&table, age(comparison, 30))?, expected);
    table.create_index("age")?;
    assert_eq!(names(&table, age(comparison, 30))?, expected);
    assert_eq!(table.inspect("age")?.len(), 3);
    Ok(())
}

#[rstest]
fn case_08_an_index_follows_every_change_5pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    let (mut table, [ada, bob, cyd, dee]) = employees(&tx)?;
    table.create_index("age")?;
    table.update(ada, &employee(1, "ada", Some(41)))?;
    table.update(bob, &employee(2, "bob", None))?;
    table.update(cyd, &employee(3, "cyd", Some(50)))?;
    table.delete(dee)?;
    let eve = table.insert(&employee(5, "eve", Some(10)))?;

    // So small a tree is one leaf, which shows the entries themselves.
    let index = table.inspect("age")?;
    let leaf = index.node(index.root())?;
    assert_eq!(leaf.keys, [10, 41, 50].map(ix::KeyValue::I64));
    assert_eq!(leaf.rids, [eve, ada, cyd]);
    Ok(())
}

#[rstest]
fn case_09_a_unique_index_refuses_the_whole_row_3pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    let (mut table, [ada, ..]) = employees(&tx)?;
    table.create_index("age")?;
    table.create_index_with("id", IndexSpec::new().unique(true))?;
    assert_refused!(table.insert(&employee(2, "eve", Some(10))), Error::Duplicate { .. });
    assert_refused!(table.update(ada, &employee(2, "eve", None)), Error::Duplicate { .. });
    assert_eq!(names(&table, Query::new())?, "ada bob cyd dee");
    assert_eq!(table.inspect("age")?.len(), 3);
    Ok(())
}

#[rstest]
fn case_10_a_selective_query_uses_the_index_4pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    let mut table = tx.create_table("employees", schema()?)?;
    for id in shuffled(0..20_000) {
        table.insert(&employee(id, "someone", Some(id % 50)))?;
    }
    table.create_index("id")?;
    tx.commit()?;

    let table = db.begin_read()?.table("employees")?;
    let query = Query::new().filter(Condition::new("id", Comparison::Eq, 12_345));
    let (mut indexed, mut plain) = (table.scan(&query)?, table.scan(&query.no_index())?);
    let found = indexed.by_ref().collect::<Result<Vec<_>, _>>()?;
    assert_eq!(found.len(), 1);
    assert_eq!(found, plain.by_ref().collect::<Result<Vec<_>, _>>()?);
    assert!(indexed.pages_read() <= 10, "{} pages were read", indexed.pages_read());
    assert!(plain.pages_read() > 100);
    Ok(())
}

#[rstest]
fn case_11_a_rollback_restores_rows_and_indexes_4pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    employees(&tx)?.0.create_index("age")?;
    tx.commit()?;

    let tx = db.begin_write()?;
    assert_eq!(tx.table("employees")?.delete_where(&age(Comparison::Gt, 20))?, 2);
    tx.roll_back();

    let table = db.begin_read()?.table("employees")?;
    assert_eq!(names(&table, age(Comparison::Gt, 20))?, "ada bob");
    assert!(db.check().is_empty(), "{:?}", db.check());
    Ok(())
}
