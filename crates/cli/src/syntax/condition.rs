//! The text of a `--where`, before its columns give the values their types.
//!
//! ```text
//! condition  = group ("or" group)*
//! group      = comparison ("and" comparison)*
//! comparison = COL OP VALUE | COL is [not] null | COL [not] in (VALUE, ..)
//! ```
//!
//! Names and values need no quotes, and may hold these very words, as `Trinidad and Tobago` does.
//! Where a text can be read in two ways, the table's columns decide.

use pagewood::{Comparison, Schema};

use super::literal::{Literal, closing_quote, has_operator, joints};
use super::name;

/// No name is longer, even with spaces around it.
const MAX_NAME_LEN: usize = 8192;

const OPERATORS: [(&str, Operator); 8] = [
    // The longer come first, so that `<=` is not taken for `<`.
    ("!=", Operator::Order(Comparison::Ne)),
    ("<=", Operator::Order(Comparison::Le)),
    (">=", Operator::Order(Comparison::Ge)),
    ("^=", Operator::StartsWith),
    ("*=", Operator::Contains),
    ("=", Operator::Order(Comparison::Eq)),
    ("<", Operator::Order(Comparison::Lt)),
    (">", Operator::Order(Comparison::Gt)),
];
const EXPECTED: &str = "expected COL OP VALUE, where OP is one of = != < <= > >= ^= *=, or COL is null, \
                        or COL in (V, V), with single quotes around any V that has a comma or a bracket";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Order(Comparison),
    StartsWith,
    Contains,
}

/// A test on one column.
#[derive(Debug)]
pub struct Term {
    pub column: String,
    pub test: Test,
    pub is_negated: bool,
}

#[derive(Debug)]
pub enum Test {
    Compare(Operator, Literal),
    In(Vec<Literal>),
    IsNull,
}

/// The groups of a condition. It holds if all the terms of any group do.
pub fn parse(mut text: &str, schema: &Schema) -> Result<Vec<Vec<Term>>, String> {
    let (mut groups, mut group) = (Vec::new(), Vec::new());
    loop {
        let (term, rest) = take_term(text, schema)?;
        group.push(term);
        let next = after_word(rest, "and").or_else(|| {
            groups.push(std::mem::take(&mut group));
            after_word(rest, "or")
        });
        let Some(next) = next else { return Ok(groups) };
        text = next;
    }
}

/// Splits a term off the start of `text`. What is left is nothing, or begins with `and` or `or`.
fn take_term<'t>(text: &'t str, schema: &Schema) -> Result<(Term, &'t str), String> {
    let is_bad_list = || text.contains(" in (") && !has_operator(text);
    let (column, rest) = take_column(text, schema)
        .map_err(|why| if is_bad_list() { EXPECTED.into() } else { why })?;
    if column.starts_with('(') && schema.position(&column).is_none() {
        return Err("parentheses do not group comparisons: \"and\" binds tighter than \"or\", \
                    and repeated --where flags must all hold"
            .into());
    }
    if let Some((test, is_negated, rest)) = take_worded_test(rest) {
        return Ok((Term { column, test, is_negated }, rest));
    }
    let (operator, after) = split_operator(rest).ok_or(EXPECTED)?;
    if rest.starts_with("<>") || rest.starts_with("== ") {
        return Err("the operators are = and !=, not == and <>".into());
    }
    let after = after.trim();
    let (value, after) = after.split_at(value_len(after, schema));
    let has_broken_term = joins_column(value, schema);
    let mut value = Literal::new(value)
        .ok_or("the value is missing: write '' for the empty string, or COL is null")?;
    if rest.starts_with("==") {
        value.doubt = Some("the second = is part of the value; the operator is a single =");
    } else if rest.starts_with("=<") || rest.starts_with("=>") {
        value.doubt = Some("all after the = is the value; the operators are <= and >=");
    } else if has_broken_term {
        value.doubt = Some(
            "the column after \"and\" or \"or\" is part of the value, as no comparison follows it; \
             single quotes say that this is meant",
        );
    }
    Ok((Term { column, test: Test::Compare(operator, value), is_negated: false }, after))
}

/// Splits off the name that a test follows. Of several such names, as `a` and `a*` in `a*=1`, it takes
/// the longest that the table has, or else the shortest.
fn take_column<'t>(text: &'t str, schema: &Schema) -> Result<(String, &'t str), String> {
    name::take_column(text, |text| {
        let mut ends = Vec::new();
        for (at, letter) in text.char_indices().take(MAX_NAME_LEN) {
            let operator = split_operator(&text[at..]).map(|(operator, _)| operator);
            if operator.is_some() || letter == ' ' && take_worded_test(&text[at..]).is_some() {
                ends.push(at);
            }
            if operator.is_some_and(|operator| operator != Operator::Contains) {
                break;
            }
        }
        let is_column = |end: &&usize| schema.position(text[..**end].trim_end()).is_some();
        ends.iter().rfind(is_column).or(ends.first()).copied()
    })
}

/// Where the value at the start of `text` ends: at the first `and` or `or` that a term follows.
fn value_len(text: &str, schema: &Schema) -> usize {
    let begins_term = |after: &str| match take_column(after, schema) {
        Ok((_, "")) => false,
        Ok((column, _)) if schema.position(&column).is_some() => true,
        // An unknown name is a typo, which the term will report. But before `in (..)` it may be
        // part of a value, as in `salt and pepper in (jars)`.
        Ok((column, rest)) => {
            joints(&column).next().is_none()
                && (split_operator(rest).is_some()
                    || matches!(take_worded_test(rest), Some((Test::IsNull, ..))))
        }
        Err(_) => joints(after).next().is_none() && has_operator(after),
    };
    let start = closing_quote(text).unwrap_or(0);
    let mut joints = joints(&text[start..]);
    joints.find(|(_, after)| begins_term(after)).map_or(text.len(), |(at, _)| start + at)
}

/// Whether a value has, outside single quotes, an `and` or `or` and then the name of a column.
fn joins_column(value: &str, schema: &Schema) -> bool {
    joints(&value[closing_quote(value).unwrap_or(0)..]).any(|(_, after)| {
        let word = name::take_column(after, |text| text.find(' '));
        word.is_ok_and(|(word, _)| schema.position(&word).is_some())
    })
}

fn split_operator(text: &str) -> Option<(Operator, &str)> {
    OPERATORS.iter().find_map(|&(symbol, operator)| Some((operator, text.strip_prefix(symbol)?)))
}

/// Splits off `is [not] null` or `[not] in (..)`, if the term ends there, and tells if it is negated.
fn take_worded_test(text: &str) -> Option<(Test, bool, &str)> {
    let is = after_word(text, "is");
    let not = after_word(is.unwrap_or(text), "not");
    let rest = not.or(is).unwrap_or(text);
    let (test, rest) = match is {
        Some(_) => (Test::IsNull, after_word(rest, "null")?),
        None => take_list(after_word(rest, "in")?.trim_start().strip_prefix('(')?)?,
    };
    let is_end =
        rest.trim().is_empty() || after_word(rest, "and").or(after_word(rest, "or")).is_some();
    is_end.then_some((test, not.is_some(), rest))
}

/// Reads values up to a closing parenthesis.
fn take_list(mut text: &str) -> Option<(Test, &str)> {
    let mut values = Vec::new();
    loop {
        text = text.trim_start();
        let start = closing_quote(text).unwrap_or(0);
        let (value, rest) = text.split_at(start + text[start..].find([',', ')'])?);
        let is_empty_list = values.is_empty() && value.is_empty() && rest.starts_with(')');
        if !is_empty_list {
            values.push(Literal::new(value)?);
        }
        text = &rest[1..];
        if rest.starts_with(')') {
            return Some((Test::In(values), text));
        }
    }
}

/// What follows `word`, if that is the first word of `text`, in any letter case.
fn after_word<'t>(text: &'t str, word: &str) -> Option<&'t str> {
    let (first, rest) = text.trim_start().split_at_checked(word.len())?;
    let has_ended = rest.chars().next().is_none_or(|next| next.is_whitespace() || next == '(');
    (first.eq_ignore_ascii_case(word) && has_ended).then_some(rest)
}
