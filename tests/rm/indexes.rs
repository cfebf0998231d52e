//! Indexes on a table, which make a query cheaper and never change its answer.

use std::sync::Arc;

use grading::{CountingDisk, Outcome, assert_refused, folder, shuffled};
use rm::{
    Comparison, Condition, Database, DatabaseOptions, Error, IndexSpec, Query, Rid, Source, Table,
};
use rstest::rstest;
use tempfile::TempDir;

use crate::{age, employee, employees, names, rows, schema};

/// The entries of the index on `age`. So small a tree is one leaf, which `ix` reads for us.
fn indexed_ages(table: &Table<impl Source>) -> Outcome<Vec<(String, Rid)>> {
    let index = table.inspect("age")?;
    let leaf = index.node(index.root())?;
    Ok(leaf.keys.iter().map(ToString::to_string).zip(leaf.rids).collect())
}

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
    assert_eq!(indexed_ages(&table)?, [("10".into(), eve), ("41".into(), ada), ("50".into(), cyd)]);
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
    db.close()?;

    // The pool starts empty, so the disk sees every page that a query needs.
    let disk = CountingDisk::default();
    let db = DatabaseOptions::new().disk(Arc::new(disk.clone())).open(&folder)?;
    let table = db.begin_read()?.table("employees")?;
    let query = Query::new().filter(Condition::new("id", Comparison::Eq, 12_345));
    for (query, expected) in [(query.clone(), 1..=10), (query.no_index(), 100..=1000)] {
        let before = disk.reads();
        assert_eq!(rows(&table, &query)?, ["12345 someone 45 177.8"]);
        let pages = disk.reads() - before;
        assert!(expected.contains(&pages), "{pages} pages were read, not {expected:?}");
    }
    Ok(())
}

#[rstest]
fn case_11_a_rollback_restores_rows_and_indexes_4pts(folder: TempDir) -> Outcome {
    let db = Database::create(&folder)?;
    let tx = db.begin_write()?;
    let (mut table, [ada, bob, _, dee]) = employees(&tx)?;
    table.create_index("age")?;
    tx.commit()?;

    let tx = db.begin_write()?;
    assert_eq!(tx.table("employees")?.delete_where(&age(Comparison::Gt, 20))?, 2);
    tx.roll_back();

    let table = db.begin_read()?.table("employees")?;
    assert_eq!(names(&table, age(Comparison::Gt, 20))?, "ada bob");
    assert_eq!(indexed_ages(&table)?, [("20".into(), dee), ("30".into(), bob), ("40".into(), ada)]);
    Ok(())
}
