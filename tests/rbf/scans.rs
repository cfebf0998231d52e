//! Scanning a file, and the rows of typed fields that a scan can test and project.

use grading::{Outcome, Sandbox, sandbox};
use rbf::{Comparison, Condition, Field, FieldType, Row, RowBuilder};
use rstest::rstest;

use crate::{Records, assert_holds, create};

const NAME: usize = 0;
const AGE: usize = 1;

fn people(sandbox: &Sandbox) -> Outcome<Records> {
    let file = create(sandbox)?;
    let ages = [Field::Int(20), Field::Int(30), Field::Null, Field::Int(40)];
    for (name, age) in [b"a", b"b", b"c", b"d"].into_iter().zip(ages) {
        file.insert(RowBuilder::new().build(0, [Field::Bytes(name), age]))?;
    }
    Ok(file)
}

/// An empty string and a zero are values. Only a null is not.
#[rstest]
fn case_09_a_row_keeps_every_type_and_null_3pts() -> Outcome {
    let fields = [
        (Field::Int(-7), FieldType::Int),
        (Field::Int(0), FieldType::Int),
        (Field::Null, FieldType::Int),
        (Field::Real(177.8), FieldType::Real),
        (Field::Bytes(b"anteater"), FieldType::Bytes),
        (Field::Bytes(b""), FieldType::Bytes),
        (Field::Null, FieldType::Bytes),
    ];
    // Five times over, so that the null bitmap takes several bytes.
    let fields = fields.repeat(5);
    let mut builder = RowBuilder::new();
    let row = Row::parse(builder.build(0, fields.iter().map(|&(field, _)| field)))?;
    for (position, &(field, field_type)) in fields.iter().enumerate() {
        assert_eq!(row.get(position, field_type)?, field, "field {position}");
    }

    // The fields, their ends, the null bitmap, their number and the schema's version.
    let row = builder.build(9, [Field::Int(-2), Field::Null, Field::Bytes(b"ab")]);
    assert_eq!(row, [0xfe, b'a', b'b', 1, 1, 3, 0b010, 3, 0, 9, 0]);
    Ok(())
}

/// A moved record is in two places: its slot, and where its bytes are. Only the first may count.
#[rstest]
fn case_10_a_scan_gives_a_moved_record_once_4pts(sandbox: Sandbox) -> Outcome {
    let file = create(&sandbox)?;
    let mut expected = Vec::new();
    for byte in 0..200 {
        expected.push((file.insert(&[byte; 100])?, vec![byte; 100]));
    }
    for (rid, record) in expected.iter_mut().step_by(10) {
        record.resize(1500, 0);
        file.update(*rid, record)?;
    }
    assert!(file.scan().collect::<Result<Vec<_>, _>>()? == expected);
    assert_holds(&file, expected)
}

/// The age of c is null, so c passes no comparison, not even `Ne`.
#[rstest]
#[case(Comparison::Eq, "b")]
#[case(Comparison::Ne, "ad")]
#[case(Comparison::Lt, "a")]
#[case(Comparison::Le, "ab")]
#[case(Comparison::Gt, "d")]
#[case(Comparison::Ge, "bd")]
fn case_11_a_scan_filters_and_projects_3pts(
    sandbox: Sandbox,
    #[case] comparison: Comparison,
    #[case] expected: &str,
) -> Outcome {
    let file = people(&sandbox)?;
    let condition = Condition::new(AGE, comparison, Field::Int(30));
    let mut scan = file.scan().matching(condition).project([NAME]);
    let mut names = Vec::new();
    while let Some((_, record)) = scan.next_record()? {
        let row = Row::parse(record)?;
        assert_eq!(row.field_count(), 1);
        names.extend(row.bytes(0)?.unwrap_or_default());
    }
    assert_eq!(String::from_utf8(names)?, expected);
    Ok(())
}

#[rstest]
fn case_12_records_are_deleted_under_a_scan_3pts(#[with(4)] sandbox: Sandbox) -> Outcome {
    let file = create(&sandbox)?;
    let rids = (0..2000).map(|_| file.insert(&[0; 40])).collect::<Result<Vec<_>, _>>()?;
    let mut seen = Vec::new();
    for record in file.scan() {
        let (rid, _) = record?;
        file.delete(rid)?;
        seen.push(rid);
    }
    assert!(seen == rids, "the scan gave {} of {} records", seen.len(), rids.len());
    assert_eq!((file.scan().count(), sandbox.pool.pinned()), (0, 0));
    assert_holds(&file, [])
}
