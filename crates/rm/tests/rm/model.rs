//! Random changes and queries on a table and on a map of its rows.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use fastrand::Rng;
use rm::{DatabaseOptions, Error, IndexSpec, Query, Rid, Source, Table, Transaction};
use rstest::rstest;

use crate::random::{COLUMNS, Dice, Owned, Question, borrowed, compare, spelled};
use crate::{assert_sound, create, rows};

#[derive(Clone, Default)]
struct Model {
    rows: BTreeMap<Rid, Vec<Owned>>,
    /// Whether each indexed column is unique.
    indexes: BTreeMap<usize, bool>,
}

impl Model {
    fn select(&self, question: &Question) -> Vec<Rid> {
        let mut found: Vec<_> = self.rows.iter().filter(|(_, row)| question.holds(row)).collect();
        if let Some(column) = question.order {
            found.sort_by(|a, b| {
                let (x, y) = (a.1[column].value(), b.1[column].value());
                let order = compare(x, y).unwrap_or(Ordering::Equal).then(a.0.cmp(b.0));
                x.is_null().cmp(&y.is_null()).then(if question.reverse {
                    order.reverse()
                } else {
                    order
                })
            });
        }
        found
            .iter()
            .map(|(rid, _)| **rid)
            .take(question.limit.unwrap_or(u64::MAX) as usize)
            .collect()
    }

    fn is_valid(&self) -> bool {
        self.indexes.iter().filter(|(_, unique)| **unique).all(|(&column, _)| {
            let values = self.rows.values().map(|row| row[column].value());
            let mut values: Vec<_> = values.filter(|value| !value.is_null()).collect();
            values.sort_by(|&a, &b| compare(a, b).unwrap());
            values.windows(2).all(|pair| compare(pair[0], pair[1]) == Some(Ordering::Less))
        })
    }

    /// Makes a change that the table made too, or checks that the table was right to refuse it.
    fn follow<T>(&mut self, outcome: rm::Result<T>, change: impl FnOnce(&mut Model, Option<T>)) {
        let (mut changed, was_accepted) = (self.clone(), outcome.is_ok());
        assert!(matches!(outcome, Ok(_) | Err(Error::Duplicate { .. })), "{:?}", outcome.err());
        change(&mut changed, outcome.ok());
        assert_eq!(was_accepted, changed.is_valid());
        if was_accepted {
            *self = changed;
        }
    }

    fn ask(&self, table: &Table<impl Source>, question: &Question) {
        let expected = self.select(question).into_iter();
        let expected: Vec<_> =
            expected.map(|rid| (rid, spelled(borrowed(&self.rows[&rid])))).collect();
        for query in [question.query(), question.query().no_index()] {
            assert!(question.normalised(rows(table, &query)) == expected, "{query:?}");
            assert_eq!(table.count(&query).unwrap(), expected.len() as u64, "{query:?}");
        }
    }
}

fn change(table: &mut Table<&Transaction>, model: &mut Model, dice: &mut Dice) {
    let existing = dice.rng.choice(model.rows.keys().copied());
    let (row, column) = (dice.row(), dice.column());
    let name = COLUMNS[column].0;
    let some_rows = if dice.rng.bool() {
        dice.conditions(2)
    } else {
        Question { order: Some(dice.column()), limit: Some(dice.rng.u64(..4)), ..dice.question() }
    };
    match (dice.rng.u8(..40), existing) {
        (0..5, Some(rid)) => model.follow(table.update(rid, &borrowed(&row)), |model, _| {
            model.rows.insert(rid, row.clone());
        }),
        (5..7, Some(rid)) => {
            table.delete(rid).unwrap();
            model.rows.remove(&rid);
        }
        (7..11, _) => {
            let (rids, columns) = (model.select(&some_rows), [column, dice.column()]);
            let changes = columns.map(|column| (COLUMNS[column].0, row[column].value()));
            model.follow(table.update_where(&some_rows.query(), &changes), |model, count| {
                assert!(count.is_none_or(|count| count == rids.len() as u64));
                for (rid, column) in rids.iter().flat_map(|rid| columns.map(|column| (rid, column)))
                {
                    model.rows.get_mut(rid).unwrap()[column] = row[column].clone();
                }
            });
        }
        (11, _) => {
            let rids = model.select(&some_rows);
            assert_eq!(table.delete_where(&some_rows.query()).unwrap(), rids.len() as u64);
            model.rows.retain(|rid, _| !rids.contains(rid));
        }
        (12, _) if model.indexes.remove(&column).is_some() => table.drop_index(name).unwrap(),
        (12..14, _) if !model.indexes.contains_key(&column) => {
            let unique = dice.rng.bool();
            let spec = IndexSpec::new().unique(unique);
            let spec = if dice.rng.bool() { spec } else { spec.node_keys(dice.rng.usize(2..16)) };
            model.follow(table.create_index_with(name, spec), |model, _| {
                model.indexes.insert(column, unique);
            });
        }
        _ => model.follow(table.insert(&borrowed(&row)), |model, rid| {
            assert!(model.rows.insert(rid.unwrap_or(Rid::MAX), row.clone()).is_none());
        }),
    }
}

#[rstest]
#[case(512, 1)]
#[case(512, 2)]
#[case(4096, 3)]
#[case(32_768, 4)]
fn a_table_acts_as_a_map_of_rows(#[case] page_size: usize, #[case] seed: u64) {
    let folder = tempfile::tempdir().unwrap();
    let options = DatabaseOptions::new().page_size(page_size).memory(16 * page_size);
    let mut dice = Dice { rng: Rng::with_seed(seed), with_nan: true };
    let mut committed = Model { indexes: [(4, true)].into(), ..Model::default() };
    for round in 0..8 {
        let db = options.create(folder.path()).unwrap();
        if round == 0 {
            let tx = db.begin_write().unwrap();
            create(&tx, &COLUMNS).create_index_with("u", IndexSpec::new().unique(true)).unwrap();
            tx.commit().unwrap();
        }
        let (before, mut model) = (db.begin_read().unwrap(), committed.clone());
        let tx = db.begin_write().unwrap();
        // Each handle must notice the indexes that the other makes and drops.
        let mut handles = [tx.table("t").unwrap(), tx.table("T").unwrap()];
        for step in 0..80 {
            change(&mut handles[step % 2], &mut model, &mut dice);
            model.ask(&handles[0], &dice.question());
        }
        let keep = dice.rng.u8(..5) > 0;
        if keep {
            tx.commit().unwrap()
        } else {
            tx.roll_back()
        }
        committed.ask(&before.table("t").unwrap(), &dice.question());
        if keep {
            committed = model;
        }
        if round % 4 == 3 {
            db.compact().unwrap();
            let rids = rows(&db.begin_read().unwrap().table("t").unwrap(), &Query::new());
            assert_eq!(rids.len(), committed.rows.len());
            committed.rows =
                rids.iter().map(rm::Row::rid).zip(committed.rows.into_values()).collect();
        }
        let table = db.begin_read().unwrap().table("t").unwrap();
        (0..30).for_each(|_| committed.ask(&table, &dice.question()));
        assert_sound(&db);
    }
}
