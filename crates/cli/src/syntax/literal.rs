//! Values as they are typed in `--where` and `--set`, which single quotes protect.

use std::str::FromStr;

use super::name;

/// A value without its quotes.
#[derive(Clone, Debug)]
pub struct Literal {
    pub text: String,
    pub is_quoted: bool,
    /// A likely slip, which is legal and so only earns a note.
    pub doubt: Option<&'static str>,
}

impl Literal {
    /// `None` if there is nothing.
    pub fn new(typed: &str) -> Option<Literal> {
        let typed = Some(typed.trim()).filter(|typed| !typed.is_empty())?;
        Some(match typed.strip_prefix('\'').and_then(|opened| opened.strip_suffix('\'')) {
            Some(inside) => {
                Literal { text: inside.replace("''", "'"), is_quoted: true, doubt: None }
            }
            None => Literal { text: typed.into(), is_quoted: false, doubt: doubt(typed) },
        })
    }
}

/// One `--set`.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub column: String,
    /// `None` is null.
    pub value: Option<Literal>,
}

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (column, value) = name::column_and_rest(text)?;
        let past_quote = &value[closing_quote(value).unwrap_or(0)..];
        if joints(past_quote).next().is_some_and(|(_, after)| has_operator(after)) {
            return Err("\"and\" cannot join new values: repeat the flag for each, \
                        or put the value in single quotes if it is all one value"
                .into());
        }
        Ok(Assignment { column, value: Literal::new(value) })
    }
}

/// What a value without single quotes was probably meant to be instead.
fn doubt(text: &str) -> Option<&'static str> {
    let mut tails = [",", "&&", "||"].into_iter().filter_map(|joint| text.split_once(joint));
    if text.len() > 1 && text.starts_with('"') && text.ends_with('"') {
        Some("the double quotes are part of the value; single quotes protect one")
    } else if text.eq_ignore_ascii_case("null") {
        Some("null is only a word; --where 'COL is null' finds a null, and --set COL= sets one")
    } else if tails.any(|(_, tail)| has_operator(tail)) {
        Some("all after the first operator is one value; repeat the flag for each column")
    } else {
        let is_list = |after: &str| after.to_lowercase().contains(" in (");
        joints(text).next().filter(|(_, after)| is_list(after))?;
        Some("the list is part of the value, as no column has the name before its \"in\"")
    }
}

/// Where a value that begins with a single quote has closed it.
pub fn closing_quote(text: &str) -> Option<usize> {
    Some(name::quoted_len(text.strip_prefix('\'')?, '\'')? + 2)
}

pub fn has_operator(text: &str) -> bool {
    text.contains(['=', '<', '>'])
}

/// Where each ` and ` and ` or ` starts, and what follows it.
pub fn joints(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices(' ').filter_map(|(at, _)| {
        let (word, after) = text[at + 1..].split_once(' ')?;
        let is_joint = word.eq_ignore_ascii_case("and") || word.eq_ignore_ascii_case("or");
        is_joint.then_some((at, after))
    })
}
