//! The type that a column gets, and the values that its fields become.

use rstest::rstest;

use crate::sandbox::{Outcome, Sandbox};

/// Imports `fields`, which `|` divides, as column `v`. The first is on line 2.
fn import(sandbox: &Sandbox, fields: &str, flags: &str) -> Outcome {
    let rows: String = fields.split('|').map(|field| format!("k;{field}\n")).collect();
    sandbox.import(format!("key;v\n{rows}"), flags)
}

/// The type of `v`, and its values as CSV, divided by `|`.
fn column(sandbox: &Sandbox) -> (String, String) {
    let values = sandbox.scan("--columns v").lines().skip(1).collect::<Vec<_>>().join("|");
    (sandbox.stats()["columns"][1]["type"].as_str().unwrap().into(), values)
}

/// An empty `note` means that there must be none.
#[track_caller]
fn assert_imports(fields: &str, flags: &str, expected: (&str, &str), note: &str) {
    let sandbox = Sandbox::new();
    let outcome = import(&sandbox, fields, flags).ok().says(&[note]);
    assert_eq!(outcome.stderr.contains("note: "), !note.is_empty(), "{}", outcome.stderr);
    assert_eq!(column(&sandbox), (expected.0.into(), expected.1.into()));
}

#[rstest]
#[case::extremes(
    "9223372036854775807|-9223372036854775808|0",
    "int",
    "9223372036854775807|-9223372036854775808|0",
    ""
)]
#[case::empty_fields("1||\"\"|\"2\"", "int", "1|||2", "")]
#[case::null_words(
    "1|NA|N/A|NULL|NaN|\\N|#N/A|null|\"NA\"",
    "int",
    "1||||||||",
    "8 values such as \"NA\" on line 3 became null"
)]
#[case::null_words_among_dates("NULL|2024-01-31", "date", "|2024-01-31", "became null")]
#[case::null_words_among_text("NA|null|None|N/A||\"\"", "text", "NA|null|None|N/A||\"\"", "")]
#[case::only_null_words("NA|NULL", "text", "NA|NULL", "")]
#[case::no_values("|", "text", "|", "")]
#[case::fractions("1|-2.5|.5|6.|1e3|1.5E-7|−4", "real", "1.0|-2.5|0.5|6.0|1000.0|1.5e-7|-4.0", "")]
#[case::extreme_reals(
    "1.7976931348623157e308|5e-324|-0.0",
    "real",
    "1.7976931348623157e308|5e-324|-0.0",
    ""
)]
#[case::seventeen_digits(
    "0.10000000000000001|0.30000000000000004",
    "real",
    "0.1|0.30000000000000004",
    ""
)]
#[case::more_digits_that_print_back(
    "1.000000000000000056e-01|2.50000000000000000000000",
    "real",
    "0.1|2.5",
    ""
)]
#[case::two_to_the_53_among_fractions("9007199254740992|0.5", "real", "9007199254740992.0|0.5", "")]
#[case::two_spellings(
    "1.1|1.2|1.10",
    "real",
    "1.1|1.2|1.1",
    "\"1.10\" on line 4 lost its last zero"
)]
#[case::two_long_spellings("1.50|1.500", "real", "1.5|1.5", "lost its last zero")]
#[case::fixed_decimals("1.10|1.25|1.10", "real", "1.1|1.25|1.1", "")]
#[case::plain_point("1.234|5.678", "real", "1.234|5.678", "semicolons")]
#[case::decimal_comma("12,5|3|0,125", "real", "12.5|3.0|0.125", "decimal comma")]
#[case::thousands_commas("1,234.5|1,000", "real", "1234.5|1000.0", "decimal point")]
#[case::thousands_commas_in_ints("1,234|1,234,567", "int", "1234|1234567", "decimal point")]
#[case::thousands_points("1.234|1.234,5", "real", "1234.0|1234.5", "decimal comma")]
#[case::thousands_spaces(
    "1\u{a0}234,5|2 000|3'000",
    "real",
    "1234.5|2000.0|3000.0",
    "decimal comma"
)]
#[case::exponents("1.5e-3|2E+10|12E3", "real", "0.0015|20000000000.0|12000.0", "")]
#[case::only_a_signed_exponent("2E+10", "real", "20000000000.0", "")]
#[case::powers_of_ten("1e5|100", "real", "100000.0|100.0", "")]
#[case::a_zero_that_prints("1.25|3.0", "real", "1.25|3.0", "")]
#[case::iso_times(
    "2024-01-31T09:05:00|0001-01-01T00:00:00",
    "timestamp",
    "2024-01-31T09:05:00|0001-01-01T00:00:00",
    ""
)]
#[case::iso_minutes("2024-01-31 09:05|", "timestamp", "2024-01-31 09:05|", "")]
#[case::iso_zones(
    "2024-01-31T09:05:00.120Z|2024-01-31T09:05:00.000-05:30",
    "timestamp",
    "2024-01-31T09:05:00.120Z|2024-01-31T09:05:00.000-05:30",
    ""
)]
#[case::two_iso_spellings(
    "2024-01-31 09:05:00|2024-02-01T10:00:00|2024-02-02",
    "timestamp",
    "2024-01-31 09:05:00|2024-02-01 10:00:00|2024-02-02 00:00:00",
    "line 3 will print as"
)]
#[case::times_day_first(
    "31/01/2024 9:05|01/02/2024 08:00:07.5",
    "timestamp",
    "2024-01-31T09:05:00|2024-02-01T08:00:07.5",
    "day first"
)]
#[case::twelve_hour_times(
    "1/31/2024 12:05 AM|2/1/2024 1:00:07pm",
    "timestamp",
    "2024-01-31T00:05:00|2024-02-01T13:00:07",
    "month first"
)]
#[case::spaced_zones(
    "2024-01-31 09:05:00 UTC|Jan 31, 2024 at 9:05 +0100",
    "timestamp",
    "2024-01-31T09:05:00Z|2024-01-31T09:05:00+01:00",
    "as timestamps"
)]
#[case::no_bools_or_blobs("true|false", "text", "true|false", "")]
#[case::iso_dates(
    "2024-02-29|0001-01-01|9999-12-31",
    "date",
    "2024-02-29|0001-01-01|9999-12-31",
    ""
)]
#[case::day_first("01/02/2024|31/01/2024", "date", "2024-02-01|2024-01-31", "day first")]
#[case::month_first("1/2/2024|1/31/2024", "date", "2024-01-02|2024-01-31", "month first")]
#[case::dots("31.01.2024|1.2.2024", "date", "2024-01-31|2024-02-01", "day first")]
#[case::both_orders_agree("01/01/2024", "date", "2024-01-01", "read as dates")]
#[case::year_first("2024/01/02", "date", "2024-01-02", "read as dates")]
#[case::month_names(
    "31 Jan 2024|1-FEB-2024|March 3rd, 2024|Sept. 4 2024",
    "date",
    "2024-01-31|2024-02-01|2024-03-03|2024-09-04",
    "read as dates"
)]
fn is_inferred(
    #[case] fields: &str,
    #[case] column_type: &str,
    #[case] values: &str,
    #[case] note: &str,
) {
    assert_imports(fields, "", (column_type, values), note);
}

#[rstest]
#[case::leading_zeros("0042|42|00042", "\"0042\" on line 2")]
#[case::leading_zero_in_a_decimal("1.5|01.5", "line 3")]
#[case::plus("+4420|4421", "line 2")]
#[case::long_decimal("1.5|3.14159265358979323846", "line 3")]
#[case::past_i64("1|9223372036854775808", "line 3")]
#[case::past_u64("1|18446744073709551616", "line 3")]
#[case::past_2_to_the_53_among_fractions("0.5|9007199254740993", "line 3")]
#[case::overflow("1.5|1e999", "line 3")]
#[case::underflow("1.5|1e-999", "line 3")]
#[case::imprecise_subnormal("1.5|1.2345e-323", "line 3")]
#[case::infinity("1.5|inf", "line 3")]
#[case::comma_of_either_kind("1,234|5", "--decimal")]
#[case::both_marks("1,5|2.5", "line 2")]
#[case::time_slot("31/01/2024 10:00-11:00", "not understood")]
#[case::phone_numbers("555 123 456", "--type v=int")]
#[case::addresses("192.168.100.200|172.217.100.101", "")]
#[case::versions("2024.1.5|2023.2.1", "")]
#[case::either_order("01/02/2024|03/04/2024", "--date-format")]
#[case::both_orders("31/01/2024|01/31/2024", "line 3")]
#[case::short_years("31/01/24", "--date-format")]
#[case::no_such_day("2024-01-31|2023-02-29", "line 3")]
#[case::with_and_without_a_zone("2024-01-31T09:05:00Z|2024-01-31 10:00", "line 3 has none")]
#[case::a_date_among_zones("2024-01-31T09:05:00Z|2024-02-01", "line 3 has none")]
#[case::nanoseconds("2024-01-31 09:05:00|2024-01-31 09:05:00.123456789", "six decimals")]
#[case::seven_decimals("2024-01-31T09:05:00.1234560", "six decimals")]
#[case::leap_second("2016-12-31 23:59:60", "not understood")]
#[case::named_zone("2024-01-31 09:05 EST", "not understood")]
#[case::times_in_either_order("01/02/2024 09:05", "--date-format v=mdy")]
#[case::codes_with_an_e("12E3|45E1|1234", "may be a code")]
#[case::hashes("12e3|100", "may be a code")]
#[case::codes_like_money("INV-100|SKU200", "")]
#[case::two_currencies("$5|€6", "units or signs")]
#[case::units_row("kg|1|2|3", "\"kg\" on line 2")]
#[case::error_cell("1|2|#DIV/0!|4|x", "\"#DIV/0!\" on line 4")]
#[case::currency("$5|$1,200.50|€ 3", "units or signs")]
#[case::units("5 kg|12%", "units or signs")]
#[case::accountants_signs("1.5|(2.5)|3.5-", "line 3")]
#[case::words("a|b|3", "")]
fn stays_text(#[case] fields: &str, #[case] note: &str) {
    let quoted =
        |field: &str| if field.contains(',') { format!("\"{field}\"") } else { field.into() };
    let values = fields.split('|').map(quoted).collect::<Vec<String>>().join("|");
    assert_imports(fields, "", ("text", &values), note);
}

#[rstest]
#[case::null("-|-999|5", "--null - --null -999", "int", "||5", "")]
#[case::null_is_never_quoted("NA|\"NA\"|x", "--null NA", "text", "|NA|x", "")]
#[case::decimal_comma("1,234|1.000", "--decimal ,", "real", "1.234|1000.0", "")]
#[case::decimal_point("1,234|5 000", "--decimal .", "int", "1234|5000", "")]
#[case::wrong_decimal("1|1.5", "--decimal ,", "text", "1|1.5", "line 3")]
#[case::date_format("01/02/2024", "--date-format %m/%d/%Y", "date", "2024-01-02", "%m/%d/%Y")]
#[case::date_format_in_letters(
    "01.02.24",
    "--date-format V=dd.mm.yy",
    "date",
    "2024-02-01",
    "%d.%m.%y"
)]
#[case::date_order(
    "01-02-2024|2024-03-04",
    "--date-format dmy",
    "date",
    "2024-02-01|2024-03-04",
    "read as dates"
)]
#[case::month_last(
    "2024-03-04|2024-25-03",
    "--date-format YYYY-DD-MM",
    "date",
    "2024-04-03|2024-03-25",
    "%Y-%d-%m"
)]
#[case::month_last_is_not_mixed_with_iso(
    "2024-03-04|2024-03-25",
    "--date-format YYYY-DD-MM",
    "text",
    "2024-03-04|2024-03-25",
    "line 3"
)]
#[case::dates_of_digits("20240131", "--date-format %Y%m%d", "date", "2024-01-31", "%Y%m%d")]
#[case::short_year_is_not_the_year_24(
    "31/01/24",
    "--date-format %d/%m/%Y",
    "text",
    "31/01/24",
    "--date-format"
)]
#[case::other_date_format("31/01/2024", "--date-format %Y%m%d", "text", "31/01/2024", "v=dmy")]
#[case::format_with_a_time(
    "01.02.2024 17h30",
    "--date-format 'v=%d.%m.%Y %Hh%M'",
    "timestamp",
    "2024-02-01T17:30:00",
    "%Hh%M"
)]
#[case::time_in_letters(
    "01/02/24 5:30 pm",
    "--date-format 'MM/DD/YY H:MM AM/PM'",
    "timestamp",
    "2024-01-02T17:30:00",
    "00 to 68 are 2000"
)]
#[case::time_after_a_format(
    "01/02/2024 17:30",
    "--date-format %d/%m/%Y",
    "timestamp",
    "2024-02-01T17:30:00",
    "%d/%m/%Y"
)]
#[case::seconds_since_1970(
    "1706691900",
    "--date-format v=%s",
    "timestamp",
    "2024-01-31T09:05:00Z",
    "%s"
)]
#[case::timestamp(
    "2024-01-31",
    "--type v=timestamp",
    "timestamp",
    "2024-01-31T00:00:00",
    "will print as"
)]
#[case::bool("TRUE|f|Yes|0|", "--type v=bool", "bool", "true|false|true|false|", "")]
#[case::blob(r"\x00Ff|\x|0x41", "--type v=blob", "blob", r"\x00ff|\x|\x41", "")]
#[case::dollars(
    "$1,200.50|-$5|$-6|($7)|8-|$.50|(0)",
    "--type v=money",
    "real",
    "1200.5|-5.0|-6.0|-7.0|-8.0|0.5|0.0",
    ""
)]
#[case::euros("1.200,50 €|€3|-4,00\u{a0}€", "--type v=money", "real", "1200.5|3.0|-4.0", "")]
#[case::currency_code("CHF 1'200.50|7.25- CHF", "--type v=money", "real", "1200.5|-7.25", "")]
#[case::money_among_semicolons("1.200 €", "--type v=money", "real", "1200.0", "--decimal .")]
#[case::text("1.10|NA|\"\"", "--type v=text", "text", "1.10|NA|\"\"", "")]
#[case::real("1|-inf|9007199254740994", "--type V=REAL", "real", "1.0|-inf|9007199254740994.0", "")]
#[case::int("12.0|1e3|\" 7 \"", "--type v=int", "int", "12|1000|7", "")]
#[case::int_without_zeros("007|+8", "--type v=int", "int", "7|8", "lost its leading zero")]
#[case::date_with_no_values("|", "--type v=date", "date", "|", "")]
#[case::kept_spaces_are_text(" 1|2 ", "--keep-spaces", "text", "\" 1\"|\"2 \"", "")]
fn follows_the_flags(
    #[case] fields: &str,
    #[case] flags: &str,
    #[case] column_type: &str,
    #[case] values: &str,
    #[case] note: &str,
) {
    assert_imports(fields, flags, (column_type, values), note);
}

#[rstest]
#[case("int", "1", "x")]
#[case("int", "1", "2.5")]
#[case("int", "1", "9223372036854775808")]
#[case("int", "1", "1,234")]
#[case("int", "1", "1.000")]
#[case("real", "1.5", "x")]
#[case("real", "1.5", "9007199254740993")]
#[case("real", "1.5", "3.14159265358979323846")]
#[case("real", "1.5", "1e999")]
#[case("timestamp", "2024-01-31 09:05", "2024-01-31 25:00")]
#[case("timestamp", "2024-01-31 09:05", "2024-01-31 09:05:00.123456789")]
#[case("date", "2024-01-31", "2024-02-30")]
#[case("date", "2024-01-31", "01/02/2024")]
#[case("date", "2024-01-31", "2024-01-31 09:05")]
fn a_value_that_does_not_fit_is_an_error(
    #[case] column_type: &str,
    #[case] good: &str,
    #[case] bad: &str,
) {
    let (sandbox, fields) = (Sandbox::new(), format!("{good}|{bad}"));
    let message = ["line 3", "column \"v\"", bad];
    import(&sandbox, &fields, &format!("--type v={column_type}")).exits(1).says(&message);
    assert!(!sandbox.path("db").exists());
    import(&sandbox, good, "").ok();
    import(&sandbox, &fields, "--append").exits(1).says(&message);
    assert_eq!(column(&sandbox), (column_type.into(), good.into()));
}

#[rstest]
#[case("bool", "yes|maybe", "true or false")]
#[case("blob", r"\x00|\x0", "bytes such as")]
#[case("money", "$5|6 €", "two currencies")]
#[case("money", "$5|(-6)", "does not fit")]
#[case("money", "$5|6 kg", "does not fit")]
fn other_misfits_are_explained(#[case] wanted: &str, #[case] fields: &str, #[case] why: &str) {
    import(&Sandbox::new(), fields, &format!("--type v={wanted}")).exits(1).says(&["line 3", why]);
}

#[test]
fn timestamps_compare_and_sort_by_time() {
    let sandbox = Sandbox::with("at\n2013-07-04T09:00:00\n2013-07-04T15:00:00\n", "");
    assert_eq!(sandbox.scan("--where 'at >= 2013-07-04 12:00'"), "at\n2013-07-04T15:00:00\n");
    assert_eq!(sandbox.scan("--where 'at <= 2013-07-04 12:00'"), "at\n2013-07-04T09:00:00\n");
    sandbox.import("at\n01/02/2024 08:00\n31/01/2024 09:00\n", "--replace").ok();
    assert_eq!(sandbox.scan("--order at"), "at\n2024-01-31T09:00:00\n2024-02-01T08:00:00\n");
    assert_eq!(sandbox.count("--where 'at > 31/01/2024 09:00'"), 1);
}

#[test]
fn an_appended_timestamp_takes_the_columns_spelling_and_zone() {
    let sandbox = Sandbox::with("at\n2024-01-31 09:00+01:00\n", "");
    sandbox.import("at\n2024-02-01T10:00:00\n", "--append").ok().says(&["will print as"]);
    assert_eq!(sandbox.scan(""), "at\n2024-01-31 09:00+01:00\n2024-02-01 10:00+01:00\n");
}

#[test]
fn appending_keeps_leading_zeros_or_fails() {
    let sandbox = Sandbox::new();
    import(&sandbox, "10001", "").ok();
    import(&sandbox, "00501", "--append").exits(1).says(&["line 2", "00501", "--type"]);
    import(&sandbox, "00501", "--replace").ok();
    import(&sandbox, "1.10|42", "--append").ok();
    assert_eq!(column(&sandbox).1, "00501|1.10|42");
    assert_eq!(sandbox.count("--where v=00501"), 1);
}

#[rstest]
#[case("7", "007", "text", "line 60002")]
#[case("7", "7.5", "real", "")]
#[case("", "7", "int", "")]
#[case("01/02/2024", "01/13/2024", "date", "month first")]
#[case("1.5", "1.50", "real", "lost its last zero")]
fn the_last_value_counts_too(
    #[case] many: &str,
    #[case] last: &str,
    #[case] column_type: &str,
    #[case] note: &str,
) {
    let sandbox = Sandbox::new();
    import(&sandbox, &(format!("{many}|").repeat(60_000) + last), "").ok().says(&[note]);
    assert_eq!(column(&sandbox).0, column_type);
}

#[rstest]
#[case::in_doubt("52.520;2,5", "", "52.52,2.5", true)]
#[case::grouped("1.200;1.234,75", "", "1200,1234.75", true)]
#[case::settled("1.234;2,5", "--decimal ,", "1234,2.5", false)]
#[case::no_thousands("1.23;2,5", "", "1.23,2.5", false)]
#[case::only_semicolons("1.234;2.5", "", "1.234,2.5", true)]
fn a_point_beside_a_column_of_decimal_commas(
    #[case] row: &str,
    #[case] flags: &str,
    #[case] values: &str,
    #[case] is_noted: bool,
) {
    let sandbox = Sandbox::new();
    let outcome = sandbox.import(format!("a;b\n{row}\n"), flags).ok();
    assert_eq!(outcome.stderr.contains("if the decimal mark is"), is_noted);
    assert_eq!(sandbox.scan(""), format!("a,b\n{values}\n"));
}

#[test]
fn a_spreadsheets_day_counts_are_ints_with_a_note() {
    let outcome = Sandbox::new().import("zip,Due date\n45296,45296\n", "").ok();
    assert_eq!(outcome.says(&["\"Due date\": int, though"]).stderr.matches("note").count(), 1);
}

#[rstest]
#[case::label("Grand total,7", true)]
#[case::sum_without_a_label(",30", true)]
#[case::ordinary_row("c,30", false)]
#[case::name_that_starts_alike("Totally,7", false)]
fn a_row_of_totals_is_kept(#[case] last: &str, #[case] is_noted: bool) {
    let sandbox = Sandbox::new();
    let outcome = sandbox.import(format!("item,n\na,10\nb,20\n{last}\n,\n"), "").ok();
    assert_eq!(outcome.stderr.contains("line 4 looks like a row of totals"), is_noted);
    assert_eq!(sandbox.count(""), 3);
}

#[rstest]
#[case::may_be_thousands("a;b\nx;4.175\ny;0\n", "", "4.175", true)]
#[case::cannot_be_thousands("a;b\nx;4.175\ny;0.5\n", "", "4.175", false)]
#[case::commas("a,b\nx,4.175\n", "", "4.175", false)]
#[case::point_is_given("a;b\nx;4.175\n", "--decimal .", "4.175", false)]
#[case::comma_is_given("a;b\nx;4.175\n", "--decimal ,", "4175", false)]
fn a_point_among_semicolons_is_doubted(
    #[case] file: &str,
    #[case] flags: &str,
    #[case] value: &str,
    #[case] is_noted: bool,
) {
    let sandbox = Sandbox::new();
    let outcome = sandbox.import(file, flags).ok();
    assert_eq!(outcome.stderr.contains("pass --decimal ,"), is_noted);
    assert_eq!(sandbox.scan("--columns b --limit 1"), format!("b\n{value}\n"));
}

#[test]
fn the_third_of_three_numbered_rows_is_no_total() {
    let outcome = Sandbox::new().import("id,name\n1,a\n2,b\n3,\n", "").ok().says(&["3 rows"]);
    assert!(!outcome.stderr.contains("totals"), "{}", outcome.stderr);
}

#[test]
fn a_guess_about_one_column_of_money_is_no_clue_for_another() {
    let sandbox = Sandbox::with("a,b\n\"$1,200\",1.200 €\n", "--type a=money --type b=money");
    assert_eq!(sandbox.scan(""), "a,b\n1200.0,1200.0\n");
}
