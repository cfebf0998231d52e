//! Timestamps, the conversions of values, and structs.

use std::collections::HashSet;
use std::ops::Bound;

use rm::ColumnType::{Blob, Bool, Date, Int, Real, Text};
use rm::{Column, ColumnType, Error, IndexSpec, OwnedValue, Query, Schema, Timestamp, Value};
use rstest::rstest;
use serde::{Deserialize, Serialize};

use crate::{Fixture, create, printed, rows};

#[rstest]
#[case(&["2013-07-04T09:00:00", "0000-01-01T00:00:00", "9999-12-31T23:59:59"])]
#[case(&["2013-07-04 09:00", "1969-12-31 23:59"])]
#[case(&["2013-07-04T09:00:00.000Z", "2013-07-04T09:00:00.120Z"])]
#[case(&["2013-07-04 09:00:00.120000+00:00", "2013-07-04 09:00:00-05:30"])]
#[case(&["2013-07-04 09:00:00.5+02", "2013-07-04 09:00:00+05:45", "2013-07-04 09:00:00.123+00"])]
#[case(&["2013-07-04T09:00:00+0100", "2013-07-04T09:00:00-0030"])]
#[case(&["2013-07-04T09:00:00Z", "9999-12-31T23:59:59.999999-23:59"])]
fn a_column_of_timestamps_prints_as_it_was_written(#[case] texts: &[&str]) {
    let parsed: Vec<_> = texts.iter().map(|text| Timestamp::parse_iso(text).unwrap()).collect();
    let spelling = parsed.iter().map(|parsed| parsed.1).reduce(|a, b| a.merge(b)).unwrap();
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let column = Column::new("at", ColumnType::Timestamp).spelled(spelling);
        let mut table = tx.create_table("t", Schema::from_columns([column]).unwrap()).unwrap();
        parsed.iter().for_each(|parsed| _ = table.insert(&[parsed.0.into()]).unwrap());
    });
    let copy = fixture.folder.path().join("copy");
    fixture.db.backup(&copy).unwrap();
    let table = rm::Database::open(copy).unwrap().begin_read().unwrap().table("t").unwrap();
    let spelling = table.column("at").unwrap().spelling();
    let print = |row: &rm::Row| row.field::<Timestamp>("at").unwrap().spelled(spelling).to_string();
    assert_eq!(Vec::from_iter(rows(&table, &Query::new()).iter().map(print)), texts);
}

#[test]
fn only_real_instants_are_timestamps() {
    for text in [
        "",
        "2013-7",
        "2013-02-29",
        "2013-07-04T24:00",
        "2013-07-04T09:00:60",
        "2013-07-04T09:00:00.1234567",
        "2013-07-04T09:00+24:00",
        "2013-07-04T09:00+1",
        "2013-07-04T09:00+01:60",
        "2013-07-04Z",
        "2013-07-04T09:00 ",
        "20130704",
        "2013-07-04é",
    ] {
        assert!(matches!(text.parse::<Timestamp>(), Err(Error::BadTimestamp { .. })), "{text}");
    }
    assert_eq!(Timestamp::parse_iso("2013-07-04"), None);
    assert_eq!(Timestamp::from_micros(i64::MAX, Some(1)), None);
    assert_eq!("1970-01-01T01:00:01+01:00".parse::<Timestamp>().unwrap().micros(), 1_000_000);
}

#[rstest]
#[case("2013", "2013", Some("2014"))]
#[case("201", "2010", Some("2020"))]
#[case("2013-12", "2013-12", Some("2014"))]
#[case("2013-1", "2013-10", Some("2014"))]
#[case("2013-02-2", "2013-02-20", Some("2013-03"))]
#[case("2013-12-31T", "2013-12-31", Some("2014"))]
#[case("2013-07-04 2", "2013-07-04T20", Some("2013-07-05"))]
#[case("2013-07-04T09:59+02:00", "2013-07-04T07:59", Some("2013-07-04T08"))]
#[case("2013-07-04T09:00:00.9", "2013-07-04T09:00:00.9", Some("2013-07-04T09:00:01"))]
#[case("9999", "9999", None)]
#[case("", "0000", None)]
fn a_beginning_stands_for_a_period(
    #[case] text: &str,
    #[case] start: &str,
    #[case] end: Option<&str>,
) {
    let end = end.map_or(Bound::Unbounded, |end| Bound::Excluded(end.parse().unwrap()));
    assert_eq!(Timestamp::period(text), Some((start.parse().unwrap(), end)));
}

#[test]
fn timestamps_sort_by_instant_and_keep_their_offsets() {
    let texts = ["2024-01-31T10:30:00+02:00", "2024-01-31T09:00:00Z", "2024-01-31T04:30:00-05:00"];
    let values = texts.iter().rev().map(|text| text.parse::<Timestamp>().unwrap());
    let fixture = Fixture::of_values(ColumnType::Timestamp, values);
    assert_eq!(printed(&fixture.table(), &Query::new().columns(["v"]).order_by("v")), texts);
}

#[test]
fn owned_values_are_equal_as_keys_are() {
    let values = [0.0, -0.0, f64::NAN, -f64::NAN].map(Value::from);
    let others = [0.into(), false.into(), "".into(), b"".into(), Value::Null, None::<u8>.into()];
    let distinct: HashSet<OwnedValue> = values.into_iter().chain(others).map(Into::into).collect();
    assert_eq!(distinct.len(), 7);
    assert!(OwnedValue::Real(f64::INFINITY) < OwnedValue::Real(f64::NAN));
    assert_eq!(Value::from(&[0, 171]).to_string(), "\\x00ab");
    assert!(Value::try_from(u64::MAX).is_err());
}

#[test]
fn a_field_of_the_wrong_name_or_type_is_an_error_that_names_it() {
    let fixture = Fixture::of_values(Int, [300]);
    let row = &rows(&fixture.table(), &Query::new())[0];
    assert_eq!((row.field::<u16>("V").unwrap(), row.field::<f64>("v").unwrap()), (300, 300.0));
    assert_eq!(
        row.field::<u8>("v").unwrap_err().to_string(),
        "column \"v\": 300 cannot be read as u8"
    );
    assert!(matches!(row.field::<i64>("w"), Err(Error::NoSuchField { .. })));
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum State {
    Ready,
    Done,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Job<'a> {
    id: Option<u64>,
    name: &'a str,
    state: State,
    weight: f32,
    urgent: bool,
    day: rm::Date,
    at: Timestamp,
    payload: Vec<u8>,
}

#[test]
fn structs_go_into_rows_and_come_back() {
    let (day, at) = ("2024-01-31".parse().unwrap(), "2024-01-31T09:00+01:00".parse().unwrap());
    let payload = vec![0, 255];
    let job = Job {
        id: None,
        name: "a",
        state: State::Ready,
        weight: 0.5,
        urgent: true,
        day,
        at,
        payload,
    };
    Fixture::new().commit(|tx| {
        let plain =
            [("Name", Text), ("state", Text), ("weight", Real), ("urgent", Bool), ("day", Date)];
        let others = [("at", ColumnType::Timestamp), ("payload", Blob), ("note", Text)];
        let mut table = create(tx, &[&plain[..], &others].concat());
        table.add_column(Column::new("id", Int).auto_increment()).unwrap();
        table.create_index_with("name", IndexSpec::new().unique(true)).unwrap();
        let rid = table.insert_struct(&job).unwrap();
        let done = Job { state: State::Done, ..job.clone() };
        assert_eq!(table.upsert_struct(["name"], &done).unwrap().rid(), rid);
        let row = table.get(rid).unwrap();
        assert_eq!(row.deserialize::<Job>().unwrap(), Job { id: Some(1), ..done });
        assert_eq!(row.deserialize::<(&str, State)>().unwrap(), ("a", State::Done));

        let wrong = row.deserialize::<(&str, u8)>().unwrap_err().to_string();
        assert!(wrong.starts_with("column \"state\": invalid type"), "{wrong}");
        let large = table.update_struct(rid, &Job { id: Some(u64::MAX), ..job }).unwrap_err();
        assert!(large.to_string().starts_with("column \"id\": no column can hold 1844"), "{large}");
        assert!(matches!(table.insert_struct(&7), Err(Error::Conversion { column: None, .. })));
    });
}
