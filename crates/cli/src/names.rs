//! Columns by name.

use anyhow::Result;
use pagewood::{Column, Schema};

use crate::wording::excerpt;

/// The column of this name. The error suggests others.
pub fn column<'s>(schema: &'s Schema, wanted: &str) -> Result<&'s Column> {
    Ok(pagewood::import::internal::column(schema, wanted)?)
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
