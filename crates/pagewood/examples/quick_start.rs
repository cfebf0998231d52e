//! Creates a table, indexes it, changes it and queries it.

use std::error::Error;

use pagewood::{ColumnType, Comparison, Condition, Database, Date, IndexSpec, Query, Schema};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let db = Database::create(folder.path().join("shop.db"))?;

    // Everything in a transaction is committed together, or not at all.
    let tx = db.begin_write()?;
    let schema = Schema::new([
        ("id", ColumnType::Int),
        ("customer", ColumnType::Text),
        ("placed", ColumnType::Date),
        ("amount", ColumnType::Real),
    ])?;
    let mut orders = tx.create_table("orders", schema)?;
    orders.create_index_with("id", IndexSpec::new().unique(true))?;
    orders.create_index("customer")?;
    let day: Date = "2024-01-31".parse()?;
    for (id, customer, amount) in [(1, "ada", 12.5), (2, "grace", 80.0), (3, "alan", 7.25)] {
        orders.insert(&[id.into(), customer.into(), day.into(), amount.into()])?;
    }
    // A refused row changes nothing, and the transaction goes on.
    let again = orders.insert(&[1.into(), "edsger".into(), day.into(), 1.0.into()]);
    assert!(matches!(again, Err(pagewood::Error::Duplicate { .. })));
    tx.commit()?;

    // A snapshot keeps seeing the commit at which it began.
    let before = db.begin_read()?;
    let tx = db.begin_write()?;
    let small = Query::new().filter(Condition::new("amount", Comparison::Lt, 10));
    assert_eq!(tx.table("orders")?.delete_where(&small)?, 1);
    tx.commit()?;
    assert_eq!(db.begin_read()?.table("orders")?.len(), 2);

    let mut customers = Vec::new();
    for row in before.table("orders")?.range("customer", "a".."b")?.rev() {
        let row = row?;
        println!("{row:?}");
        customers.push(row.get(1).to_string());
    }
    assert_eq!(customers, ["alan", "ada"]);
    assert!(db.check().is_empty());
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
