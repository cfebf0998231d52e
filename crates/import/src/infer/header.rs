//! Gives every column a name of its own.

use std::collections::{HashMap, HashSet};

use crate::names::fold;
use crate::options::Options;
use crate::wording::excerpt;

pub struct ColumnName {
    pub name: String,
    pub was_blank: bool,
    /// Why the name is not the file's.
    pub note: Option<String>,
}

/// A name for each of those `given`.
pub fn name_columns(given: &[String], options: &Options) -> Vec<ColumnName> {
    // A made-up name never takes one that the header uses further on.
    let mut taken: HashSet<String> = given.iter().map(|name| fold(name)).collect();
    let mut seen = HashSet::new();
    let mut suffixes = HashMap::new();
    let named = (1..).zip(given.iter().cloned()).map(|(number, name): (usize, String)| {
        let was_blank = name.is_empty();
        if !was_blank && seen.insert(fold(&name)) {
            return ColumnName { name, was_blank, note: None };
        }
        let stem = if was_blank { format!("column{number}") } else { name };
        let numbered = suffixes
            .entry(fold(&stem))
            .or_insert(2usize..)
            .map(|suffix| format!("{stem}_{suffix}"));
        let mut candidates = std::iter::once(stem.clone()).chain(numbered);
        let name =
            candidates.find(|name| taken.insert(fold(name))).expect("there is no last number");
        let fault = if was_blank {
            "has no name".into()
        } else {
            format!("repeats the name {}", excerpt(&stem))
        };
        let note = format!("column {number} {fault}, so it is called {}", excerpt(&name));
        ColumnName { name, was_blank, note: (!(was_blank && options.no_header)).then_some(note) }
    });
    named.collect()
}
