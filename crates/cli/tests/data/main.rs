//! Known answers on public data sets, in the folder that `PAGEWOOD_DATA` names.
//!
//! | Files | Repository on GitHub |
//! | --- | --- |
//! | `zipcodes.csv`, `birdstrikes.csv` | `vega/vega-datasets` at cad8557, in `data/` |
//! | `world-cities.csv` | `datasets/world-cities` at 49974c6, in `data/` |
//! | `csv-spectrum/` | `maxogden/csv-spectrum` at b251546 |

#[path = "../command/sandbox.rs"]
#[allow(dead_code, reason = "the other test binary uses the rest")]
mod sandbox;

use std::path::Path;
use std::{env, fs};

use rstest::rstest;
use sandbox::{Sandbox, quote};
use serde_json::Value;

fn read(name: &str) -> Vec<u8> {
    let path = Path::new(&env::var_os("PAGEWOOD_DATA").expect("PAGEWOOD_DATA is set")).join(name);
    fs::read(&path).unwrap_or_else(|cause| panic!("{} is needed: {cause}", path.display()))
}

/// Each answer must come out before there is an index, from the index, and with `--no-index`.
fn assert_answers(file: &str, rows: u64, answers: &[(&str, &[&str], u64)]) {
    let sandbox = Sandbox::with(read(file), "");
    assert_eq!(sandbox.count(""), rows);
    for (column, tests, expected) in answers {
        let flag = |test: &&str| format!("--where {} ", quote(&format!("{column} {test}")));
        let flags: String = tests.iter().map(flag).collect();
        let sorted_rows = |extra: &str| {
            let mut rows: Vec<_> =
                sandbox.scan(&format!("{flags}{extra}")).lines().map(String::from).collect();
            rows.sort();
            rows
        };
        assert_eq!(sandbox.count(&flags), *expected, "{flags}");
        sandbox.run(&format!("index db t {} --rebuild", quote(column))).ok();
        assert_eq!(sandbox.count(&flags), *expected, "{flags}");
        assert_eq!(sandbox.count(&format!("{flags} --no-index")), *expected, "{flags}");
        assert_eq!(sorted_rows("").len() as u64, expected + 1, "{flags}");
        assert_eq!(sorted_rows(""), sorted_rows("--no-index"), "{flags}");
        if tests != &["is null"] {
            sandbox.run(&format!("scan db t {flags} --count --explain")).ok().says(&["index"]);
        }
    }
    sandbox.assert_sound();
}

#[test]
fn zip_codes() {
    assert_answers(
        "zipcodes.csv",
        42_049,
        &[
            ("longitude", &[">= -75", "<= -73"], 2209),
            ("state", &["= TX"], 2670),
            ("zip_code", &[">= 00500", "<= 00999"], 195),
            ("latitude", &["= 33.786594"], 452),
            ("longitude", &["> 0"], 31),
            ("city", &["^= 'New '"], 581),
        ],
    );
}

#[test]
fn bird_strikes() {
    assert_answers(
        "birdstrikes.csv",
        10_000,
        &[
            ("Cost Total $", &["= 0"], 9791),
            ("Speed IAS in knots", &["is null"], 2836),
            ("Speed IAS in knots", &["< 100"], 291),
            ("Speed IAS in knots", &["> 300"], 20),
            ("Speed IAS in knots", &["= 0"], 19),
            ("Effect Amount of damage", &["= None"], 8939),
            ("Flight Date", &[">= 1995-01-01", "<= 1995-12-31"], 713),
        ],
    );
}

#[test]
fn world_cities() {
    assert_answers(
        "world-cities.csv",
        34_032,
        &[
            ("country", &["= India"], 3780),
            ("name", &["^= 'San '"], 355),
            ("subcountry", &["is null"], 123),
            ("country", &["= Korea, Republic of"], 147),
            ("name", &["= Nan"], 1),
            ("geonameid", &[">= 1000000", "<= 1999999"], 8541),
        ],
    );
}

#[test]
fn a_point_query_on_a_zip_code_reads_at_most_12_pages() {
    let sandbox = Sandbox::with(read("zipcodes.csv"), "--index zip_code");
    for (zip_code, city) in [("00501", "Holtsville"), ("60601", "Chicago"), ("99950", "Ketchikan")]
    {
        let found = sandbox
            .run(&format!("scan db t --where zip_code={zip_code} --columns city --explain"))
            .ok();
        assert_eq!(found.stdout, format!("city\n{city}\n"));
        assert!(found.pages_read() <= 12, "{}", found.stderr);
    }
}

#[rstest]
fn csv_spectrum(
    #[values(
        "comma_in_quotes",
        "empty",
        "empty_crlf",
        "escaped_quotes",
        "json",
        "newlines",
        "newlines_crlf",
        "quotes_and_newlines",
        "simple",
        "simple_crlf",
        "utf8"
    )]
    name: &str,
) {
    let file = read(&format!("csv-spectrum/csvs/{name}.csv"));
    let expected: Value =
        serde_json::from_slice(&read(&format!("csv-spectrum/json/{name}.json"))).unwrap();
    let names = expected[0].as_object().unwrap().keys();
    let as_text: String = names.map(|name| format!("--type {name}=text ")).collect();
    assert_eq!(Sandbox::with(&file, &as_text).rows(""), expected);

    // With its types inferred, the table has the same values, as numbers and nulls where they are.
    let mut inferred = Sandbox::with(&file, "").rows("");
    for row in inferred.as_array_mut().unwrap() {
        for value in row.as_object_mut().unwrap().values_mut().filter(|value| !value.is_string()) {
            *value = if value.is_null() { "".into() } else { value.to_string().into() };
        }
    }
    assert_eq!(inferred, expected);
}
