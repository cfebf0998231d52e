//! Finds a column by name, or suggests the names that were probably meant.

use anyhow::{Result, anyhow};
use pagewood::{Column, Schema};

use crate::wording::excerpt;

const MOST_SUGGESTIONS: usize = 3;
const MOST_LISTED: usize = 20;
const LEAST_LIKENESS: f64 = 0.7;

/// Names are equal if this makes them so.
pub fn fold(name: &str) -> String {
    name.to_lowercase()
}

pub fn column<'s>(schema: &'s Schema, wanted: &str) -> Result<&'s Column> {
    let names = || schema.columns().iter().map(Column::name).collect::<Vec<_>>();
    let at = schema.position(wanted).map_or_else(|| position(wanted, &names()), Ok)?;
    Ok(&schema.columns()[at])
}

/// The columns of a key, as the table spells them.
pub fn key(schema: &Schema, wanted: &[String]) -> Result<Vec<String>> {
    wanted.iter().map(|name| Ok(column(schema, name)?.name().to_owned())).collect()
}

/// `column "a"`, or `columns "a", "b"`.
pub fn phrase(names: &[impl AsRef<str>]) -> String {
    let quoted: Vec<_> = names.iter().map(|name| excerpt(name.as_ref())).collect();
    format!("column{} {}", if names.len() > 1 { "s" } else { "" }, quoted.join(", "))
}

/// Where `wanted` is among the `names` of some columns.
pub fn position(wanted: &str, names: &[impl AsRef<str>]) -> Result<usize> {
    let folded = fold(wanted);
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    names.iter().position(|name| fold(name) == folded).ok_or_else(|| {
        anyhow!("there is no column {}; {}", excerpt(wanted), suggest(&folded, &names))
    })
}

fn suggest(wanted: &str, names: &[&str]) -> String {
    let likeness = |name: &str| match fold(name) {
        name if name.contains(wanted) => strsim::jaro_winkler(&name, wanted).max(LEAST_LIKENESS),
        name => strsim::jaro_winkler(&name, wanted),
    };
    let mut ranked: Vec<(f64, &str)> = names.iter().map(|&name| (likeness(name), name)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let near = ranked.iter().take_while(|(likeness, _)| *likeness >= LEAST_LIKENESS).count();
    let first =
        |count: usize| ranked.iter().take(count).map(|(_, name)| excerpt(name)).collect::<Vec<_>>();
    match (near, names.len()) {
        (0, ..=MOST_LISTED) => format!("the columns are {}", first(MOST_LISTED).join(", ")),
        (0, _) => format!("the nearest are {}", first(MOST_SUGGESTIONS).join(", ")),
        _ => format!("did you mean {}?", first(near.min(MOST_SUGGESTIONS)).join(" or ")),
    }
}
