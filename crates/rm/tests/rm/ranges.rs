//! `Table::range` and `Table::lookup`, which take short cuts past the planner.

use std::collections::VecDeque;
use std::ops::Bound::{Excluded, Included, Unbounded};

use fastrand::Rng;
use rm::ColumnType::{Int, Text};
use rm::Comparison::{Eq, Ge, Gt, Le, Lt};
use rm::{Condition, DatabaseOptions, Error, IndexSpec, Query, Row, Value};

use crate::random::{COLUMNS, Dice, borrowed};
use crate::{Fixture, create, filter, load, rows};

#[test]
fn a_range_read_from_both_ends_gives_the_rows_of_its_query() {
    let mut dice = Dice { rng: Rng::with_seed(1), with_nan: true };
    let fixture = Fixture::with(&DatabaseOptions::new().page_size(512));
    fixture.commit(|tx| {
        let mut table = create(tx, &COLUMNS);
        (0..200).for_each(|_| _ = table.insert(&borrowed(&dice.row())).unwrap());
        COLUMNS.iter().skip(1).for_each(|(name, _)| table.create_index(name).unwrap());
    });
    let (table, mut longest) = (fixture.table(), 0);
    for _ in 0..1000 {
        let (name, column_type) = COLUMNS[dice.column()];
        let [low, high] = [(); 2].map(|()| dice.value(column_type));
        let mut query = Query::new().filter(Condition::is_not_null(name)).order_by(name).no_index();
        let bounds = [(&low, Ge, Gt), (&high, Le, Lt)].map(|(value, within, beyond)| {
            let (bound, comparison) = match dice.rng.u8(..3) {
                0 => (Included(value.value()), within),
                1 => (Excluded(value.value()), beyond),
                _ => return Unbounded,
            };
            query = query.clone().filter(Condition::new(name, comparison, value.value()));
            bound
        });
        let mut expected: VecDeque<_> = rows(&table, &query).iter().map(Row::rid).collect();
        let mut range = table.range::<Value>(name, (bounds[0], bounds[1])).unwrap();
        let share_from_back = dice.rng.u8(..=4);
        longest = longest.max(expected.len());
        for _ in 0..=expected.len() {
            let (found, wanted) = match dice.rng.u8(..4) < share_from_back {
                true => (range.next_back(), expected.pop_back()),
                false => (range.next(), expected.pop_front()),
            };
            assert_eq!(found.map(|row| row.unwrap().rid()), wanted, "{query:?}");
        }
    }
    assert!(longest > 100);
}

#[test]
fn a_range_in_a_transaction_follows_the_changes_under_it() {
    Fixture::of_values(Int, 0..6).commit(|tx| {
        let mut table = tx.table("t").unwrap();
        let mut range = table.range("v", 1..).unwrap().map(|row| row.unwrap().get(0).to_string());
        assert_eq!(range.next().unwrap(), "1");
        table.delete_where(&filter("v", Eq, 2)).unwrap();
        // The new row takes the RID of the deleted one, which the range has read ahead.
        table.insert(&[0.into()]).unwrap();
        assert_eq!(Vec::from_iter(range), ["3", "4", "5"]);

        table.rebuild_index("v").unwrap();
        table.rename_column("v", "w").unwrap();
        let first = table.range("w", 2.5..).unwrap().next().unwrap().unwrap();
        assert_eq!(table.range("w", 3..).unwrap().next().unwrap().unwrap(), first);
        assert_eq!(first.field::<i64>("w").unwrap(), 3);
        assert!(matches!(table.range("w", "a"..), Err(Error::WrongType { .. })));
    });
}

#[test]
fn a_lookup_allocates_nothing_but_its_row() {
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let mut table = create(tx, &[("shop", Int), ("sku", Text), ("note", Text)]);
        load(
            &mut table,
            (0..100).map(|shop| [shop.into(), "nail".into(), "of iron, small".into()]),
        );
        table.create_index_on(["shop", "sku"], IndexSpec::new().unique(true)).unwrap();
    });
    let (by_key, mut row) = (fixture.table().lookup(["shop", "sku"]).unwrap(), Row::default());
    let key = |shop: i64| [shop.into(), "nail".into()];
    let mut reuse =
        || (0..100).for_each(|shop| assert!(by_key.get_into(&key(shop), &mut row).unwrap()));
    reuse();
    assert_eq!(allocation_counter::measure(reuse).count_total, 0);
    let fresh = allocation_counter::measure(|| assert!(by_key.get(&key(7)).unwrap().is_some()));
    assert_eq!(fresh.count_total, 2, "one for the values, and one for their texts");
}
