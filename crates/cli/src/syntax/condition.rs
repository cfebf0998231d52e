//! `COL OP VALUE` and `COL=VALUE`, before any table gives the value a type.

use std::str::FromStr;

use pagewood::Comparison;

use super::name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Order(Comparison),
    StartsWith,
}

/// The longer come first, so that `<=` is not taken for `<`.
const OPERATORS: [(&str, Operator); 7] = [
    ("!=", Operator::Order(Comparison::Ne)),
    ("<=", Operator::Order(Comparison::Le)),
    (">=", Operator::Order(Comparison::Ge)),
    ("^=", Operator::StartsWith),
    ("=", Operator::Order(Comparison::Eq)),
    ("<", Operator::Order(Comparison::Lt)),
    (">", Operator::Order(Comparison::Gt)),
];
const EXPECTED: &str = "expected COL OP VALUE, where OP is one of = != < <= > >= ^=, or COL is null, or COL is not null";
const ONE_AT_A_TIME: &str = "\"and\" and \"or\" cannot join comparisons: repeat the flag for each, \
                             or put the value in single quotes if it is all one value";

/// One `--where`.
#[derive(Clone, Debug)]
pub struct Where {
    pub column: String,
    pub test: Test,
    /// A likely slip, which is legal and so only earns a note.
    pub doubt: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub enum Test {
    Compare(Operator, String),
    IsNull,
    IsNotNull,
}

impl FromStr for Where {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (column, rest) = name::take_column(text, |text| {
            let joined = joints(text).find_map(|(before, _)| null_test(before));
            let end = find_operator(text).into_iter().chain(joined.map(|(at, _)| at)).min();
            end.or_else(|| null_test(text).map(|(at, _)| at))
        })?;
        if let Some((0, test)) = null_test(&format!(" {rest}")) {
            return Ok(Where { column, test, doubt: None });
        }
        let Some((operator, value)) = split_operator(rest) else {
            return Err(if is_joined(rest) { ONE_AT_A_TIME } else { EXPECTED }.into());
        };
        if rest.starts_with("<>") || rest.starts_with("== ") {
            return Err("the operators are = and !=, not == and <>".into());
        }
        let value = value.trim();
        let doubt = if rest.starts_with("==") {
            Some("the second = is part of the value; the operator is a single =")
        } else if rest.starts_with("=<") || rest.starts_with("=>") {
            Some("all after the = is the value; the operators are <= and >=")
        } else {
            doubt_value(value)
        };
        let value = literal(value)?
            .ok_or("the value is missing: write '' for the empty string, or COL is null")?;
        Ok(Where { column, test: Test::Compare(operator, value), doubt })
    }
}

/// One `--set`.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub column: String,
    /// `None` is null.
    pub value: Option<String>,
    /// As in [`Where`].
    pub doubt: Option<&'static str>,
}

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (column, value) = name::column_and_rest(text)?;
        Ok(Assignment { column, value: literal(value)?, doubt: doubt_value(value) })
    }
}

/// A value without its quotes, or `None` if there is nothing.
fn literal(text: &str) -> Result<Option<String>, String> {
    let opened = text.strip_prefix('\'');
    let inside = opened.and_then(|opened| opened.strip_suffix('\''));
    // In `'a' and b = 'c'` the first quote ends long before the last.
    let past_quote = opened.and_then(|opened| Some(&opened[name::quoted_len(opened, '\'')? + 1..]));
    if is_joined(past_quote.unwrap_or(text)) {
        return Err(ONE_AT_A_TIME.into());
    }
    Ok(match inside {
        Some(inside) => Some(inside.replace("''", "'")),
        None => Some(text.to_owned()).filter(|text| !text.is_empty()),
    })
}

/// What a value, as it was typed, was probably meant to be instead.
fn doubt_value(text: &str) -> Option<&'static str> {
    let is_within =
        |quote: char| text.len() > 1 && text.starts_with(quote) && text.ends_with(quote);
    let mut tails = [",", "&&", "||"].into_iter().filter_map(|joint| text.split_once(joint));
    if is_within('\'') {
        None
    } else if is_within('"') {
        Some("the double quotes are part of the value; single quotes protect one")
    } else if text.eq_ignore_ascii_case("null") {
        Some("null is only a word; --where 'COL is null' finds a null, and --set COL= sets one")
    } else {
        (tails.any(|(_, tail)| find_operator(tail).is_some()))
            .then_some("all after the first operator is one value; repeat the flag for each column")
    }
}

fn split_operator(text: &str) -> Option<(Operator, &str)> {
    OPERATORS.iter().find_map(|&(symbol, operator)| Some((operator, text.strip_prefix(symbol)?)))
}

fn find_operator(text: &str) -> Option<usize> {
    text.char_indices().map(|(at, _)| at).find(|&at| split_operator(&text[at..]).is_some())
}

/// Where ` is null` or ` is not null` starts, if `text` ends with one.
fn null_test(text: &str) -> Option<(usize, Test)> {
    fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
        let (before, last) = text.trim_end().rsplit_once(char::is_whitespace)?;
        last.eq_ignore_ascii_case(word).then_some(before)
    }
    let before_null = strip_word(text, "null")?;
    let (before, test) = strip_word(before_null, "not")
        .map_or((before_null, Test::IsNull), |before| (before, Test::IsNotNull));
    Some((strip_word(before, "is")?.len(), test))
}

/// What stands before and after each ` and ` and ` or `.
fn joints(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.match_indices(' ').filter_map(|(at, _)| {
        let (word, after) = text[at + 1..].split_once(' ')?;
        let is_joint = word.eq_ignore_ascii_case("and") || word.eq_ignore_ascii_case("or");
        is_joint.then_some((&text[..at], after))
    })
}

/// Whether another comparison follows an ` and ` or an ` or `.
fn is_joined(text: &str) -> bool {
    joints(text)
        .next()
        .is_some_and(|(_, after)| find_operator(after).is_some() || null_test(after).is_some())
}
