//! Parquet, CSV and JSON, in and out.

use std::fs;

use crate::Fixture;

#[test]
fn every_type_comes_back_from_parquet() {
    let mut fixture = Fixture::new(
        r#"CREATE TABLE t (Id INT, "Unit Price" REAL, s TEXT, d DATE, at TIMESTAMP, zoned TIMESTAMP, b BOOL, x BLOB);
           INSERT INTO t VALUES
               (-9223372036854775808, 0.1, 'é', '0000-01-01', '9999-12-31 23:59:59.999999',
                '2024-01-31 09:00-05:30', true, X'00ff'),
               (1, 'inf', '', '2024-02-29', '1969-12-31 23:59:59.5', '1900-01-01 00:00-05:30', false, X''),
               (NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)"#,
    );
    assert_eq!(fixture.lines("COPY t TO '$DIR/T.parquet'"), ["3"]);
    assert_eq!(fixture.lines("CREATE TABLE u AS SELECT * FROM '$DIR/T.parquet'"), ["3"]);
    assert_eq!(fixture.lines("DESCRIBE u"), fixture.lines("DESCRIBE t"));
    let stored = |name| {
        let rows = fixture.db.begin_read().unwrap().table(name).unwrap().scan(&Default::default());
        format!("{:?}", rows.unwrap().collect::<Vec<_>>())
    };
    assert_eq!(stored("u"), stored("t"));
    assert_eq!(fixture.lines(r#"SELECT ID FROM '$DIR/T.parquet' WHERE "unit price" > 1"#), ["1"]);
    assert_eq!(fixture.lines(r#"SELECT count(*) FROM "$DIR/T.parquet""#), ["3"]);
    fixture.fails(r#"SELECT 1 FROM "$DIR/T.parquet" a, "$DIR/t.parquet" b"#, &["single quotes"]);

    assert_eq!(fixture.lines("COPY (SELECT * FROM t WHERE false) TO '$DIR/none.parquet'"), ["0"]);
    fixture.lines("CREATE TABLE v AS SELECT * FROM '$DIR/none.parquet'");
    assert_eq!(fixture.lines("DESCRIBE v"), fixture.lines("DESCRIBE t"));
}

#[test]
fn other_types_are_taken_where_they_are_exact_and_else_named() {
    let mut fixture = Fixture::new("");
    for (value, outcome) in [
        ("arrow_cast(7, 'UInt8')", Ok("7")),
        ("arrow_cast(0.5, 'Float32')", Ok("0.5")),
        ("CAST('19.90' AS DECIMAL(15, 2))", Ok("19.9")),
        ("CAST('9007199254740993' AS DECIMAL(20, 0))", Ok("9007199254740993")),
        ("arrow_cast('a', 'Dictionary(Int32, Utf8)')", Ok("a")),
        (
            "arrow_cast('2024-01-31T09:00:00.000001', 'Timestamp(ns)')",
            Ok("2024-01-31T09:00:00.000001"),
        ),
        (
            r#"arrow_cast('2024-07-01T09:00:00Z'::TIMESTAMPTZ, 'Timestamp(ms, "Europe/Paris")')"#,
            Ok("2024-07-01T11:00:00+02:00"),
        ),
        ("18446744073709551615", Err("18446744073709551615")),
        ("CAST('0.12345678901234567891' AS DECIMAL(30, 20))", Err("0.12345678901234567891")),
        ("arrow_cast('2024-01-31T09:00:00.000000001', 'Timestamp(ns)')", Err("09:00:00.000000001")),
        ("DATE '9999-12-31' + INTERVAL '1 day'", Err("10000-01-01")),
        ("TIME '09:30:00'", Err("09:30:00")),
        ("[1, 2]", Err("[1, 2]")),
    ] {
        fixture.lines(&format!("COPY (SELECT {value} AS Odd) TO '$DIR/v.parquet'"));
        let load = "CREATE TABLE t AS SELECT * FROM '$DIR/v.parquet'";
        match outcome {
            Ok(stored) => {
                fixture.lines(load);
                assert_eq!(fixture.lines("SELECT * FROM t"), [stored]);
                fixture.lines("DROP TABLE t");
            }
            Err(named) => fixture.fails(load, &["\"Odd\"", named]),
        }
        assert!(fixture.lines("SHOW TABLES").is_empty());
    }
}

#[test]
fn csv_and_json_go_out_and_in() {
    let mut fixture = Fixture::new(
        "CREATE TABLE t (n INT, Word TEXT); INSERT INTO t VALUES (1, 'a,b'), (2, NULL)",
    );
    for (file, content) in [
        ("t.csv", "n,Word\n1,\"a,b\"\n2,\n"),
        ("t.jsonl", "{\"n\":1,\"Word\":\"a,b\"}\n{\"n\":2}\n"),
        ("t.json", "{\"n\":1,\"Word\":\"a,b\"}\n{\"n\":2}\n"),
    ] {
        fixture.lines(&format!("COPY (SELECT * FROM t ORDER BY n) TO '$DIR/{file}'"));
        assert_eq!(fs::read_to_string(fixture.path(file)).unwrap(), content);
        assert_eq!(
            fixture.lines(&format!("SELECT n, word FROM '$DIR/{file}'")),
            ["1 a,b", "2 null"]
        );
    }
    fs::create_dir(fixture.path("a [1] %20#")).unwrap();
    fixture.lines("COPY (SELECT n FROM t WHERE n > 5) TO '$DIR/a [1] %20#/none.csv'");
    assert_eq!(fixture.lines("SELECT count(n) FROM '$DIR/a [1] %20#/none.csv'"), ["0"]);
    fixture.lines("COPY t TO '$DIR/u.csv'");
    assert_eq!(fixture.lines("SELECT sum(n) FROM '$DIR/*.csv'"), ["6"]);
}

#[test]
fn a_bad_file_is_an_error_and_a_failed_copy_leaves_the_old_one() {
    let mut fixture = Fixture::new("COPY (SELECT 1 AS n) TO '$DIR/kept.parquet'");
    fixture.fails("SELECT * FROM '$DIR/absent.parquet'", &["absent.parquet"]);
    fs::write(fixture.path("bad.parquet"), "this is no Parquet file").unwrap();
    fixture.fails("SELECT * FROM '$DIR/bad.parquet'", &["arquet"]);
    for file in ["kept.parquet", "new.csv"] {
        let late = "SELECT 1 / (50000 - value) AS n FROM generate_series(1, 50000)";
        fixture.fails(&format!("COPY ({late}) TO '$DIR/{file}'"), &["zero"]);
    }
    assert_eq!(fixture.lines("SELECT n FROM '$DIR/kept.parquet'"), ["1"]);
    assert!(!fs::exists(fixture.path("new.csv")).unwrap());
}

#[test]
fn every_row_and_every_header_of_text_files_counts() {
    let mut fixture = Fixture::new("");
    let lines = "{\"a\": 1}\n".repeat(1500) + "{\"a\": 1.5, \"late\": 7}\n";
    for file in ["rows.json", "rows.jsonl"] {
        fs::write(fixture.path(file), &lines).unwrap();
        let sql = format!("SELECT max(a), max(late) FROM '$DIR/{file}'");
        assert_eq!(fixture.lines(&sql), ["1.5 7"]);
    }

    fs::write(fixture.path("1.csv"), "a,b\n1,2\n").unwrap();
    fs::write(fixture.path("2.csv"), "a,b\n10,20\n").unwrap();
    assert_eq!(fixture.lines("SELECT sum(a), sum(b) FROM '$DIR/*.csv'"), ["11 22"]);
    fs::write(fixture.path("3.csv"), "b,a\n200,100\n").unwrap();
    fixture.fails("SELECT * FROM '$DIR/*.csv'", &["different headers"]);
}
