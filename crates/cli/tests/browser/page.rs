//! Runs the tests of the page, which are in JavaScript, with the files that only Rust can write.

use std::fs;
use std::path::Path;
use std::process::Command;

use pagewood::ix::IndexOptions;
use serde_json::Value;

use crate::index_files::{AWKWARD_KEYS, FAULTY_TREE, write_awkward_index, write_index};

#[test]
fn the_page_works_in_chromium_and_firefox() {
    // The files stay, so that Node can be run again by hand.
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("browser");
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();

    let small = IndexOptions::new().node_keys(2);
    let reals = [-f64::INFINITY, -2.5, -5e-324, 0.0, 9.0, 10.0, 1e300, f64::INFINITY, f64::NAN];
    write_index::<f64>(&folder.join("f64"), small, reals);
    write_index::<f32>(&folder.join("f32"), small, [0.1, 0.2, 0.3]);
    write_index::<i64>(&folder.join("million"), IndexOptions::new(), (0..1_000_000).map(|n| n * 2));
    write_awkward_index(&folder.join("awkward"));
    let labels = Value::from_iter(AWKWARD_KEYS.iter().map(|&(_, label)| label));
    fs::write(folder.join("awkward.json"), labels.to_string()).unwrap();
    fs::write(folder.join("faulty.json"), FAULTY_TREE).unwrap();

    let status = Command::new("node")
        .args(["--test", "--test-reporter=spec", "tests/browser/page.test.js"])
        .env("PAGEWOOD", env!("CARGO_BIN_EXE_pagewood"))
        .env("INDEX_FILES", folder)
        .status();
    assert!(status.expect("`node` should be on PATH").success());
}
