//! Every hint is followed: its flags are cut from the message, and passed as a shell would.

use rstest::rstest;

use crate::sandbox::{Outcome, Sandbox};

/// What stands after each `pass`.
fn hints(outcome: &Outcome) -> Vec<&str> {
    let clauses = outcome.stderr.lines().flat_map(|line| line.split("; if ").skip(1));
    clauses.filter_map(|clause| Some(clause.split_once(", pass ")?.1)).collect()
}

/// The message must give exactly the hints of `results`, and each must lead to its table.
#[track_caller]
fn assert_hints(sandbox: impl Fn() -> Sandbox, file: &[u8], flags: &str, results: &[(&str, &str)]) {
    let outcome = sandbox().import(file, flags);
    let expected: Vec<_> = results.iter().map(|(hint, _)| *hint).collect();
    assert_eq!(hints(&outcome), expected, "{}", outcome.stderr);
    for (hint, table) in results {
        // A hint takes the place of the same flag.
        let kept = if hint.split(' ').next() == flags.split(' ').next() { "" } else { flags };
        let sandbox = sandbox();
        sandbox.import(file, &format!("{kept} {hint}")).ok();
        assert_eq!(sandbox.scan(""), *table, "{hint}");
    }
}

#[rstest]
#[case::swallowed_rows("id\tnote\n1\t\"red\n2\tgreen\n3\tblue\"\n", "", &[("--quote none", "id,note\n1,\"\"\"red\"\n2,green\n3,\"blue\"\"\"\n")])]
#[case::ditto_marks("a,b\nx,\"\n\ny,\"\n", "", &[("--quote none", "a,b\nx,\"\"\"\"\ny,\"\"\"\"\n")])]
#[case::lines_that_are_no_rows("a,b\nx,\"up\ndown\"\n", "", &[])]
#[case::quotes_that_are_needed("a,b\nx,\"u\nv,w\"\ny,\"p,q\"\n", "", &[])]
#[case::unclosed_quote("a,b\n1,\"x\n2,y\n", "", &[("--quote none", "a,b\n1,\"\"\"x\"\n2,y\n")])]
#[case::unclosed_quote_in_the_header("a,\"b\n1,2\n", "", &[("--quote none", "a,\"\"\"b\"\n1,2\n")])]
#[case::escaped_quotes("id,note\n1,\"a \\\"b\\\", c\"\n", "", &[(r"--escape '\'", "id,note\n1,\"a \"\"b\"\", c\"\n")])]
#[case::escaped_quotes_or_none("id,note\n1,\"a \\\"b\\\" c\"\n", "", &[(r"--escape '\'", "id,note\n1,\"a \"\"b\"\" c\"\n"), ("--quote none", "id,note\n1,\"\"\"a \\\"\"b\\\"\" c\"\"\"\n")])]
#[case::escaped_delimiter("a,b\n1,x\n2,y\\,z\n3,w\n", "", &[(r"--escape '\'", "a,b\n1,x\n2,\"y,z\"\n3,w\n")])]
#[case::single_quotes("a,b\n1,'x'\n", "", &[(r"--quote ''\'''", "a,b\n1,x\n")])]
#[case::single_quotes_with_a_comma("a,b\n1,x\n2,'y,z'\n3,w\n", "", &[(r"--quote ''\'''", "a,b\n1,x\n2,\"y,z\"\n3,w\n")])]
#[case::one_column_below_a_title("note\nred;green\nblue;pink\n", "", &[("--skip 0 --delimiter ,", "note\n\"red;green\"\n\"blue;pink\"\n")])]
#[case::one_column_of_commas("name\nDoe, Jo\nRoe, Al\n", "", &[("--skip 0 --delimiter tab", "name\n\"Doe, Jo\"\n\"Roe, Al\"\n")])]
#[case::header_taken_for_a_title("t,,\na,b,c\nx,y,z\n", "", &[("--skip 0", "t,column2,column3\na,b,c\nx,y,z\n")])]
#[case::count_of_rows("id,n\n1,5\n\n1 row\n", "", &[("--skip-last 1", "id,n\n1,5\n"), ("--pad", "id,n\n1,5\n1 row,\n")])]
#[case::longer_footer("a,b\n1,2\nx,y,z\n,\nsay \"x\n# end\n", "", &[("--skip-last 3", "a,b\n1,2\n")])]
#[case::footer_too_short("a,b\n1,2\nx,y,z\nu,v\n", "--skip-last 1", &[("--skip-last 2", "a,b\n1,2\n")])]
#[case::totals("id,n\n1,5\n2,6\n10,7\nTotal,18\n", "", &[("--skip-last 1", "id,n\n1,5\n2,6\n10,7\n"), ("--null Total", "id,n\n1,5\n2,6\n10,7\n,18\n"), ("--skip-last 1", "id,n\n1,5\n2,6\n10,7\n")])]
#[case::short_last_row("a,b,c\n1,2,3\n4,5\n", "", &[("--pad", "a,b,c\n1,2,3\n4,5,\n"), ("--skip-last 1", "a,b,c\n1,2,3\n")])]
#[case::short_row("a,b,c\n1,2,3\n4\n5,6,7\n", "", &[("--pad", "a,b,c\n1,2,3\n4,,\n5,6,7\n")])]
#[case::short_and_long_rows("a,b\n1,2\n3\n4,5,6\n7,8\n", "", &[])]
#[case::two_faults("a,b\n1,2\n3\n4,\"\\\",\"\n5,6\n", "", &[(r"--pad --escape '\'", "a,b\n1,2\n3,\n4,\"\"\",\"\n5,6\n")])]
#[case::other_comments("a,b\n1,2\n// x,y,z\n3,4\n", "", &[("--comment /", "a,b\n1,2\n3,4\n")])]
#[case::comment_as_wide_as_a_row("a,b\nx,y\n# end, really\n", "", &[("--comment '#'", "a,b\nx,y\n")])]
#[case::comment_or_header("# c\na\nx\n", "", &[("--skip 1", "a\nx\n")])]
#[case::aligned("id  size\n 1    20\n10   300\n", "", &[("--delimiter spaces", "id,size\n1,20\n10,300\n")])]
#[case::aligned_and_quoted("\"a\" \"b\"\n\"x\" 1\n", "", &[("--delimiter spaces", "a,b\nx,1\n"), ("--quote none", "\"\"\"a\"\" \"\"b\"\"\"\n\"\"\"x\"\" 1\"\n")])]
#[case::header_like_a_comment("# Order,Customer\nA-1,Bob\nA-2,Al\n", "", &[("--skip 0", "\"# Order\",Customer\nA-1,Bob\nA-2,Al\n")])]
#[case::header_like_json("{\"a\"},b\n1,2\n", "", &[("--format csv", "\"{\"\"a\"\"}\",b\n1,2\n")])]
#[case::apostrophe("a,b\n1,'90s\n", "", &[])]
#[case::aligned_with_tabs("id\t\tsize\n1\t20\n300000\t\t3\n", "", &[("--delimiter spaces", "id,size\n1,20\n300000,3\n"), ("--pad", "id,column2,size\n1,20,\n300000,,3\n")])]
#[case::names_of_rows("a,b\nx,1,2\ny,3,4\n", "", &[("--skip 1 --no-header --names column1,a,b", "column1,a,b\nx,1,2\ny,3,4\n")])]
#[case::wider_title("Stock,by shelf,draft\nid,n\n1,5\n", "", &[("--skip 1", "id,n\n1,5\n"), ("--pad", "Stock,by shelf,draft\nid,n,\n1,5,\n")])]
#[case::narrower_title("Exported,2024-01-31\na,b,c\n1,2,3\n", "", &[("--skip 1", "a,b,c\n1,2,3\n")])]
#[case::two_headers("item,size\nid,width\n1,5\n", "", &[("--skip 1", "id,width\n1,5\n"), ("--skip 2 --no-header --names item,size", "item,size\n1,5\n"), ("--null id", "item,size\n,width\n1,5\n"), ("--null width", "item,size\nid,\n1,5\n")])]
#[case::no_header("Title\n\nx,1\ny,2\n", "", &[("--skip 2 --no-header", "column1,column2\nx,1\ny,2\n")])]
#[case::two_delimiters("a;b,c\nx;y,z\n", "", &[("--delimiter ,", "\"a;b\",c\nx;y,z\n")])]
#[case::numbers_or_pairs("p\n12,5\n1,25\n", "", &[("--delimiter ,", "12,5\n1,25\n")])]
fn on_the_layout(#[case] file: &str, #[case] flags: &str, #[case] results: &[(&str, &str)]) {
    assert_hints(Sandbox::new, file.as_bytes(), flags, results);
}

#[rstest]
#[case::not_utf_8(b"a\nK\xf6ln\n", "--encoding utf-8", "--encoding windows-1252", "a\nKöln\n")]
#[case::not_latin_1(b"a\ncaf\xc3\xa9\n", "--encoding latin1", "--encoding utf-8", "a\ncafé\n")]
#[case::partly_utf_8(b"a\n\xc9\x94\n\xe9\n", "", "--encoding windows-1252", "a\nÉ”\né\n")]
#[case::czech_or_faroese(b"a\nDvo\xf8\xe1k\n", "", "--encoding windows-1252", "a\nDvoøák\n")]
fn on_the_encoding(
    #[case] file: &[u8],
    #[case] flags: &str,
    #[case] hint: &str,
    #[case] table: &str,
) {
    assert_hints(Sandbox::new, file, flags, &[(hint, table)]);
}

#[rstest]
#[case::code("code\n12E3\n45E1\n", "", &[("--type code=real", "code\n12000.0\n450.0\n")])]
#[case::leading_zero("zip\n007\n", "", &[("--type zip=int", "zip\n7\n")])]
#[case::leading_zero_and_too_long("n\n0123456789012345678901\n", "", &[])]
#[case::spaced("a,n\nx,555 123\n", "", &[("--type n=int", "a,n\nx,555123\n")])]
#[case::version("version\n3.9\n3.10\n", "", &[("--type version=text", "version\n3.9\n3.10\n")])]
#[case::list("id,parts\n1,\"1,10\"\n2,7\n", "", &[("--type parts=text", "id,parts\n1,\"1,10\"\n2,7\n")])]
#[case::awkward_name("\"-$(x) it's, a=b\",c\n007,x\n", "", &[(r#"--type '"-$(x) it'\''s, a=b"=int'"#, "\"-$(x) it's, a=b\",c\n7,x\n")])]
#[case::either_mark("a,n\nx,\"1,234\"\n", "", &[("--decimal .", "a,n\nx,1234\n"), ("--decimal ,", "a,n\nx,1.234\n")])]
#[case::either_mark_in_ints("a,n\nx,1.000\n", "--type n=int", &[("--decimal .", "a,n\nx,1\n"), ("--decimal ,", "a,n\nx,1000\n")])]
#[case::point_among_semicolons("a;n\nx;1.234\n", "", &[("--decimal ,", "a,n\nx,1234\n")])]
#[case::thousands_beside_commas("qty;price\n1.200;1.234,75\n", "", &[("--decimal .", "qty,price\n1.2,\"1.234,75\"\n")])]
#[case::point_beside_lists("w,sizes\n1.234,\"1,2\"\n", "--type sizes=real", &[("--decimal ,", "w,sizes\n1234,1.2\n")])]
#[case::euros_in_doubt("p\n1.200 €\n350 €\n", "--type p=money", &[("--decimal .", "p\n1.2\n350.0\n")])]
#[case::accounting_zero("p\n$5\n$ -\n", "", &[("--type p=money", "p\n5.0\n0.0\n")])]
#[case::trailing_minus("c\n7.25-\n3.00\n", "", &[("--type c=money", "c\n-7.25\n3.0\n")])]
#[case::dollars("a\n\"$1,200.50\"\n$30.00\n", "", &[("--type a=money", "a\n1200.5\n30.0\n")])]
#[case::parentheses("b\n(5)\n10\n", "", &[("--type b=money", "b\n-5.0\n10.0\n")])]
#[case::money_in_doubt("a\n\"$1,200\"\n", "--type a=money", &[("--decimal ,", "a\n1.2\n")])]
#[case::two_currencies("a\n$5\n€6\n", "", &[])]
#[case::dashes("n\n1\n-\n2\n-\n3\n", "", &[("--null=-", "n\n1\n\n2\n\n3\n")])]
#[case::quoted_dashes("n\n1\n\"-\"\n2\n", "", &[])]
#[case::two_strays("n\n1\n-\n2\n?\n3\n", "", &[])]
#[case::short_year("day\n01/31/24\n", "", &[("--date-format day=%m/%d/%y", "day\n2024-01-31\n")])]
#[case::short_year_with_a_name("day\n31-Jan-69 09:00\n", "", &[("--date-format day=%d-%b-%y", "day\n1969-01-31T09:00:00\n")])]
#[case::short_years_in_two_orders("day\n01/31/24\n31/01/24\n", "", &[])]
#[case::either_order("day\n01.02.2024\n", "", &[("--date-format day=dmy", "day\n2024-02-01\n"), ("--date-format day=mdy", "day\n2024-01-02\n")])]
#[case::another_format("day\n31/01/2024\n", "--date-format %m/%d/%Y", &[("--date-format day=dmy", "day\n2024-01-31\n")])]
#[case::some_zones("at\n2024-01-31T09:00+01:00\n2024-01-31T10:00\n", "", &[("--type at=timestamp", "at\n2024-01-31T09:00+01:00\n2024-01-31T10:00+01:00\n")])]
#[case::seven_decimals("at\n2024-01-31T09:00:00.1234560\n", "", &[("--type at=timestamp", "at\n2024-01-31T09:00:00.123456\n")])]
fn on_the_values(#[case] file: &str, #[case] flags: &str, #[case] results: &[(&str, &str)]) {
    assert_hints(Sandbox::new, file.as_bytes(), flags, results);
}

#[rstest]
#[case::leading_zero("n\n007\n", "--type n=int", "1,1.5,2024-01-31\n7,,\n")]
#[case::money("x\n$5\n", "--type x=money", "1,1.5,2024-01-31\n,5.0,\n")]
#[case::null("x,n\n?,2\n", "--null '?'", "1,1.5,2024-01-31\n2,,\n")]
#[case::short_year(
    "day\n01/31/99\n",
    "--date-format day=%m/%d/%y",
    "1,1.5,2024-01-31\n,,1999-01-31\n"
)]
fn on_a_value_that_does_not_fit_the_table(
    #[case] file: &str,
    #[case] hint: &str,
    #[case] rows: &str,
) {
    let sandbox = || Sandbox::with("n,x,day\n1,1.5,2024-01-31\n", "");
    assert_hints(sandbox, file.as_bytes(), "--append", &[(hint, &format!("n,x,day\n{rows}"))]);
}

#[test]
fn the_error_says_that_a_header_is_one_name_short() {
    Sandbox::new().import("a,b\nx,1,2\ny,3,4\n", "").exits(1).says(&["line 1 is one name short"]);
}
