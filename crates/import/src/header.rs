//! Gives every column a name of its own.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail};

use crate::Options;
use crate::layout::Layout;
use crate::names::fold;
use crate::wording::{counted, excerpt};

pub struct ColumnName {
    pub name: String,
    pub was_blank: bool,
    /// Why the name is not the file's.
    pub note: Option<String>,
}

/// A name for each field of a row that has a place in the header.
pub fn name_columns(layout: &Layout, options: &Options) -> Result<Vec<ColumnName>> {
    let mut given = layout.header.clone();
    given.truncate(layout.width);
    if let Some(names) = &options.names {
        let named = given.iter().rposition(|name| !name.is_empty()).map(|last| last + 1);
        if !(named.unwrap_or(layout.used_width)..=given.len()).contains(&names.len()) {
            let (names, columns) = (counted(names.len(), "name"), counted(given.len(), "column"));
            bail!("--names gives {names}, but line {} has {columns}", layout.first_line);
        }
        given[..names.len()].clone_from_slice(names);
    }
    // A made-up name never takes one that the header uses further on.
    let mut taken: HashSet<String> = given.iter().map(|name| fold(name)).collect();
    let mut seen = HashSet::new();
    let mut suffixes = HashMap::new();
    let named = (1..).zip(given).map(|(number, name): (usize, String)| {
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
    Ok(named.collect())
}
