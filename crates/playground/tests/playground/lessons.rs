//! What the lessons say, word for word. After a change, run with `UPDATE=1` and read the difference.

use std::fmt::Write;
use std::{env, fs};

use serde_json::{Value, json};

use crate::{act, items, labels, plain, steps_of};

const TRANSCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/playground/lessons.txt");

fn shape(node: &Value) -> String {
    let children = Vec::from_iter(items(&node["children"]).iter().map(shape)).join(" ");
    let node = format!("{}[{}]", node["id"], labels(node).join(" "));
    if children.is_empty() { node } else { format!("{node}({children})") }
}

#[test]
fn the_lessons_read_as_their_transcript() {
    let mut text = String::new();
    for (number, title) in items(&act(&Value::Null, json!("choices"))["lessons"]).iter().enumerate()
    {
        let view = act(&Value::Null, json!({ "lesson": number }));
        assert_eq!(view["lesson"], number);
        writeln!(text, "== {}", plain(title)).unwrap();
        let (mut note, mut tree) = (Value::Null, String::new());
        let first = view["place"]["operation"].as_u64().unwrap() as usize;
        for (operation, command) in (1..).zip(items(&view["operations"])).skip(first - 1) {
            for (number, step) in steps_of(&view, operation).iter().enumerate() {
                if step["note"] != note {
                    note = step["note"].clone();
                    writeln!(text, "# {}", plain(&note)).unwrap();
                }
                if number == 0 {
                    writeln!(text, "{}", plain(command)).unwrap();
                }
                writeln!(text, "  {}", plain(&step["sentence"])).unwrap();
                let drawn =
                    Vec::from_iter(items(&step["tree"]["roots"]).iter().map(shape)).join(" ");
                if drawn != tree {
                    writeln!(text, "      {drawn}").unwrap();
                    tree = drawn;
                }
            }
        }
    }
    if env::var_os("UPDATE").is_some() {
        fs::write(TRANSCRIPT, &text).unwrap();
    }
    let expected = fs::read_to_string(TRANSCRIPT).unwrap();
    text.lines().zip(expected.lines()).for_each(|(line, expected)| assert_eq!(line, expected));
    assert_eq!(text.len(), expected.len());
}
