//! Conditions on timestamps.

use rstest::rstest;

use crate::sandbox::{Sandbox, quote};

/// A table whose rows have these times, and count from 1.
fn with_times(times: &[&str]) -> Sandbox {
    let ids: String = (1..=times.len()).map(|id| format!("{id}\n")).collect();
    let sandbox = Sandbox::with(format!("id\n{ids}"), "");
    sandbox.run("alter db t --add at=timestamp").ok();
    for (id, time) in (1..).zip(times) {
        sandbox.run(&format!("update db t --set at={time} --where id={id}")).ok();
    }
    sandbox
}

#[rstest]
fn any_spelling_or_beginning_is_read_in_the_zone_of_the_first_value(
    #[values("", "-05:00")] zone: &str,
) {
    let first = format!("2013-07-04T09:00:00{zone}");
    let sandbox = with_times(&["", &first, "2013-07-04T15:00", "2013-07-31T23:59:59.5", "2013-08"]);
    sandbox.run("index db t at").ok();
    for (condition, expected) in [
        ("at >= 2013-07-04 12:00", "345"),
        ("at <= 2013-07-04 12:00", "2"),
        ("at = 2013-07-04t15", "3"),
        ("at in (2013-08, 2013-07-04 09:00:00.000)", "25"),
        ("at > 2013", "2345"),
        ("at < 5 Jul 2013", "23"),
        ("at ^= 2013-07", "234"),
        ("at ^= 2013-07-0", "23"),
        ("at ^= 2013-07-04T1", "3"),
        ("at ^= 2013-07-31 23:59:59", "4"),
        ("at ^= 9999", ""),
    ] {
        for access in ["", "--no-index"] {
            let flags = format!("--columns id --order at --where {} {access}", quote(condition));
            assert_eq!(
                String::from_iter(sandbox.scan(&flags).lines().skip(1)),
                expected,
                "{flags}"
            );
        }
    }
    for bad in ["at = noon", "at ^= 2013-13", "at < 2013-02-30"] {
        sandbox
            .run(&format!("scan db t --where '{bad}'"))
            .exits(1)
            .says(&["does not fit", "import --type at=text"]);
    }
}

#[test]
fn a_zone_counts_and_earns_a_note_if_the_column_has_none() {
    let same = "scan db t --count --where at=2013-07-04T14:00Z";
    let zoned = with_times(&["2013-07-04T09:00-05:00"]).run(same).ok();
    assert_eq!((&*zoned.stdout, &*zoned.stderr), ("1\n", ""));
    assert_eq!(with_times(&["2013-07-04T14:00"]).run(same).ok().says(&["UTC"]).stdout, "1\n");
}

#[test]
fn a_borrowed_zone_is_sought_and_named_once_and_only_if_needed() {
    let sandbox =
        with_times(&["2013-01-04T09:00-05:00", "2013-07-04T23:30-04:00", "2013-07-05T00:30-04:00"]);
    let count = |condition| sandbox.run(&format!("scan db t --count --where '{condition}'")).ok();
    let day = count("at ^= 2013-07-04 and at > 2013").says(&["-05:00", "import --type at=text"]);
    assert_eq!((&*day.stdout, day.stderr.matches("-05:00").count()), ("2\n", 1));
    for condition in ["at is null", "at > 2013-07-04T00:00Z"] {
        assert_eq!(count(condition).stderr, "");
    }
    let utc = with_times(&["2013-07-04T09:00Z"]);
    assert_eq!(utc.run("scan db t --count --where at^=2013").ok().stderr, "");
}

#[test]
fn two_spellings_of_an_instant_are_duplicates() {
    let sandbox = with_times(&["2013-07-04T09:00-05:00", "2013-07-04T14:00Z"]);
    sandbox.run("index db t at --unique").exits(1).says(&["must be unique"]);
}
