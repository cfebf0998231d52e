//! Damage is reported and never served, and an index can be mended.

use std::fs;
use std::path::PathBuf;

use rstest::rstest;

use crate::sandbox::Sandbox;

const PAGE: usize = 4096;

/// A database, and the files of its rows and of its index, which are its two largest.
fn database() -> (Sandbox, PathBuf, PathBuf) {
    let rows: String =
        (0..5000).map(|n| format!("{n},text that makes the rows the larger file\n")).collect();
    let sandbox = Sandbox::with(format!("n,text\n{rows}"), "--unique n");
    let mut files: Vec<_> = sandbox.files("db").into_iter().collect();
    files.sort_by_key(|(_, bytes)| bytes.len());
    let (rows, index) = (files.pop().unwrap().0, files.pop().unwrap().0);
    (sandbox, rows, index)
}

fn edit(file: &PathBuf, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(file).unwrap();
    change(&mut bytes);
    fs::write(file, bytes).unwrap();
}

/// The header comes before page 0.
fn flip_a_bit(file: &PathBuf, page: usize) {
    edit(file, |bytes| bytes[(page + 1) * PAGE + 100] ^= 1);
}

fn name(file: &std::path::Path) -> &str {
    file.file_name().unwrap().to_str().unwrap()
}

#[test]
fn check_lists_every_fault_and_alters_nothing() {
    let (sandbox, rows, index) = database();
    let places = [(&rows, 3), (&rows, 20), (&index, 2)];
    places.iter().for_each(|(file, page)| flip_a_bit(file, *page));
    let before = sandbox.files("db");
    let listed = sandbox.run("check db").exits(1).says(&["faults"]).stdout;
    for (file, page) in places {
        assert!(listed.contains(&format!("{}: page {page}: damaged", name(file))), "{listed}");
    }
    sandbox.run("scan db t").exits(1).says(&[name(&rows), "page 3", "pagewood check"]);
    assert!(sandbox.files("db") == before);
}

#[rstest]
#[case::flipped_bit(|file: &PathBuf| flip_a_bit(file, 2))]
#[case::swapped_pages(|file: &PathBuf| edit(file, |bytes| bytes[2 * PAGE..4 * PAGE].rotate_left(PAGE)))]
#[case::cut(|file: &PathBuf| edit(file, |bytes| bytes.truncate(3 * PAGE + 7)))]
#[case::zeroed(|file: &PathBuf| edit(file, |bytes| bytes.fill(0)))]
#[case::missing(|file: &PathBuf| fs::remove_file(file).unwrap())]
fn a_damaged_index_is_rebuilt_from_its_table(#[case] damage: fn(&PathBuf)) {
    let (sandbox, _, index) = database();
    damage(&index);
    assert!(sandbox.run("check db").exits(1).stdout.contains(name(&index)));
    sandbox.run("check db").exits(1).says(&[r#"the index of table "t" on "n" is damaged"#]);
    sandbox.run("scan db t --where 'n >= 0' --count").exits(1).says(&[name(&index), "--rebuild"]);
    sandbox.run("backup db copy").exits(1).says(&[name(&index)]);
    assert!(!sandbox.path("copy").exists());
    assert_eq!(sandbox.count("--where 'n >= 0' --no-index"), 5000);

    sandbox.run("index db t n --rebuild").ok();
    sandbox.assert_sound();
    assert_eq!(sandbox.count("--where 'n >= 0'"), 5000);
    assert_eq!(sandbox.stats()["indexes"][0]["unique"], true);
    sandbox.run("backup db copy").ok();
}

#[test]
fn damaged_rows_stop_every_command_that_needs_them_all() {
    let (sandbox, rows, _) = database();
    flip_a_bit(&rows, 20);
    let faults = sandbox.run("check db").exits(1).stdout;
    for line in
        ["backup db copy", "compact db", "index db t n --rebuild", "update db t --set text=x --all"]
    {
        sandbox.run(line).exits(1).says(&[name(&rows), "page 20"]);
    }
    assert_eq!(sandbox.run("check db").exits(1).stdout, faults);
    assert_eq!(sandbox.count("--where n=0 --where text^=text"), 1);
    sandbox.import("n\n1\n", "--replace").ok();
    sandbox.assert_sound();
}
