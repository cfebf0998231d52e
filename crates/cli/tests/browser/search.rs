//! Typing a key lights the nodes that the file itself says hold it.

use std::collections::BTreeSet;
use std::path::Path;

use pagewood::DatabaseOptions;
use pagewood::bufmgr::{Pool, ReadPages};
use pagewood::ix::{self, IndexOptions, Inspector, KeyValue, NodeInfo};
use pagewood::pf::{Access, FileOptions};

use crate::chromium::Tab;
use crate::index_files::{AWKWARD_KEYS, column, write_awkward_index, write_index};
use crate::sandbox::Sandbox;

/// A page, and the nodes of its tree as the library reads them.
struct Lesson {
    tab: Tab,
    nodes: Vec<NodeInfo>,
    _folder: Sandbox,
}

impl Lesson {
    fn of_table(csv: String, index_flags: &str) -> Lesson {
        let sandbox = Sandbox::with(csv, "");
        sandbox.run(&format!("index db t k {index_flags}")).ok();
        let db = DatabaseOptions::new().open_read_only(sandbox.path("db")).unwrap();
        let table = db.begin_read().unwrap().table("t").unwrap();
        Lesson::new(sandbox, "db t k", table.inspect("k").unwrap())
    }

    fn of_file(write: impl FnOnce(&Path)) -> Lesson {
        let sandbox = Sandbox::new();
        write(&sandbox.path("index"));
        let file = FileOptions::new().open(sandbox.path("index"), Access::Read).unwrap();
        Lesson::new(sandbox, "index", Inspector::open(Pool::new(1 << 20).open(file)).unwrap())
    }

    fn new(sandbox: Sandbox, index: &str, tree: Inspector<impl ReadPages>) -> Lesson {
        let mut nodes = Vec::new();
        let collect = |node| {
            nodes.push(node);
            Ok::<(), ix::Error>(())
        };
        tree.visit(collect).unwrap();
        Lesson { tab: Tab::open(&sandbox, index), nodes, _folder: sandbox }
    }

    fn parent(&self, node: &NodeInfo) -> Option<&NodeInfo> {
        self.nodes.iter().find(|parent| parent.children.contains(&node.page))
    }

    /// Asserts that the leaves with `key` are lit, with the path to the first, and nothing else.
    #[track_caller]
    fn assert_lights(&mut self, typed: &str, key: KeyValue) {
        self.tab.search(typed);
        // Unlike the value, the label of NaN equals itself.
        let holds = |node: &&NodeInfo| node.keys.iter().any(|it| it.to_string() == key.to_string());
        let leaves: Vec<_> =
            self.nodes.iter().filter(|node| node.level == 0).filter(holds).collect();
        let path = std::iter::successors(Some(leaves[0]), |node| self.parent(node));
        let expected: BTreeSet<_> = path.chain(leaves).map(|node| node.page.0).collect();
        assert_eq!(BTreeSet::from_iter(self.tab.pages(".node.lit")), expected, "{typed}");
        assert!(self.tab.is_in_sight(".leaf.lit"), "{typed}");
    }

    #[track_caller]
    fn assert_says(&mut self, start: &str) {
        let status = self.tab.status();
        assert!(status.starts_with(start), "{status}");
    }
}

#[test]
fn every_key_of_a_textbook_tree_lights_its_path() {
    let mut lesson = Lesson::of_table(column((1..=20).map(|n| n * 5)), "--node-keys 4");
    assert_eq!(lesson.tab.pages(".node").len(), lesson.nodes.len());
    assert_eq!(lesson.tab.texts("#links .child").len(), lesson.nodes.len() - 1);
    assert_eq!(lesson.tab.texts("#links .next").len(), lesson.tab.pages(".node.leaf").len() - 1);
    for key in (1..=20).map(|n| n * 5) {
        lesson.assert_lights(&key.to_string(), KeyValue::I64(key));
        assert_eq!(lesson.tab.texts(".hit span"), [key.to_string()]);
        assert_eq!(lesson.tab.texts("#links .child.lit").len(), 2);
    }
    lesson.assert_lights("47", KeyValue::I64(45));
    lesson.assert_says("Not found");
    assert_eq!(lesson.tab.texts(".place + .key span"), ["50"]);
    lesson.tab.search("five");
    lesson.assert_says("A key of this index is a whole number");
    assert!(lesson.tab.texts(".lit").is_empty());
}

#[test]
fn integers_are_exact_past_what_a_double_holds() {
    let keys = [i64::MIN, i64::MIN + 1, -10, -9, 1 << 53, (1 << 53) + 1, i64::MAX - 1, i64::MAX];
    let mut lesson = Lesson::of_table(column(keys), "--node-keys 2");
    for key in keys {
        lesson.assert_lights(&key.to_string(), KeyValue::I64(key));
        lesson.assert_says("Found 1 entry");
    }
}

#[test]
fn floats_are_ordered_by_value_with_nan_last() {
    let keys = [-f64::INFINITY, -2.5, -5e-324, 0.0, 9.0, 10.0, 1e300, f64::INFINITY, f64::NAN];
    let options = IndexOptions::new().node_keys(2);
    let mut lesson = Lesson::of_file(|path| write_index::<f64>(path, options, keys));
    let typed = ["-inf", "-2.50", "-5e-324", "-0", "9", "10", "1e300", "inf", "nan"];
    for (typed, key) in typed.into_iter().zip(keys) {
        lesson.assert_lights(typed, KeyValue::F64(key));
        lesson.assert_says("Found 1 entry");
    }

    let mut lesson = Lesson::of_file(|path| write_index::<f32>(path, options, [0.1, 0.2, 0.3]));
    lesson.assert_lights("0.200000003", KeyValue::F32(0.2));
    lesson.assert_says("Found 1 entry");
}

#[test]
fn dates_are_typed_as_dates() {
    let days =
        [("0001-01-01", -719_162), ("1969-12-31", -1), ("1970-01-02", 1), ("2024-02-29", 19_782)];
    let mut lesson = Lesson::of_table(column(days.map(|(date, _)| date)), "--node-keys 2");
    for (date, days) in days {
        lesson.assert_lights(date, KeyValue::I64(days));
        assert_eq!(lesson.tab.texts(".hit span"), [date]);
    }
    lesson.tab.search("2023-02-29");
    lesson.assert_says("A key of this index is a date");
}

#[test]
fn any_bytes_stay_text_and_are_found_by_their_label() {
    let mut lesson = Lesson::of_file(write_awkward_index);
    for &(key, label) in AWKWARD_KEYS {
        lesson.tab.paste(label);
        assert_eq!(lesson.tab.texts(".hit span"), [label]);
        if label.is_ascii() {
            lesson.assert_lights(label, KeyValue::Bytes(key.to_vec()));
        }
    }
    assert_eq!(lesson.tab.texts("script, img").len(), 2);
}

#[test]
fn duplicates_light_all_their_leaves() {
    let mut lesson =
        Lesson::of_table(column([1, 2, 2, 2, 2, 2, 2, 2, 2, 3, 4, 4, 4, 5]), "--node-keys 4");
    for (key, count) in [(1, 1), (2, 8), (3, 1), (4, 3)] {
        lesson.assert_lights(&key.to_string(), KeyValue::I64(key));
        lesson.assert_says(&format!("Found {count} entr"));
        assert_eq!(lesson.tab.texts(".hit").len(), count);
    }
}

#[test]
fn a_long_text_is_found_by_the_part_that_the_index_holds() {
    let long = |letter: &str, end: &str| letter.repeat(2000) + end;
    for (flags, len) in [("", 1024), ("--unique", 1016)] {
        let mut lesson =
            Lesson::of_table(column([long("a", ""), long("b", "1"), long("b", "2")]), flags);
        lesson.tab.paste(&long("b", "2"));
        lesson.assert_says(&format!("Found 2 entries with the same first {len} bytes"));
        lesson.tab.paste(&"b".repeat(len - 1));
        lesson.assert_says("Not found");
    }
}

#[test]
fn a_tuned_tree_is_searched_through_its_shortened_separators() {
    // Most separators end inside the second character, or the third.
    let key = |n: u32| {
        String::from_iter(
            [n / 900, n / 30 % 30, n % 30].map(|it| char::from_u32(0x430 + it).unwrap()),
        ) + "-town"
    };
    let mut lesson = Lesson::of_table(column((0..42_000).map(key)), "");
    assert_eq!(lesson.tab.texts("#note").concat(), "");
    for n in [0, 777, 20_999, 41_999] {
        lesson.assert_lights(&key(n), KeyValue::Bytes(key(n).into()));
        assert_eq!(lesson.tab.texts(".hit span"), [key(n)]);
    }
}

#[test]
fn a_summarised_tree_finds_the_leaf_and_claims_no_more_than_it_knows() {
    let keys = (0..1_000_000).map(|n| n * 2);
    let mut lesson = Lesson::of_file(|path| write_index::<i64>(path, IndexOptions::new(), keys));
    assert!(lesson.tab.is_in_sight("#note"));
    lesson.assert_lights("1234566", KeyValue::I64(1_234_566));
    lesson.assert_says("If it exists, it is in page");
    lesson.assert_lights("-1", KeyValue::I64(0));
    lesson.assert_says("Not found");
    lesson.assert_lights("0", KeyValue::I64(0));
    lesson.assert_says("Found at least 1 entry");
}

#[test]
fn a_search_stops_where_the_drawn_levels_end() {
    let key = |n: u32| format!("{n:05}{}", "x".repeat(900));
    let mut lesson = Lesson::of_table(column((0..20_000).map(key)), "--node-keys 4");
    lesson.tab.paste(&key(0));
    lesson.assert_says("The search goes on beneath page");
    // In pre-order, the leftmost path comes first.
    let lit = lesson.tab.pages(".node.lit");
    assert!(lit.len() > 2 && lesson.tab.pages(".node.leaf").is_empty());
    assert!(lit.iter().zip(&lesson.nodes).all(|(&page, node)| page == node.page.0), "{lit:?}");
}
