//! Finds a column by name, or suggests the names that were probably meant.

pub use rm::internal::fold;
use rm::internal::{nearest, suggestion};
use rm::{Column, Schema};

use crate::error::{Error, Result};
use crate::wording::excerpt;

const MOST_LISTED: usize = 20;

/// The column of this name.
pub fn column<'s>(schema: &'s Schema, wanted: &str) -> Result<&'s Column> {
    let names = || schema.columns().iter().map(Column::name).collect::<Vec<_>>();
    let at = schema.position(wanted).map_or_else(|| position(wanted, &names()), Ok)?;
    Ok(&schema.columns()[at])
}

/// Where `wanted` is among the `names` of some columns.
pub fn position(wanted: &str, names: &[impl AsRef<str>]) -> Result<usize> {
    let folded = fold(wanted);
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    names.iter().position(|name| fold(name) == folded).ok_or_else(|| {
        let mut help = suggestion(&nearest(wanted, names.iter().copied()));
        if help.is_empty() {
            let listed: Vec<_> = names.iter().take(MOST_LISTED).map(|name| excerpt(name)).collect();
            let more = if names.len() > MOST_LISTED { ", and more" } else { "" };
            help = format!("; the columns are {}{more}", listed.join(", "));
        }
        Error::input(format!("there is no column {}{help}", excerpt(wanted)))
    })
}
