//! Names of tables and columns, which double quotes protect.

pub use pagewood::import::internal::joined;
use pagewood::{Direction, Schema};

/// The names in `A,B,..`. It has a name of its own so that clap takes it for one value.
pub type NameList = Vec<String>;

/// Splits a name off the start of `text`. An unquoted one runs to where `find_end` says.
fn take(text: &str, find_end: impl Fn(&str) -> Option<usize>) -> Result<(String, &str), String> {
    let text = text.trim_start();
    let (name, rest) = match text.strip_prefix('"') {
        Some(inside) => {
            let len = quoted_len(inside, '"').ok_or("a double quote is not closed")?;
            (inside[..len].replace("\"\"", "\""), &inside[len + 1..])
        }
        None => {
            let (name, rest) = text.split_at(find_end(text).unwrap_or(text.len()));
            (name.trim_end().to_owned(), rest)
        }
    };
    if name.is_empty() {
        return Err("a name is missing".into());
    }
    Ok((name, rest.trim_start()))
}

/// How much of `inside` comes before the first `quote` that is not doubled.
pub fn quoted_len(inside: &str, quote: char) -> Option<usize> {
    let mut quotes = inside.match_indices(quote).map(|(at, _)| at);
    loop {
        let at = quotes.next()?;
        if !inside[at + 1..].starts_with(quote) {
            return Some(at);
        }
        quotes.next();
    }
}

/// Splits one column's name off the start of `text`.
pub fn take_column(
    text: &str,
    find_end: impl Fn(&str) -> Option<usize>,
) -> Result<(String, &str), String> {
    let (name, rest) = take(text, find_end)?;
    let is_quoted = text.trim_start().starts_with('"');
    let is_list = if is_quoted { rest.starts_with(',') } else { name.contains(',') };
    if is_list {
        return Err("one column is expected, not a list: repeat the flag if it may be repeated, \
                    or put a name with a comma in double quotes"
            .into());
    }
    Ok((name, rest))
}

fn whole((name, rest): (String, &str)) -> Result<String, String> {
    if rest.is_empty() { Ok(name) } else { Err(format!("unexpected {rest:?} after the name")) }
}

pub fn table(text: &str) -> Result<String, String> {
    whole(take(text, |_| None)?)
}

pub fn column(text: &str) -> Result<String, String> {
    whole(take_column(text, |_| None)?)
}

pub fn list(mut text: &str) -> Result<NameList, String> {
    let mut names = Vec::new();
    loop {
        let (name, rest) = take(text, |text| text.find(','))?;
        let Some(rest) = rest.strip_prefix(',') else {
            names.push(whole((name, rest))?);
            return Ok(names);
        };
        names.push(name);
        text = rest;
    }
}

/// The columns of `A,B:desc,..`. A column whose own name ends in `:desc` is taken whole.
pub fn order(mut text: &str, schema: &Schema) -> Result<Vec<(String, Direction)>, String> {
    let direction = |suffix: &str| match &*suffix.trim().to_lowercase() {
        "asc" => Some(Direction::Ascending),
        "desc" => Some(Direction::Descending),
        _ => None,
    };
    let mut keys = Vec::new();
    loop {
        let (name, rest) = take(text, |text| {
            let key = text.split(',').next()?;
            let colon = key.rfind(':').filter(|&at| direction(&key[at + 1..]).is_some());
            colon.filter(|_| schema.position(key.trim_end()).is_none()).or(Some(key.len()))
        })?;
        let (suffix, next) = rest.split_once(',').map_or((rest, None), |(a, b)| (a, Some(b)));
        keys.push(match suffix.strip_prefix(':').and_then(direction) {
            Some(direction) => (name, direction),
            None => (whole((name, suffix))?, Direction::Ascending),
        });
        let Some(next) = next else { return Ok(keys) };
        text = next;
    }
}

/// Splits `COL=REST`.
pub fn column_and_rest(text: &str) -> Result<(String, &str), String> {
    let (name, rest) = take_column(text, |text| text.find('='))?;
    Ok((name, rest.strip_prefix('=').ok_or("expected = after the column's name")?.trim()))
}
