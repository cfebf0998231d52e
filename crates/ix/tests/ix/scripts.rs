//! Golden scripts, each showing one event in a tree. `UPDATE_GOLDENFILES=1` rewrites their results.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use bufmgr::UnloggedFile;
use goldenscript::{Command, Runner};
use ix::{Index, IndexOptions, Inspector, Rid};
use rstest::rstest;

use crate::fixture::{Fixture, assert_sound};

struct Lesson(UnloggedFile);

impl Runner for Lesson {
    fn run(&mut self, command: &Command) -> Result<String, Box<dyn Error>> {
        let mut numbers = command.args.iter().map(|argument| argument.value.parse::<i32>());
        let index = || Index::<i32, _>::open(&self.0);
        match &*command.name {
            "create" => {
                let keys = numbers.next().ok_or("how many keys?")??;
                IndexOptions::new().node_keys(keys.try_into()?).create::<i32, _>(&self.0)?;
            }
            "insert" => numbers.try_for_each(|key| index()?.insert(key.unwrap(), Rid::MIN))?,
            "delete" => numbers.try_for_each(|key| index()?.delete(key.unwrap(), Rid::MIN))?,
            "tree" => return self.draw(),
            other => return Err(format!("unknown command {other}").into()),
        }
        assert_sound(&self.0);
        Ok(String::new())
    }
}

impl Lesson {
    fn draw(&self) -> Result<String, Box<dyn Error>> {
        let (inspector, mut picture) = (Inspector::open(&self.0)?, String::new());
        inspector.visit::<Box<dyn Error>>(|node| {
            let indent = "  ".repeat(inspector.height() - 1 - node.level);
            let kind = if node.level == 0 { "leaf" } else { "branch" };
            let keys: Vec<String> = node.keys.iter().map(ToString::to_string).collect();
            let next = node.next.map_or(String::new(), |next| format!(" next=p{next}"));
            Ok(writeln!(picture, "{indent}p{} {kind} [{}]{next}", node.page, keys.join(" "))?)
        })?;
        writeln!(picture, "free pages: {}", inspector.stats()?.free_pages)?;
        Ok(picture)
    }
}

#[rstest]
fn script(#[values("split", "borrow", "merge", "root_collapse")] name: &str) {
    let (_fixture, file) = Fixture::new(512, 2);
    goldenscript::run(&mut Lesson(file), Path::new("tests/scripts").join(name)).unwrap();
}
