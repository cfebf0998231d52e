//! Importing JSON Lines, and arrays of objects.

use rstest::rstest;

use crate::sandbox::Sandbox;

const CLEAN: &str =
    "{\"a\":1,\"b\":\"é\",\"c\":[1,{\"d\":\" \"}]}\n{\"a\":2,\"b\":\"y\",\"c\":null}\n";
const PRINTED: &str = "a,b,c\n1,é,\"[1,{\"\"d\"\":\"\" \"\"}]\"\n2,y,\n";

fn types(sandbox: &Sandbox) -> Vec<String> {
    let name = |column: &serde_json::Value| column["type"].as_str().unwrap().to_owned();
    sandbox.stats()["columns"].as_array().unwrap().iter().map(name).collect()
}

#[rstest]
#[case::lines(CLEAN)]
#[case::crlf_and_a_mark(format!("\u{feff}{}", CLEAN.replace('\n', "\r\n\r\n")))]
#[case::array(format!("[{}]", CLEAN.trim_end().replace('\n', ",")))]
#[case::pretty(format!("[\n {}\n]\n", CLEAN.trim_end().replace('\n', ",").replace(',', ",\n  ").replace(':', ": ")))]
#[case::fence(format!("```json\n{CLEAN}```\n"))]
#[case::escapes(CLEAN.replace('é', r"\u00e9").replace("\"a\"", r#""\u0061""#))]
#[case::other_order(CLEAN.replace(r#""a":2,"b":"y","c":null"#, r#""b":"y","a":2"#))]
#[case::windows_1252(encoding_rs::WINDOWS_1252.encode(CLEAN).0)]
fn is_read_as_the_clean_file(
    #[case] file: impl AsRef<[u8]>,
    #[values("t.jsonl", "t.txt")] name: &str,
) {
    let sandbox = Sandbox::new();
    sandbox.write(name, file);
    sandbox.run(&format!("import db {name}")).ok();
    assert_eq!(sandbox.scan(""), PRINTED);
    assert_eq!(types(&sandbox), ["int", "text", "text"]);
}

#[rstest]
#[case::digits_in_strings(r#""1.10" "007""#, "", "text", "1.10|007", "")]
#[case::strings_like_nulls(r#""" "NA" null"#, "", "text", "\"\"|NA|", "")]
#[case::reals("1 2.50 12E3", "", "real", "1.0|2.5|12000.0", "")]
#[case::infinity(r#"1 "inf" -1e999"#, "", "real", "1.0|inf|-inf", "")]
#[case::only_the_word_inf(r#""inf""#, "", "text", "inf", "")]
#[case::huge_integer("1 18446744073709551616", "", "text", "1|18446744073709551616", "more digits")]
#[case::bools("true false", "", "bool", "true|false", "")]
#[case::mixed(r#"1 "x" true"#, "", "text", "1|x|true", "is a number, but")]
#[case::iso_dates(r#""2024-01-31" null"#, "", "date", "2024-01-31|", "")]
#[case::iso_dates_and_a_word(r#""2024-01-31" "NA""#, "", "text", "2024-01-31|NA", "")]
#[case::iso_times(r#""2024-01-31T09:05:00Z""#, "", "timestamp", "2024-01-31T09:05:00Z", "")]
#[case::other_dates(r#""31/01/2024""#, "", "text", "31/01/2024", "")]
#[case::given_format(r#""31/01/2024""#, "--date-format v=dmy", "date", "2024-01-31", "as dates")]
#[case::given_type(r#""5" 6"#, "--type v=int", "int", "5|6", "")]
#[case::blob(r#""\\x00ff""#, "--type v=blob", "blob", r"\x00ff", "")]
fn keeps_its_types(
    #[case] values: &str,
    #[case] flags: &str,
    #[case] column_type: &str,
    #[case] printed: &str,
    #[case] note: &str,
) {
    let file: String = values.split(' ').map(|value| format!("{{\"v\":{value}}}\n")).collect();
    let sandbox = Sandbox::new();
    let outcome = sandbox.import(file, &format!("--format jsonl {flags}")).ok().says(&[note]);
    assert_eq!(outcome.stderr.contains("note: "), !note.is_empty(), "{}", outcome.stderr);
    assert_eq!(sandbox.scan(""), format!("v\n{}\n", printed.replace('|', "\n")));
    assert_eq!(types(&sandbox), [column_type]);
}

#[rstest]
#[case::cut_line("{\"a\":1}\n{\"a\":\n{\"a\":3}\n", &["line 2", "not valid JSON"])]
#[case::cut_array("[{\"a\":1},\n{\"a\":2},\n", &["line 3", "ends before its array"])]
#[case::not_an_object("{\"a\":1}\r\n\r\n7\r\n", &["line 3", "\"7\" is not a JSON object"])]
#[case::arrays_as_rows("[[1,2]]", &["line 1", "not a JSON object"])]
#[case::repeated_key("{\"a\":1}\n{\"a\":1,\"a\":2}\n", &["line 2", "\"a\" repeats"])]
#[case::half_a_character("{\"a\":1}\n{\"a\":\"\\ud800\"}\n", &["line 2", "not valid JSON"])]
#[case::bad_byte(b"{\"a\":\"\xc3\xa9\"}\n{\"a\":\"\xff\"}\n", &["line 2", "not valid UTF-8"])]
#[case::too_deep(format!("{{}}\n{{\"a\":{}{}}}", "[".repeat(128), "]".repeat(128)), &["line 2", "128 levels"])]
#[case::endlessly_deep(format!("{{}}\n{}", "{\"a\":".repeat(500_000)), &["line 2", "128 levels"])]
#[case::too_long(format!("{{}}\n{{\"a\":\"{}\"}}", "x".repeat(17 << 20)), &["line 2", "16 MiB"])]
#[case::too_many_keys((0..2001).map(|at| format!("{{\"k{at}\":1}}\n")).collect::<String>(), &["line 2001", "2,000"])]
fn is_refused_and_changes_nothing(#[case] file: impl AsRef<[u8]>, #[case] message: &[&str]) {
    let sandbox = Sandbox::with("a\n1\n", "");
    sandbox.import(file, "--format jsonl --replace").exits(1).says(message);
    assert_eq!(sandbox.scan(""), "a\n1\n");
}

#[rstest]
#[case::nan("{\"é\":NaN,\"b\":1}\n", "has NaN, which is not JSON; write null")]
#[case::nan_further_down("{\n\"a\": [1,\n NaN]}\n", "has NaN")]
#[case::infinity("{\"a\":-Infinity}\n", "has Infinity, which is not JSON; write 1e999")]
#[case::nan_in_a_string("{\"a\":\"NaN\",}\n", "trailing comma")]
#[case::repeated_key("{\"a\":1,\"a\":2}\n", "\"a\" repeats")]
#[case::single_quotes("{'a': 1, 'b': 2}\n", "key must be a string")]
#[case::arrays("[1,2]\n[3,4]\n", "not a JSON object")]
#[case::csv("a,b\n1,2\n", "pass --format csv")]
fn a_bad_first_line_is_called_csv_only_if_it_may_be(#[case] file: &str, #[case] cause: &str) {
    let outcome = Sandbox::new().import(file, "--format jsonl").exits(1).says(&["line 1", cause]);
    assert_eq!(outcome.stderr.contains("--format csv"), cause.contains("--format csv"));
}

#[test]
fn a_row_may_be_128_levels_deep() {
    let nested = format!("{}\"[[\"{}", "[".repeat(127), "]".repeat(127));
    assert_eq!(Sandbox::with(format!("{{\"a\":{nested}}}"), "").rows("")[0]["a"], nested);
}

#[test]
fn the_last_object_may_bring_a_key() {
    let sandbox = Sandbox::with("{\"a\":1.5}\n".repeat(40_000) + "{\"A\":\"x\",\"\":2}", "");
    assert_eq!(sandbox.scan("--where 'a is null'"), "a,A_2,column3\n,x,2\n");
    assert_eq!(sandbox.count("--where a=1.5"), 40_000);
}

#[test]
fn an_upsert_keeps_what_an_object_lacks() {
    let sandbox = Sandbox::with("k,a,b\n1,x,y\n2,x,y\n", "");
    sandbox.import("{\"k\":1,\"a\":null}\n{\"k\":2,\"b\":\"z\"}\n", "--upsert k").ok();
    assert_eq!(sandbox.scan(""), "k,a,b\n1,,y\n2,x,z\n");
}

#[test]
fn a_value_that_an_upsert_keeps_is_not_counted_as_a_null() {
    let sandbox = Sandbox::with("k,a,b\n1,x,y\n2,x,y\n", "");
    let outcome = sandbox.import(r#"{"k":1,"a":"z"} {"k":2} {"k":3}"#, "--upsert k").ok();
    outcome.says(&["a       text      1\n", "b       text      1\n"]);
    assert_eq!(sandbox.scan(""), "k,a,b\n1,z,y\n2,x,y\n3,,\n");
}

#[rstest]
fn rows_are_copied_with_their_types(#[values("json", "jsonl")] format: &str) {
    let file =
        "v,x,day,at,ok\n1.10,2.0,2024-01-31,2024-01-31 09:05,true\n\"\",inf,,,\n,,,,\n7,,,,\n";
    let sandbox = Sandbox::with(file, "--type v=text --type x=real --type ok=bool");
    sandbox
        .pipe(sandbox.scan(&format!("--format {format}")), "import db - --table t --replace")
        .ok();
    assert_eq!(sandbox.scan(""), file);
    assert_eq!(types(&sandbox), ["text", "real", "date", "timestamp", "bool"]);

    let nothing = sandbox.scan(&format!("--format {format} --limit 0"));
    sandbox.pipe(&nothing, "import db - --table t --format jsonl --append").ok().says(&["0 rows"]);
    sandbox.pipe(&nothing, "import db - --table u --format jsonl").exits(1).says(&["empty"]);
}
