//! Imports a CSV file, and then merges a file of JSON Lines into the same table.
//!
//! `cargo run --example import_file --features import`

use std::error::Error;
use std::fs::{self, File};

use pagewood::import::{ColumnReport, FieldType, Import, Mode, Options};
use pagewood::{Database, Value};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("prices.csv");
    fs::write(
        &path,
        "Price list\n\nsku;price;since\n007;1.299,00 €;31.01.2024\n042;4,50 €;01.02.2024\n",
    )?;
    let db = Database::create(folder.path().join("shop.db"))?;

    // The title, the delimiter, the decimal comma and the order of the dates are all detected.
    let mut options = Options::default();
    options.types.push(("price".into(), FieldType::Money));
    // This reads the whole file, so a bad one is refused before any transaction begins.
    let import = Import::new(File::open(&path)?, &options)?;
    let tx = db.begin_write()?;
    let report = import.store(&tx, "prices")?;
    for ColumnReport { column, nulls, .. } in &report.columns {
        println!("{}: {}, with {nulls} nulls", column.name(), column.column_type());
    }
    report.notes.iter().for_each(|note| println!("note: {note}"));

    // Any reader will do, and both imports are one transaction.
    let changes = br#"{"sku": "042", "price": 4.75} {"sku": "100", "price": 12}"#;
    let mut options = Options::default();
    options.mode = Mode::Upsert(vec!["sku".into()]);
    let report = Import::from_stream(&changes[..], &options)?.store(&tx, "prices")?;
    assert_eq!((report.updated, report.table_rows), (1, 3));
    tx.commit()?;

    let prices = db.begin_read()?.table("prices")?;
    let row = prices.range("sku", "042"..="042")?.next().ok_or("no such row")??;
    assert_eq!((row.get(1), row.get(2).to_string()), (Value::Real(4.75), "2024-02-01".into()));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
