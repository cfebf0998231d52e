//! The query engine's operators, against plain loops and against their budgets.

use std::cmp::Ordering;
use std::fs;

use courses::cs222::qe::{
    Aggregate, AggregateOp, BnlJoin, Condition, GhJoin, IndexScan, InlJoin, Operator, Project,
    Rescan, TableScan, Tuple,
};
use courses::cs222::{AttrType, Attribute, PAGE_SIZE, RelationManager, encode_record};
use courses::{CompOp, ErrorKind, Result, Value};
use rstest::rstest;

use crate::{Folder, folder, int, refusal, varchar};

/// An operator whose tuples come from a closure.
struct Generated<F>(Vec<Attribute>, F);

impl<F: FnMut() -> Option<Tuple>> Operator for Generated<F> {
    fn attributes(&self) -> &[Attribute] {
        &self.0
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        Ok(self.1())
    }
}

fn listed<T: IntoIterator<Item = Tuple>>(
    attributes: &[Attribute],
    tuples: T,
) -> impl Operator + use<T> {
    let mut tuples = tuples.into_iter();
    Generated(attributes.to_vec(), move || tuples.next())
}

/// As bytes, so that NaN equals itself, and in order.
fn sorted(tuples: impl Iterator<Item = Tuple>) -> Vec<Vec<u8>> {
    let mut records: Vec<_> = tuples.map(|tuple| encode_record(&tuple)).collect();
    records.sort();
    records
}

fn results(mut operator: impl Operator) -> Vec<Vec<u8>> {
    let all = sorted(std::iter::from_fn(|| operator.next_tuple().unwrap()));
    assert!(operator.next_tuple().unwrap().is_none());
    all
}

/// Each key comes with its rank, by which the loops compare.
#[rstest]
#[case(AttrType::Int, [i32::MIN, -1, 0, 0, 300].map(Value::Int))]
#[case(AttrType::Real, [f32::NEG_INFINITY, -1.5, -0.0, 0.0, f32::NAN].map(Value::Real))]
#[case(AttrType::VarChar, ["", "a", "ab", "ab", "é"].map(Value::from))]
fn every_join_agrees_with_two_loops(
    folder: Folder,
    #[case] key_type: AttrType,
    #[case] keys: [Value; 5],
) {
    let (rm, mut random) = (RelationManager::new(folder.path("")), fastrand::Rng::with_seed(8));
    rm.create_catalog().unwrap();
    let ranked: Vec<_> =
        keys.into_iter().zip([0, 1, 2, 2, 3].map(Some)).chain([(Value::Null, None)]).collect();
    let [left, right] = ["l", "r"].map(|table| {
        rm.create_table(table, &[varchar("pad"), Attribute::new("key", key_type, 4)]).unwrap();
        rm.create_index(table, "key").unwrap();
        // Some tuples are longer than a page.
        let row = |number| {
            let (key, rank) = random.choice(&ranked).unwrap().clone();
            let row = vec![vec![number; if number % 16 == 0 { 5000 } else { 300 }].into(), key];
            rm.insert_tuple(table, &row).map(|_| (row, rank)).unwrap()
        };
        (0..40).map(row).collect::<Vec<_>>()
    });
    let scan = |table| TableScan::new(&rm, table).unwrap();
    let pairs = || left.iter().flat_map(|left| right.iter().map(move |right| (left, right)));
    let ops = [
        (CompOp::Eq, Ordering::is_eq as fn(_) -> _),
        (CompOp::Ne, Ordering::is_ne),
        (CompOp::Lt, Ordering::is_lt),
        (CompOp::Le, Ordering::is_le),
        (CompOp::Gt, Ordering::is_gt),
        (CompOp::Ge, Ordering::is_ge),
    ];
    for (op, holds) in ops {
        let on = Condition::attributes("l.key", op, "r.key");
        let matching = pairs()
            .filter(|(left, right)| left.1.zip(right.1).is_some_and(|(a, b)| holds(a.cmp(&b))));
        let expected = sorted(matching.map(|(left, right)| [&left.0[..], &right.0].concat()));
        let index = IndexScan::new(&rm, "r", "key").unwrap();
        assert!(results(InlJoin::new(scan("l"), index, &on).unwrap()) == expected, "{op:?}");
        for size in [0, 1, 3, 100] {
            assert!(
                results(BnlJoin::new(scan("l"), scan("r"), &on, size).unwrap()) == expected,
                "{op:?}"
            );
            match GhJoin::new(scan("l"), scan("r"), &on, size, folder.path("")) {
                Ok(join) => assert!(op == CompOp::Eq && results(join) == expected),
                Err(_) => assert!(op != CompOp::Eq || size == 0),
            }
        }
    }
    let always = Condition::attributes("", CompOp::NoOp, "");
    assert_eq!(results(BnlJoin::new(scan("l"), scan("r"), &always, 1).unwrap()).len(), 1600);
}

#[rstest]
fn a_grace_join_holds_back_one_page_for_each_partition(folder: Folder) {
    let sizes = || {
        fs::read_dir(folder.path("")).unwrap().map(|file| file.unwrap().metadata().unwrap().len())
    };
    let (mut given, mut most_held) = (0, 0);
    let left = (0..3000).map(|n| vec![n.into(), vec![0; 91].into()]).inspect(|_| {
        most_held = most_held.max(given - sizes().sum::<u64>());
        given += 100;
    });
    let left = listed(&[int("a"), varchar("pad")], left);
    let right = listed(&[int("b")], [vec![7.into()]]);
    let on = Condition::attributes("a", CompOp::Eq, "b");
    let mut join = GhJoin::new(left, right, &on, 5, folder.path("")).unwrap();
    assert_eq!(results(&mut join).len(), 1);
    assert_eq!(sizes().filter(|size| (50_000..70_000).contains(size)).count(), 5);
    drop(join);
    assert!((1..=5 * PAGE_SIZE as u64).contains(&most_held), "{most_held}");
    assert_eq!(sizes().count(), 0);
}

#[rstest]
fn a_grace_join_takes_a_partition_that_exceeds_its_memory(folder: Folder) {
    let left =
        listed(&[int("a"), varchar("pad")], vec![vec![7.into(), vec![0; 1 << 20].into()]; 20]);
    let right = listed(&[int("b")], [7, 8, 7].map(|n| vec![n.into()]));
    let join =
        GhJoin::new(left, right, &Condition::attributes("a", CompOp::Eq, "b"), 2, folder.path(""));
    assert_eq!(results(Project::new(join.unwrap(), ["b"]).unwrap()).len(), 40);
}

#[test]
fn aggregates_round_once_and_group_equal_values() {
    let attributes = [Attribute::new("group", AttrType::Real, 4), int("n")];
    let rows = [(0.0, (1 << 24).into()), (-0.0, 1.into()), (0.0, 1.into()), (1.0, Value::Null)];
    let rows = rows.map(|(group, n)| vec![Value::Real(group), n]);
    let sums = Aggregate::grouped(listed(&attributes, rows), "n", "group", AggregateOp::Sum);
    let expected =
        [vec![Value::Real(0.0), Value::Real(16_777_218.0)], vec![Value::Real(1.0), Value::Null]];
    assert_eq!(results(sums.unwrap()), sorted(expected.into_iter()));
    let none = Aggregate::grouped(listed(&attributes, []), "n", "group", AggregateOp::Count);
    assert!(results(none.unwrap()).is_empty());
}

#[rstest]
fn an_input_that_breaks_its_promise_gets_an_error(folder: Folder) {
    for (tuple, kind) in
        [(vec![], ErrorKind::BadArgument), (vec!["7".into()], ErrorKind::TypeMismatch)]
    {
        let mut project = Project::new(listed(&[int("n")], [tuple]), ["n"]).unwrap();
        assert_eq!(refusal(project.next_tuple()), Some(kind));
    }
    let rm = RelationManager::new(folder.path(""));
    rm.create_catalog().unwrap();
    rm.create_table("t", &[int("n")]).unwrap();
    let mut scan = TableScan::new(&rm, "t").unwrap();
    rm.add_attribute("t", &int("m")).unwrap();
    assert_eq!(refusal(scan.rescan()), Some(ErrorKind::TypeMismatch));
}
