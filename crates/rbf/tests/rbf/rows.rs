//! The row format, and scans with conditions and projections.

use fastrand::Rng;
use rbf::Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
use rbf::{Condition, Field, FieldType, MAX_FIELDS, Row, RowBuilder};
use rstest::rstest;

use crate::{random_bytes, unlogged};

const TYPES: [FieldType; 4] =
    [FieldType::Int, FieldType::Real, FieldType::Real32, FieldType::Bytes];

#[test]
fn a_row_is_laid_out_as_documented() {
    let fields = [Field::Int(-129), Field::Null, Field::Bytes(b"\xff")];
    assert_eq!(RowBuilder::new().build(5, fields), [0x7f, 0xff, 0xff, 2, 2, 3, 0b010, 3, 0, 5, 0]);
}

#[rstest]
fn every_field_reads_back(
    #[values((0, 0), (9, 20), (9, 300), (9, 70_000), (MAX_FIELDS, 2))] shape: (usize, usize),
) {
    let (count, longest) = shape;
    let (mut rng, mut builder) = (Rng::with_seed(1), RowBuilder::new());
    let bytes = random_bytes(&mut rng, longest);
    for _ in 0..20_000 / (count + 20) {
        let fields: Vec<_> = (0..count)
            .map(|at| match TYPES[at % 4] {
                _ if rng.u8(..5) == 0 => Field::Null,
                FieldType::Int => Field::Int(rng.i64(..) >> rng.u8(..64)),
                FieldType::Real => Field::Real(rng.f64()),
                FieldType::Real32 => Field::Real32(rng.f32()),
                _ => Field::Bytes(&bytes[..rng.usize(..=longest)]),
            })
            .collect();
        let row = Row::parse(builder.build(7, fields.iter().copied())).unwrap();
        assert_eq!((row.schema_version(), row.field_count()), (7, count));
        let read = (0..=count).map(|at| row.get(at, TYPES[at % 4]).unwrap());
        assert!(read.eq(fields.into_iter().chain([Field::Null])));
    }
}

#[test]
fn mutated_rows_never_panic() {
    let (mut rng, mut builder) = (Rng::with_seed(1), RowBuilder::new());
    let fields = [Field::Int(1 << 40), Field::Real(0.5), Field::Null, Field::Bytes(b"some text")];
    let sample = builder.build(0, fields).to_vec();
    let mut refused = 0;
    for _ in 0..50_000 {
        let mut record = sample[rng.usize(..sample.len()) * usize::from(rng.bool())..].to_vec();
        let at = rng.usize(record.len().saturating_sub(10)..record.len());
        record[at] = rng.u8(..);
        let outcome = Row::parse(&record).and_then(|row| {
            (0..12).try_for_each(|at| row.get(at, TYPES[at % 4]).map(drop))?;
            row.project(&[3, 0, 20], &mut builder).map(drop)
        });
        refused += usize::from(outcome.is_err());
    }
    assert!(refused > 10_000);
}

#[rstest]
#[case(Condition::new(1, Eq, Field::Real32(0.0)), &[1])]
#[case(Condition::new(1, Ne, Field::Real32(0.0)), &[0, 3])]
#[case(Condition::new(1, Gt, Field::Real32(f32::INFINITY)), &[3])]
#[case(Condition::new(0, Le, Field::Int(1)), &[0, 1])]
#[case(Condition::new(2, Ge, Field::Bytes(b"\x80")), &[2])]
#[case(Condition::new(2, Lt, Field::Bytes(b"ab")), &[0, 1])]
#[case(Condition::new(0, Ne, Field::Null), &[])]
#[case(Condition::is_null(2), &[3])]
#[case(Condition::is_not_null(1), &[0, 1, 3])]
fn a_scan_tests_a_field_that_it_does_not_project(
    #[case] condition: Condition,
    #[case] expected: &[i64],
) {
    let (file, _pool, _folder) = unlogged(512, 2);
    let rows: [&[Field]; 4] = [
        &[Field::Int(0), Field::Real32(-1.5), Field::Bytes(b"")],
        &[Field::Int(1), Field::Real32(-0.0), Field::Bytes(b"a")],
        &[Field::Int(2), Field::Null, Field::Bytes(&[0xff; 2000])],
        // From before the last column was added.
        &[Field::Int(3), Field::Real32(f32::NAN)],
    ];
    for row in rows {
        file.insert(RowBuilder::new().build(0, row.iter().copied())).unwrap();
    }
    let found = file.scan().matching(condition).project([9, 0]).map(|record| record.unwrap().1);
    let projected = |&id| RowBuilder::new().build(0, [Field::Null, Field::Int(id)]).to_vec();
    assert!(found.eq(expected.iter().map(projected)));
}
