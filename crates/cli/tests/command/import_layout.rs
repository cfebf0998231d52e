//! Finding the table in a file: encodings, delimiters, titles, headers, quotes and ragged rows.

use std::io::Write;

use flate2::write::GzEncoder;
use rstest::rstest;
use serde_json::json;

use crate::sandbox::Sandbox;

const CLEAN: &str = "id,city,price\n1,Zürich,2.5\n2,\"Bath, UK\",3.0\n";

fn utf_16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn gzip(content: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[rstest]
#[case::semicolons("id;city;price\n1;Zürich;2.5\n2;Bath, UK;3.0\n")]
#[case::tabs("id\tcity\tprice\n1\tZürich\t2.5\n2\tBath, UK\t3.0\n")]
#[case::bars("id|city|price\n1|Zürich|2.5\n2|Bath, UK|3.0\n")]
#[case::sep_line("sep=:\r\nid:city:price\n1:Zürich:2.5\n2:Bath, UK:3.0\n")]
#[case::padded_sep_line(format!("\"sep=,\",,\n{CLEAN}"))]
#[case::crlf(CLEAN.replace('\n', "\r\n"))]
#[case::cr(CLEAN.replace('\n', "\r"))]
#[case::cr_cr_lf(CLEAN.replace('\n', "\r\r\n"))]
#[case::mixed_line_ends(CLEAN.replacen('\n', "\r", 1).replacen('\n', "\r\n", 1))]
#[case::no_last_line_end(CLEAN.trim_end())]
#[case::bom(format!("\u{feff}{CLEAN}"))]
#[case::two_boms(format!("\u{feff}\u{feff}{CLEAN}"))]
#[case::gzip(gzip(CLEAN))]
#[case::two_gzip_members([gzip(&CLEAN[..20]), gzip(&CLEAN[20..])].concat())]
#[case::blank_lines(format!("\n \n{}\n\n", CLEAN.replace('\n', "\n\n  \n")))]
#[case::separators_at_the_end(format!("{CLEAN},,\n\n , ,\n,\n"))]
#[case::dos_end_of_file(format!("{CLEAN}\x1a"))]
#[case::spaces(" id , city\t, \" price \"\n 1 , Zürich\u{a0}, 2.5 \n2, \"Bath, UK\" ,3.0\n")]
#[case::all_quoted(
    "\"id\";\"city\";\"price\"\n\"1\";\"Zürich\";\"2.5\"\n\"2\";\"Bath, UK\";\"3.0\""
)]
fn is_read_as_the_clean_file_with_no_note(#[case] file: impl AsRef<[u8]>) {
    let sandbox = Sandbox::new();
    let outcome = sandbox.import(file, "").ok();
    assert!(!outcome.stderr.contains("note"), "{}", outcome.stderr);
    assert_eq!(sandbox.scan(""), CLEAN);
}

#[rstest]
#[case::title(format!("Prices\n\n{CLEAN}"), "skipped 1 line above the table, from line 1 (\"Prices\")")]
#[case::padded_titles(format!("Prices,,\n,in euros,\n,,\n{CLEAN}"), "skipped 3 lines")]
#[case::quoted_title(format!("\"Prices, all\nof them\"\n{CLEAN}"), "skipped 1 line")]
#[case::title_with_another_delimiter(format!("Prices; final\n{CLEAN}"), "skipped 1 line")]
#[case::comma_in_a_title(
    "Prices, final\nid;city;price\n1;Zürich;2,5\n2;Bath, UK;3,0\n",
    "skipped 1 line"
)]
#[case::comments(format!("# by Ada, on Monday\n# a, b, c\n# say,\"hi\n{CLEAN}"), "skipped 3 lines")]
#[case::comment_as_wide_as_the_table(format!("# by Ada, Monday, 2024\n{CLEAN}"), "skipped 1 line")]
#[case::comments_as_wide_as_the_table(format!("# a, b, c\n# 1, 2, 3\n{CLEAN}"), "skipped 2 lines")]
#[case::fence(format!("```csv\n{CLEAN}```\n\n"), "skipped 1 line")]
#[case::separator_after_each_line(CLEAN.replace('\n', ",\n"), "skipped 1 column")]
#[case::separators_after_each_line(CLEAN.replace('\n', ",,,\n"), "skipped 3 columns")]
#[case::separator_after_each_row(CLEAN.replace('\n', ",\n").replacen(",\n", "\n", 1), "skipped 1 column")]
#[case::utf_16_le(utf_16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes), "read as UTF-16LE")]
#[case::utf_16_be(utf_16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes), "read as UTF-16BE")]
#[case::unmarked_utf_16_le(utf_16(CLEAN, u16::to_le_bytes), "read as UTF-16LE")]
#[case::unmarked_utf_16_be(utf_16(CLEAN, u16::to_be_bytes), "read as UTF-16BE")]
#[case::comment_between_rows(CLEAN.replace("\n2", "\n# say,\"hi\n2"), "skipped 1 line of comments")]
#[case::comments_at_the_end(format!("{CLEAN}# end\n## EOF\n"), "skipped 2 lines of comments")]
#[case::rule(
    "id|city|price\n--|----|---\n1|Zürich|2.5\n2|Bath, UK|3.0\n",
    "1 line of comments or rules"
)]
#[case::windows_1252(encoding_rs::WINDOWS_1252.encode(CLEAN).0, "windows-1252, which gave \"Zürich\"")]
fn is_read_as_the_clean_file_with_a_note(#[case] file: impl AsRef<[u8]>, #[case] note: &str) {
    let sandbox = Sandbox::new();
    sandbox.import(file, "").ok().says(&["note: ", note]);
    assert_eq!(sandbox.scan(""), CLEAN);
}

#[rstest]
#[case::skip("by,me\n\"open\nx,y,z\na,b\n1,2\n", "--skip 3", "a,b\n1,2\n", "")]
#[case::skip_replaces_the_guess("t,\na,b\n", "--skip 0", "t,column2\na,b\n", "column2")]
#[case::skip_counts_the_sep_line("sep=;\nx;y;z\na;b\n1;2\n", "--skip 2", "a,b\n1,2\n", "")]
#[case::delimiter("a b\n1,5 x\n", "--delimiter ' '", "a,b\n1.5,x\n", "")]
#[case::aligned("a \t b\n---  --\n 1  \"x y\"  \n", "--delimiter spaces", "a,b\n1,x y\n", "rules")]
#[case::other_quote("a,b\n'it''s, \"',''\n", "--quote \"'\"", "a,b\n\"it's, \"\"\",\"\"\n", "")]
#[case::no_quote("\"a,b\n\"\",x\"\n", "--quote none", "\"\"\"a\",b\n\"\"\"\"\"\",\"x\"\"\"\n", "")]
#[case::escapes(
    "a,b\nx\\,y\\\nz,\"C:\\new\\\\\"\n",
    r"--escape '\'",
    "a,b\n\"x,y\nz\",C:\\new\\\n",
    ""
)]
#[case::comments("%a,b\nc,d\n%1,\"\n2,%\n", "--comment %", "c,d\n2,%\n", "")]
#[case::footer("a,b\n1,2\n,\nsum,\"3\n\nx,y,z\n# end\n", "--skip-last 2", "a,b\n1,2\n", "")]
#[case::footer_of_all_rows("a,b\n1,2\n", "--skip-last 1", "a,b\n", "0 rows")]
#[case::pad("a,b,c\n#f\n2,3,4,,\n", "--pad", "a,b,c\n#f,,\n2,3,4\n", "padded 2 rows")]
#[case::pad_the_first_row(
    "1\n2,3\n",
    "--pad --no-header --delimiter ,",
    "column1,column2\n1,\n2,3\n",
    ""
)]
#[case::tab_by_name("a\tb\n\t2\n", "--delimiter tab", "a,b\n,2\n", "")]
#[case::no_header("1,,\n2,b,c\n", "--no-header", "column1,column2,column3\n1,,\n2,b,c\n", "")]
#[case::no_header_with_decimal_commas(
    "1,5;2,5\n3,5;4,5\n",
    "--no-header",
    "column1,column2\n1.5,2.5\n3.5,4.5\n",
    ""
)]
#[case::names("a,b\n1,2\n", "--names 'x,\"y,z\"'", "x,\"y,z\"\n1,2\n", "--no-header")]
#[case::names_and_no_header("1,\n", "--no-header --names x,y", "x,y\n1,\n", "")]
#[case::keep_spaces(
    "a , b\n x ,\" y\"\n  \n1, \n",
    "--keep-spaces",
    "\"a \",\" b\"\n\" x \",\" y\"\n1,\" \"\n",
    ""
)]
#[case::header_only("a,b\n", "", "a,b\n", "0 rows")]
#[case::header_that_is_data("1,x\n2,y\n", "", "1,x\n2,y\n", "--no-header")]
#[case::header_that_is_data_further_on("x,1\ny,2\n", "", "x,1\ny,2\n", "--no-header")]
#[case::comment_above_text("# by Ada, today\na,b\nx,y\n", "", "a,b\nx,y\n", "skipped 1 line")]
#[case::header_of_numpy("# a, b\n# x,y\n1,2\n", "", "\"# x\",y\n1,2\n", "a comment, pass --skip 2")]
#[case::comment_above_one_column("# c\na\nx\n", "", "\"# c\"\na\nx\n", "a comment, pass --skip 1")]
#[case::details_as_wide_as_the_table(
    "by,me\n\na,b\nx,y\n",
    "",
    "by,me\na,b\nx,y\n",
    "if the header is line 3, pass --skip 2"
)]
#[case::title_as_wide_as_the_table(
    "Towns, final\na,b\nx,y\n",
    "",
    "Towns,final\na,b\nx,y\n",
    "if the header is line 2, pass --skip 1"
)]
#[case::joined_files("a,b\na,y\na,b\n", "", "a,b\na,y\na,b\n", "line 3 repeats the header")]
#[case::whole_lines_in_quotes("\"a,b\"\n\"x,y\"\n", "", "\"a,b\"\n\"x,y\"\n", "several columns")]
#[case::repeated_and_blank_names(
    "x,x,, ,x_2\n1,2,3,4,5\n",
    "",
    "x,x_3,column3,column4,x_2\n1,2,3,4,5\n",
    "\"x_3\""
)]
#[case::names_differing_in_case(
    "É,é,column3,\n1,2,3,4\n",
    "",
    "É,é_2,column3,column4\n1,2,3,4\n",
    "repeats"
)]
#[case::made_up_name_is_taken(",b,Column1\n1,2,3\n", "", "column1_2,b,Column1\n1,2,3\n", "no name")]
#[case::header_of_pandas(",city\nx,Bath\n", "", "column1,city\nx,Bath\n", "no name")]
#[case::one_name_above_data("a,,\n1,2,3\n", "", "a,column2,column3\n1,2,3\n", "no name")]
#[case::rows_that_start_like_comments(
    "#hex,b\n#fff,x\n,y\nnone,z\n",
    "",
    "#hex,b\n#fff,x\n,y\nnone,z\n",
    ""
)]
#[case::quoted_name_like_a_comment("\"# a\",b\nx,y\n", "", "\"# a\",b\nx,y\n", "")]
#[case::hash_as_a_name("#,b\n1,2\n", "", "#,b\n1,2\n", "")]
#[case::separator_after_the_header("a,b,\n1,2\n3,4\n", "", "a,b\n1,2\n3,4\n", "")]
#[case::named_empty_last_column("a,b\n1,\n", "", "a,b\n1,\n", "")]
#[case::rows_of_nulls(
    "a,b\n,\n1,2\n,\n\n,\n3,4\n,\n",
    "",
    "a,b\n,\n1,2\n,\n,\n3,4\n",
    "3 rows of only nulls, the first on line 2"
)]
#[case::blank_line_in_one_column("a\n1\n\n2\n\n\n", "", "a\n1\n\n2\n", "1 row of only nulls")]
#[case::fenced_column("```\na\n1\n```", "", "a\n1\n", "skipped 1 line")]
#[case::stray_delimiter_in_one_column("a\nx\ny;z\nw\nv\n", "", "a\nx\n\"y;z\"\nw\nv\n", "")]
#[case::one_column_of_decimal_commas(
    "price\n12,5\n3\n1,25\n",
    "",
    "price\n12.5\n3.0\n1.25\n",
    "one column"
)]
#[case::comma_in_a_name(
    "item;price, EUR\ntea;1,5\n",
    "",
    "item,\"price, EUR\"\ntea,1.5\n",
    "also fits"
)]
#[case::table_inside_quotes(
    "id,note\n1,\"a;b\nc;d\ne;f\"\n",
    "",
    "id,note\n1,\"a;b\nc;d\ne;f\"\n",
    ""
)]
#[case::delimiter_inside_a_quoted_name("x,\"a;b;c\"\n", "", "x,\"a;b;c\"\n", "")]
#[case::quote_inside_a_field("a,b\n5\" nail,x\n", "", "a,b\n\"5\"\" nail\",x\n", "")]
#[case::quotation_starts_a_field("a,b\n\"Al\" Y,x\n", "", "a,b\n\"\"\"Al\"\" Y\",x\n", "line 2")]
fn gives_this_table(
    #[case] file: &str,
    #[case] flags: &str,
    #[case] table: &str,
    #[case] note: &str,
) {
    let sandbox = Sandbox::new();
    sandbox.import(file, flags).ok().says(&[note]);
    assert_eq!(sandbox.scan(""), table);
}

#[rstest]
fn a_header_of_text_above_text_is_not_doubted(
    #[values("a,b\nx,y\nz,w\n", "a, b\nx, y\nz, w\n", "\"a, c\",b\nx,y\nz,w\n")] file: &str,
) {
    let outcome = Sandbox::new().import(file, "").ok().says(&["2 rows"]);
    assert!(!outcome.stderr.contains("note"), "{}", outcome.stderr);
}

#[rstest]
#[case::too_few("a,b,c\n1,2,3\n4,5\n", "", &["t.csv: line 3", "2 fields", "has 3"])]
#[case::too_many("a,b,c\n1,2,3\n4,5,6,7\n", "", &["line 3", "4 fields", "has 3"])]
#[case::one_row_ends_in_a_separator("a,b\n1,2\n3,4,\n", "", &["line 3", "3 fields"])]
#[case::all_too_long("a,b\n1,2,3\n4,5,6\n", "", &["line 2", "3 fields"])]
#[case::lines_inside_quotes_count("a,b\r\n\r\n1,\"x\r\ny\nz\"\r\n2\r\n", "", &["line 6", "1 field"])]
#[case::titles_count("sep=;\nTitle\n\na;b\n1;2\n3\n", "", &["line 6"])]
#[case::comma_in_one_column("name\nAda\nBob\nDoe, Jo\n", "", &["line 4", "needs quotes"])]
#[case::details_above_the_header("by,me\n\na,b,c\n1,2,3\n", "", &["line 3", "--skip 2"])]
#[case::unclosed_quote("a,b\n1,2\n3,\"x\n4,y\n", "", &["line 3", "never closed"])]
#[case::quote_closed_by_a_later_row("a,b\n1,\"x\n2,\"y\"\n", "", &["line 2", "quote"])]
#[case::quote_not_doubled("a,b\n1,\"say \"hi\" now\"\n", "", &["line 2", "doubled"])]
#[case::unclosed_quote_in_the_header("a,\"b\n1,2\n", "", &["line 1", "never closed"])]
#[case::empty("", "", &["empty"])]
#[case::only_blank_lines("\u{feff}\n\r\n", "", &["empty"])]
#[case::skip_too_many("a\n1\n", "--skip 9", &["--skip"])]
#[case::too_few_names("a,b\n1,2\n", "--names x", &["--names", "1 name", "2 columns"])]
#[case::too_many_names("1,2\n", "--no-header --names x,y,z", &["--names", "3 names"])]
#[case::mostly_utf_8(b"a\nZ\xc3\xbcrich\nK\xf6ln\n", "", &["line 3", "--encoding"])]
#[case::not_the_given_encoding(b"a\nK\xf6ln\n", "--encoding utf-8", &["line 2", "UTF-8"])]
#[case::bad_byte_after_a_mark(b"\xef\xbb\xbfa\nK\xf6ln\n", "", &["line 2", "not valid UTF-8"])]
#[case::too_long_to_pad("a,b\n1,2\n3,4,5\n", "--pad", &["line 3", "3 fields"])]
#[case::cut_utf_16(b"\xff\xfea\0\n\0b", "", &["line 2", "UTF-16"])]
#[case::cut_gzip(&gzip(CLEAN)[..30], "", &["t.csv", "gzip"])]
#[case::workbook(b"PK\x03\x04\x14\0", "", &["Excel", "save it as CSV"])]
#[case::footer_past_all_rows("a,b\n1,2\n", "--skip-last 5", &["more than the file's 1 row"])]
fn is_refused(#[case] file: impl AsRef<[u8]>, #[case] flags: &str, #[case] message: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.import(file, flags).exits(1).says(message);
    assert!(!sandbox.path("db").exists());
}

#[test]
fn a_byte_order_mark_is_no_part_of_the_first_name() {
    let sandbox = Sandbox::with(b"\xef\xbb\xbf\"sku\",qty\np1,4\n", "--index sku");
    assert_eq!(sandbox.rows("--where sku=p1"), json!([{"sku": "p1", "qty": 4}]));
}

#[rstest]
fn line_ends_inside_quotes_are_kept(#[values("\n", "\r\n")] end: &str) {
    let sandbox = Sandbox::with("id,note\n1,\"up\ndown\n\"\n2,flat\n".replace('\n', end), "");
    let rows = json!([{"id": 1, "note": format!("up{end}down{end}")}, {"id": 2, "note": "flat"}]);
    assert_eq!(sandbox.rows(""), rows);
    assert_eq!(Sandbox::with(sandbox.scan(""), "").rows(""), rows);
}

#[rstest]
#[case(encoding_rs::SHIFT_JIS, "shift_jis", "東京")]
#[case(encoding_rs::WINDOWS_1251, "cp1251", "Москва")]
#[case(encoding_rs::WINDOWS_1252, "latin-1", "Ã©")]
fn another_encoding_can_be_named(
    #[case] encoding: &'static encoding_rs::Encoding,
    #[case] label: &str,
    #[case] city: &str,
) {
    let file = format!("city\n{city}\n");
    assert_eq!(
        Sandbox::with(encoding.encode(&file).0, &format!("--encoding {label}")).scan(""),
        file
    );
}

#[rstest]
#[case(encoding_rs::WINDOWS_1250, "Jiří Dvořák,Plzeň\nKateřina Černá,České Budějovice")]
#[case(encoding_rs::WINDOWS_1250, "Paweł Wójcik,Łódź\nMałgorzata Dąbrowska,Gdańsk")]
#[case(encoding_rs::WINDOWS_1250, "Jiří,Praha\nPetr Dvořák,Brno\nOndřej,Zlín")]
#[case(encoding_rs::WINDOWS_1250, "Paweł,Radom\nMichał,Opole")]
#[case(encoding_rs::WINDOWS_1251, "Иван Петров,Москва\nАнна Смирнова,Казань")]
#[case(encoding_rs::SHIFT_JIS, "山田太郎,東京都\nさくら,大阪府")]
#[case(encoding_rs::EUC_KR, "김민수,서울\n이서연,부산")]
fn another_encoding_is_detected(
    #[case] encoding: &'static encoding_rs::Encoding,
    #[case] rows: &str,
) {
    let (sandbox, file) = (Sandbox::new(), format!("name,city\n{rows}\n"));
    sandbox.import(encoding.encode(&file).0, "").ok().says(&[encoding.name()]);
    assert_eq!(sandbox.scan(""), file);
}

/// The detector alone takes each of these for Central European or Baltic text.
#[test]
fn a_little_western_text_stays_western() {
    let sandbox = Sandbox::new();
    for text in [
        "£5",
        "naïve",
        "µg/m³",
        "©2020",
        "così",
        "Tromsø",
        "œuf",
        "Hélène",
        "Las Breñas",
        "20°C\n2,5µm",
        "Ångström\n2,Ærø\n3,Þórður",
        "¾inch\n2,£5\n3,Crème\n4,Café",
        "½tsp\n2,µm³\n3,Crème\n4,£8",
        "½ cup\n2,¼ tsp\n3,¾ l\n4,© ®",
    ] {
        let file = format!("id,name\n1,{text}\n");
        sandbox
            .import(encoding_rs::WINDOWS_1252.encode(&file).0, "--replace")
            .ok()
            .says(&["--encoding"]);
        assert_eq!(sandbox.scan(""), file);
    }
}

#[rstest]
#[case::mac(b"n,c\nJos\x8e,Gen\x8fve\n", "--encoding macintosh")]
#[case::swallowed_rows(b"id\tnote\n1\t\"red\n2\tgreen\textra\n3\tblue\"\n", "look like rows")]
#[case::aligned_names(b"name  age\nAl Bo  3\nCy Di  4\n", "header of one column")]
fn a_doubtful_file_gets_a_note(#[case] file: &[u8], #[case] note: &str) {
    Sandbox::new().import(file, "").ok().says(&["note: ", note]);
}

#[test]
fn a_short_row_is_no_comment() {
    Sandbox::new().import("ticket,title\n#101,a\n#102\n#103,c\n", "").exits(1).says(&["line 3"]);
}

#[test]
fn a_flag_for_csv_implies_csv() {
    let sandbox = Sandbox::with("{\"k\":1}\t5\n{\"k\":2}\t6\n", "--no-header --delimiter tab");
    assert_eq!(sandbox.scan("--columns column2"), "column2\n5\n6\n");
}

#[test]
fn ascii_is_not_windows_1252() {
    assert_eq!(Sandbox::with("word\ncafé\n", "--encoding ascii").scan(""), "word\ncafé\n");
    Sandbox::new().import(b"word\ncaf\xe9\n", "--encoding ascii").exits(1).says(&["line 2"]);
}

#[test]
fn the_last_line_can_decide_the_encoding_of_a_pipe() {
    let sandbox = Sandbox::new();
    let file = [&b"a,b\n"[..], &b"1,plain\n".repeat(50_000), b"2,\x80 5\n"].concat();
    sandbox.pipe(file, "import db - --table t").ok().says(&["50001 rows", "windows-1252"]);
    assert_eq!(sandbox.scan("--where a=2"), "a,b\n2,€ 5\n");
}

/// Each shift puts the edges of the reader's pieces at another place in a row.
#[test]
fn rows_survive_the_edges_of_pieces() {
    let (row, rows) = ("7,\"é\"\"\r\n\",\u{a0}x\r\n,,\r\n", 14_000);
    for shift in 1..=row.len() {
        let name = "a".repeat(shift);
        let file = format!("{name},b,c\r\n{}", row.repeat(rows));
        let expected = format!("{name},b,c\n{}", "7,\"é\"\"\r\n\",x\n,,\n".repeat(rows));
        let sandbox = Sandbox::with(&file, "");
        assert!(sandbox.scan("") + ",,\n" == expected, "shift {shift}");
        sandbox
            .import(file + "8\r\n", "--replace")
            .exits(1)
            .says(&[&format!("line {}:", 3 * rows + 2)]);
    }
}

#[test]
fn long_runs_of_titles_and_of_empty_rows() {
    let (titles, empty) = ("a line to skip\n".repeat(30_000), ",\n".repeat(100_000));
    let sandbox = Sandbox::with(format!("{titles}a,b\n{empty}1,2\n{empty}"), "--skip 30000");
    assert_eq!((sandbox.count("--where 'a is null'"), sandbox.count("--where a=1")), (100_000, 1));
}

#[test]
fn a_row_may_have_16_mib() {
    let long = "x".repeat((16 << 20) - 2);
    let file = format!("a,b\n1,{long}\n2,y\n");
    let sandbox = Sandbox::with(&file, "--index b");
    assert!(sandbox.scan("") == file);
    assert_eq!(sandbox.count("--where b^=xxx"), 1);
    sandbox
        .import(format!("a,b\n2,y\n1,{long}xxxx\n"), "--replace")
        .exits(1)
        .says(&["line 3", "16 MiB"]);
}

#[rstest]
#[case::plain("a,b\n1,")]
#[case::quoted("a,b\n1,\"")]
fn an_endless_row_is_refused(#[case] start: &str) {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command("import db - --table t")
        .stdin(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(start.as_bytes()).unwrap();
    let taken = (0..100).take_while(|_| pipe.write_all(&[b'x'; 1 << 20]).is_ok()).count();
    drop(pipe);
    crate::sandbox::Outcome::from(child.wait_with_output().unwrap())
        .exits(1)
        .says(&["line 2", "16 MiB"]);
    assert!(taken < 20, "it read {taken} MiB");
}

#[rstest]
fn a_table_may_have_2000_columns(#[values(",", ";")] delimiter: &str) {
    let file = |width: usize| {
        let line = |start: &str| {
            (0..width).map(|at| format!("{start}{at}")).collect::<Vec<_>>().join(delimiter)
        };
        format!("{}\n{}\n", line("c"), line(""))
    };
    let sandbox = Sandbox::with(file(2000), "");
    assert_eq!(sandbox.scan("--columns c1999"), "c1999\n1999\n");
    for width in [2001, 100_000] {
        sandbox.import(file(width), "--replace").exits(1).says(&["2,000"]);
    }
}
