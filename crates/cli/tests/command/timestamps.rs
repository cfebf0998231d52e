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
        sandbox.run(&format!("scan db t --where '{bad}'")).exits(1).says(&["does not fit"]);
    }
}

#[test]
fn a_zone_counts_and_earns_a_note_if_the_column_has_none() {
    let same = "scan db t --count --where at=2013-07-04T14:00Z";
    let zoned = with_times(&["2013-07-04T09:00-05:00"]).run(same).ok();
    assert_eq!((&*zoned.stdout, &*zoned.stderr), ("1\n", ""));
    assert_eq!(with_times(&["2013-07-04T14:00"]).run(same).ok().says(&["UTC"]).stdout, "1\n");
}
