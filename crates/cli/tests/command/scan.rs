//! `scan`: conditions, order and the formats.

use rstest::rstest;
use serde_json::json;

use crate::sandbox::{Sandbox, quote};

const PLACES: &str = "\
id,n,x,Cost Total $,day,city,\"a=b, \"\"c\"\"\"
1,2,0.5,0,2024-01-31,New York,1
2,3,-1e300,10,2023-12-01,San José,2
3,,,0,,Santa Fe,3
4,-9223372036854775808,9007199254740992,5,2024-02-01,Trinidad and Tobago,4
5,9007199254740993,-0.0,5,2024-01-31,\"\",5
6,3,2.5,5,1999-01-01,,6
7,9223372036854775807,2.5,5,2024-03-01,O'Hare and b = c,7
";
const INDEXES: &str = "--index n --index x --index day --index city --index 'Cost Total $'";

fn ids(sandbox: &Sandbox, flags: &str) -> String {
    sandbox.scan(&format!("--columns id {flags}")).lines().skip(1).collect()
}

#[test]
fn conditions_select_the_same_rows_with_and_without_an_index() {
    let sandbox = Sandbox::with(PLACES, INDEXES);
    for (condition, expected) in [
        ("n=3", "26"),
        ("  N  !=  3 ", "1457"),
        ("n<3", "14"),
        ("n <=3", "1246"),
        ("n> 2.5", "2567"),
        ("n >= 2.5", "2567"),
        ("n < 2.5", "14"),
        ("n <= -0.5", "4"),
        ("n = 2.5", ""),
        ("n != 2.5", "124567"),
        ("n = '3'", "26"),
        ("n = 3e0", "26"),
        ("n = 9007199254740993.0", "5"),
        ("n > 9007199254740992.5", "57"),
        ("n < 9007199254740993.5", "12456"),
        ("n > -9223372036854775809", "124567"),
        ("n >= 9223372036854775807.5", ""),
        ("n < 1e30", "124567"),
        ("x = 0", "5"),
        ("x >= 9007199254740993", ""),
        ("x > -inf", "124567"),
        ("n is null", "3"),
        ("city IS  NOT  NULL", "123457"),
        ("Cost Total $ = 0", "13"),
        ("\"cost total $\">5", "2"),
        ("\"a=b, \"\"c\"\"\" = 2", "2"),
        ("\"a=b, \"\"c\"\"\" is null", ""),
        ("day = 2024-01-31", "15"),
        ("day > 31 Jan 2024", "47"),
        ("city = New York", "1"),
        ("city = new york", ""),
        ("city ^= San", "23"),
        ("city ^= 'San '", "2"),
        ("city > San José", "34"),
        ("city = ''", "5"),
        ("city ^= ''", "123457"),
        ("city = null", ""),
        ("city = this is null", ""),
        ("city = Trinidad and Tobago", "4"),
        ("city = 'O''Hare and b = c'", "7"),
        ("city ^= O'", "7"),
        ("city *= an", "2347"),
        ("city*=' '", "12347"),
        ("n in (2, 3.0,2.5)", "126"),
        ("n NOT IN(3)", "1457"),
        ("n in ()", ""),
        ("city in (New York, '', 'O''Hare and b = c', 'a, (b)')", "157"),
        ("n > 1 and n < 3", "1"),
        ("n = 2 OR n = 3 and x > 0", "16"),
        ("n = 3 and x > 0 or n = 2", "16"),
        ("city = Trinidad and Tobago or city = 'New York' or city = Santa Fe", "134"),
        ("n is null or city is null or day in (2024-03-01) and id > 0", "367"),
        ("city = 'x' or Cost Total $ = 10 or \"a=b, \"\"c\"\"\" = 1", "12"),
    ] {
        for access in ["", "--no-index"] {
            let flags = format!("--order id --where {} {access}", quote(condition));
            assert_eq!(ids(&sandbox, &flags), expected, "{flags}");
        }
    }
    assert_eq!(ids(&sandbox, "--where 'n >= 3' --where 'n < 4' --where 'x > 0'"), "6");
}

#[test]
fn bad_conditions_are_refused_with_a_hint() {
    let sandbox = Sandbox::with(PLACES, "");
    for (condition, status, hint) in [
        ("n", 2, "COL OP VALUE"),
        ("= 3", 2, "name is missing"),
        ("n =", 2, "is null"),
        ("\"n = 3", 2, "not closed"),
        ("n == 3", 2, "not =="),
        ("city <> x", 2, "!="),
        ("(n = 1 or n = 2) and x = 1", 2, "parentheses"),
        ("city = a and (n = 1 or n = 2)", 2, "parentheses"),
        ("n is null and", 2, "name is missing"),
        ("n in (1,,2)", 2, "COL in (V, V)"),
        ("n in (1", 2, "COL in (V, V)"),
        ("city = a or ctiy = b or n = 1", 1, "did you mean \"city\""),
        ("city = a and city not null", 0, "no comparison follows"),
        ("city = 'a' or CITY like '3'", 0, "no comparison follows"),
        ("city = a or ctiy in (b)", 0, "the list is part of the value"),
        ("n *= 1", 1, "needs text"),
        ("n,x = 1", 2, "one column"),
        ("\"n\",\"x\" = 1", 2, "one column"),
        ("ctiy = x", 1, "did you mean \"city\""),
        ("zzz = x", 1, "the columns are"),
        ("n = three", 1, "\"three\" does not fit column \"n\""),
        ("n = 1,000", 1, "does not fit"),
        ("n = null", 1, "is null"),
        ("day = 01/02/2024", 1, "2024-01-31"),
        ("n ^= 1", 1, "needs text"),
        ("city = \"New York\"", 0, "quotes are part of the value"),
        ("city => x", 0, "<= and >="),
        ("city = NULL", 0, "COL is null"),
        ("city = x && n > 1", 0, "repeat the flag"),
        ("city==x", 0, "second = is part of the value"),
    ] {
        sandbox.run(&format!("scan db t --where {}", quote(condition))).exits(status).says(&[hint]);
    }
}

#[rstest]
fn order_breaks_ties_by_rid_and_puts_nulls_last(#[values("", INDEXES)] indexes: &str) {
    let sandbox = Sandbox::with(PLACES, indexes);
    assert_eq!(ids(&sandbox, ""), "1234567");
    assert_eq!(ids(&sandbox, "--order n"), "4126573");
    assert_eq!(ids(&sandbox, "--order N --reverse"), "7562143");
    assert_eq!(ids(&sandbox, "--order city --limit 3"), "517");
    assert_eq!(ids(&sandbox, "--order day --reverse --where 'n < 4'"), "4126");
    assert_eq!(ids(&sandbox, "--order 'Cost Total $:DESC, \"day\":asc'"), "2654713");
    assert_eq!(ids(&sandbox, "--order day,n:desc --reverse"), "7415263");
    assert_eq!(ids(&sandbox, "--limit 0"), "");
    assert_eq!((sandbox.count("--limit 2"), sandbox.count("--where n=99")), (2, 0));
}

#[test]
fn names_that_look_like_syntax_stay_names() {
    let sandbox =
        Sandbox::with("id,a,a*,a:desc,p and l,w in (kg)\n1,x1,1,1,5,1\n2,x2,x,2,6,2\n", "");
    assert_eq!(ids(&sandbox, "--where 'a*=x'"), "2");
    assert_eq!(ids(&sandbox, "--where 'a *= x' --order a:desc"), "12");
    assert_eq!(ids(&sandbox, "--where 'id > 0 and p and l = 6'"), "2");
    assert_eq!(ids(&sandbox, "--where 'w in (kg) in (1)'"), "1");
}

#[test]
fn ordering_text_against_a_bare_number_earns_a_note() {
    let sandbox = Sandbox::with("id,n\n1,5\n2,6\n10,7\nx,18\n", "");
    for quiet in ["id < '3'", "id = 3", "n < 3"] {
        assert_eq!(sandbox.run(&format!("scan db t --where {}", quote(quiet))).ok().stderr, "");
    }
    let deleted = sandbox.run("delete db t --where 'id < 3'").ok();
    assert_eq!(deleted.says(&["note:", "letter by letter", "--type"]).stdout, "3\n");
}

#[test]
fn a_sort_may_be_larger_than_the_memory() {
    let rows: String = (0..60_000).map(|n| format!("{:030}\n", n * 7919 % 60_000)).collect();
    let sorted: String = (0..60_000).map(|n| format!("{n:030}\n")).collect();
    let sandbox = Sandbox::with(format!("k\n{rows}"), "--memory 1M");
    assert!(sandbox.scan("--order k --memory 1MiB") == format!("k\n{sorted}"));
}

#[test]
fn explain_names_the_access_path_and_the_pages() {
    let rows: String = (0..20_000).map(|n| format!("{n},some text\n")).collect();
    let sandbox = Sandbox::with(format!("n,text\n{rows}"), "--index n");
    let explain =
        |flags: &str| sandbox.run(&format!("scan db t --where n=777 --explain {flags}")).ok();
    assert!(explain("").says(&["index scan of t on n"]).pages_read() <= 6);
    assert!(explain("--no-index").says(&["table scan of t"]).pages_read() > 90);
    assert_eq!(explain("").stdout, "n,text\n777,some text\n");
    assert_eq!(sandbox.run("scan db T --where n=777").ok().stderr, "");
}

const MIXED: &str =
    "n,x,day,=text\n1,1,2024-01-31,\"a\"\"b,\n\x1b[1m\"\n,1e21,,\"\"\n-30,0.1,,\n4,,,-東京\n";

#[test]
fn csv_tells_null_from_the_empty_string() {
    let sandbox = Sandbox::with(MIXED, "");
    assert_eq!(sandbox.scan(""), MIXED.replace("1,1,", "1,1.0,"));
    assert_eq!(
        sandbox.scan("--format csv --columns ' X , \"n\",x' --where n=-30"),
        "x,n,x\n0.1,-30,0.1\n"
    );
    assert_eq!(sandbox.scan("--where n=0"), "n,x,day,=text\n");
}

#[test]
fn json_is_one_array_of_objects() {
    let sandbox = Sandbox::with(MIXED, "");
    let expected = json!([
        {"n": 1, "x": 1.0, "day": "2024-01-31", "=text": "a\"b,\n\x1b[1m"},
        {"n": null, "x": 1e21, "day": null, "=text": ""},
    ]);
    assert_eq!(sandbox.rows("--limit 2"), expected);
    assert_eq!(sandbox.rows("--where n=0"), json!([]));
    assert_eq!(sandbox.scan("--format json --count"), "4\n");
    sandbox.run("update db t --set x=-inf --all").ok();
    assert_eq!(sandbox.scan("--format json --columns x --limit 1"), "[\n{\"x\":-1e999}\n]\n");
}

#[test]
fn a_table_is_aligned_and_escapes_control_characters() {
    let expected = [
        "=text              n     x  day",
        "---------------  ---  ----  ----------",
        "a\"b,\\n\\u{1b}[1m    1   1.0  2024-01-31",
        "\"\"                    1e21",
        "                 -30   0.1",
        "-東京              4",
    ];
    let table = Sandbox::with(MIXED, "").scan("--format table --columns =text,n,x,day");
    assert_eq!(table.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_long_table_keeps_every_row_and_cell_whole() {
    let sandbox = Sandbox::with(format!("a,b\n{}a wider cell,2\n", "x,1\n".repeat(3000)), "");
    let table = sandbox.scan("--format table");
    assert_eq!((table.lines().count(), table.lines().last()), (3003, Some("a wider cell  2")));
}

#[rstest]
#[case::semicolon("x;=1+1", "x;'=1+1")]
#[case::line_break("x\n=1+1\r\n-2", "x\n'=1+1\r\n'-2")]
#[case::tab("x\t @a", "x\t' @a")]
#[case::quote_after_a_semicolon("x;\"=1", "x;'\"=1")]
#[case::full_width("＝1+1;＋1;－1;＠a", "'＝1+1;'＋1;'－1;'＠a")]
#[case::harmless("a-b; c=d", "a-b; c=d")]
fn spreadsheet_safe_guards_every_start_of_a_cell(#[case] text: &str, #[case] safe: &str) {
    let quoted = |text: &str| format!("t\n\"{}\"\n", text.replace('"', "\"\""));
    assert_eq!(Sandbox::with(quoted(text), "").scan("--spreadsheet-safe"), quoted(safe));
}

#[rstest]
#[case("csv", "at,ok,raw,x\n2024-01-31 09:05+01,true,\\x00ff,-inf\n,,,1e-7\n")]
#[case(
    "table",
    "at                   ok    raw        x\n-------------------  ----  ------  ----\n\
     2024-01-31 09:05+01  true  \\x00ff  -inf\n                                   1e-7\n"
)]
#[case("json", concat!("[\n", r#"{"at":"2024-01-31 09:05+01","ok":true,"raw":"\\x00ff","x":-1e999},"#, "\n", r#"{"at":null,"ok":null,"raw":null,"x":1e-7}"#, "\n]\n"))]
#[case("jsonl", concat!(r#"{"at":"2024-01-31 09:05+01","ok":true,"raw":"\\x00ff","x":"-inf"}"#, "\n", r#"{"at":null,"ok":null,"raw":null,"x":1e-7}"#, "\n"))]
fn every_format_prints_every_type(#[case] format: &str, #[case] printed: &str) {
    let file = "at,ok,raw,x\n2024-01-31 09:05+01,yes,\\x00FF,-inf\n,,,0.0000001\n";
    let sandbox = Sandbox::with(file, "--type ok=bool --type raw=blob --type x=real");
    assert_eq!(sandbox.scan(&format!("--format {format}")), printed);
}

#[test]
fn spreadsheet_safe_defuses_text_and_leaves_numbers() {
    let sandbox = Sandbox::with("@t,n\n=1+1,-1\n+a,-2\n-a,\n\"\t=a\",\nx;=a,\na=b,\n", "");
    let safe = "'@t,n\n'=1+1,-1\n'+a,-2\n'-a,\n\"'\t'=a\",\n\"x;'=a\",\na=b,\n";
    assert_eq!(sandbox.scan("--spreadsheet-safe"), safe);
}
