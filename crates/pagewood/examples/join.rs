//! The start of a query layer, on the public API alone: an index nested-loop join with a filter.
//!
//! ```sql
//! SELECT name, amount FROM customers JOIN orders ON orders.customer = customers.id
//! WHERE city = 'Oslo' AND amount >= 900
//! ```

use std::error::Error;

use pagewood::{
    ColumnType, Comparison, Condition, Database, Query, Result, Row, Scan, Schema, Table,
};

const CUSTOMERS: i64 = 1_000;
const ORDERS: i64 = 20_000;

/// Pairs each outer row with the inner rows that have its first value in `inner_column`.
struct Join {
    outer: Scan,
    inner: Table,
    inner_column: &'static str,
    inner_query: Query,
    /// The outer row, and the scan of its partners.
    current: Option<(Row, Scan)>,
}

impl Join {
    fn next_pair(&mut self) -> Result<Option<(Row, Row)>> {
        loop {
            if let Some((outer, partners)) = &mut self.current
                && let Some(inner) = partners.next().transpose()?
            {
                return Ok(Some((outer.clone(), inner)));
            }
            let Some(outer) = self.outer.next().transpose()? else { return Ok(None) };
            let equal = Condition::new(self.inner_column, Comparison::Eq, outer.get(0));
            let partners = self.inner.scan(&self.inner_query.clone().filter(equal))?;
            assert_eq!(partners.plan().index(), Some(self.inner_column));
            self.current = Some((outer, partners));
        }
    }
}

impl Iterator for Join {
    type Item = Result<(Row, Row)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_pair().transpose()
    }
}

fn city(customer: i64) -> &'static str {
    if customer % 50 == 0 { "Oslo" } else { "Lima" }
}

/// The customer and the amount of each order.
fn orders() -> impl Iterator<Item = (i64, i64)> {
    (0..ORDERS).map(|order| (order * 7 % CUSTOMERS, order * 37 % 997))
}

fn fill(db: &Database) -> Result<()> {
    use ColumnType::{Int, Text};
    let tx = db.begin_write()?;
    let schema = Schema::new([("id", Int), ("name", Text), ("city", Text)])?;
    let mut table = tx.create_table("customers", schema)?;
    for id in 0..CUSTOMERS {
        table.insert(&[id.into(), (&format!("customer {id}")).into(), city(id).into()])?;
    }
    let mut table =
        tx.create_table("orders", Schema::new([("customer", Int), ("amount", Int)])?)?;
    table.load(|loader| {
        orders().try_for_each(|(id, amount)| loader.push([id.into(), amount.into()]).map(drop))
    })?;
    table.create_index("customer")?;
    tx.commit()
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let db = Database::create(folder.path())?;
    fill(&db)?;

    let snapshot = db.begin_read()?;
    let in_oslo = Query::new().filter(Condition::new("city", Comparison::Eq, "Oslo"));
    let large = Query::new().filter(Condition::new("amount", Comparison::Ge, 900));
    let join = Join {
        outer: snapshot.table("customers")?.scan(&in_oslo.columns(["id", "name"]))?,
        inner: snapshot.table("orders")?,
        inner_column: "customer",
        inner_query: large.columns(["amount"]),
        current: None,
    };
    // Tables and scans own their snapshot, so an operator can move to another thread.
    let worker = std::thread::spawn(move || join.collect::<Result<Vec<_>>>());
    let pairs = worker.join().expect("the join does not panic")?;

    let mut lines: Vec<_> = pairs
        .iter()
        .map(|(customer, order)| format!("{}: {}", customer.get(1), order.get(0)))
        .collect();
    let mut expected: Vec<_> = orders()
        .filter(|&(id, amount)| city(id) == "Oslo" && amount >= 900)
        .map(|(id, amount)| format!("customer {id}: {amount}"))
        .collect();
    lines.sort();
    expected.sort();
    println!("{}", lines.join("\n"));
    assert!(!lines.is_empty() && lines == expected);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
