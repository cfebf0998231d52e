//! From text to statements, by DataFusion's tokenizer and parser.
//!
//! DataFusion tells letter cases apart and we do not, so every word is put in lower case between the two.

use std::collections::HashMap;

use datafusion::error::DataFusionError;
use datafusion::sql::parser::{DFParserBuilder, Statement};
use datafusion::sql::sqlparser::ast::{Ident, ObjectName};
use datafusion::sql::sqlparser::dialect::GenericDialect;
use datafusion::sql::sqlparser::keywords::Keyword;
use datafusion::sql::sqlparser::parser::ParserError;
use datafusion::sql::sqlparser::tokenizer::{Location, Token, TokenWithSpan, Tokenizer};

use crate::Result;
use crate::error::{invalid, unsupported};

/// The most tokens in a chain such as `a OR b OR c`, with those of the chains that it lies in.
const MAX_CHAIN: usize = 2000;
/// The most `SELECT`s, `JOIN`s and set operations in a statement.
const MAX_QUERIES: usize = 1000;

/// Cuts a script after each semicolon that ends a statement. The last item is the rest: a statement
/// without a semicolon, or the beginning of one. No item is only white space and comments.
///
/// ```
/// let (statements, rest) = pagewood_sql::split("SELECT ';';; SELECT 2; SELECT 'a;");
/// assert_eq!((statements, rest), (vec!["SELECT ';';", "SELECT 2;"], "SELECT 'a;"));
/// ```
pub fn split(script: &str) -> (Vec<&str>, &str) {
    let mut tokens = Vec::new();
    let is_cut_short = Tokenizer::new(&GenericDialect, script)
        .tokenize_with_location_into_buf(&mut tokens)
        .is_err();

    // A token knows its line and column, and tokens come in order.
    let (mut chars, mut here) = (script.chars(), Location::new(1, 1));
    let mut offset_of = |place: Location| {
        while here < place
            && let Some(c) = chars.next()
        {
            here = match c {
                '\n' => Location::new(here.line + 1, 1),
                _ => Location::new(here.line, here.column + 1),
            };
        }
        script.len() - chars.as_str().len()
    };
    let (mut statements, mut start) = (Vec::new(), None);
    for TokenWithSpan { token, span } in &tokens {
        match token {
            Token::Whitespace(_) => {}
            Token::SemiColon => {
                statements.extend(start.take().map(|start| &script[start..offset_of(span.end)]));
            }
            _ => start = start.or_else(|| Some(offset_of(span.start))),
        }
    }
    if start.is_none() && is_cut_short {
        start = Some(tokens.last().map_or(0, |last| offset_of(last.span.end)));
    }
    (statements, start.map_or("", |start| &script[start..]))
}

/// How the words of a statement were written, by where they stand.
#[derive(Debug, Default)]
pub struct Spellings(HashMap<Location, String>);

impl Spellings {
    pub fn of(&self, name: &Ident) -> String {
        self.0.get(&name.span.start).unwrap_or(&name.value).clone()
    }

    /// How a file's name in double quotes was written. Single quotes keep the letter case anyway.
    pub fn of_file<'a>(&'a self, folded: &'a str) -> Result<&'a str> {
        let mut all = self.0.values().filter(|word| word.to_lowercase() == folded);
        let first = all.next().map_or(folded, String::as_str);
        match all.find(|other| *other != first) {
            Some(other) => invalid(format_args!("put {first} and {other} in single quotes")),
            None => Ok(first),
        }
    }

    /// A name that must have only one part.
    pub fn of_object(&self, name: &ObjectName) -> Result<String> {
        match &name.0[..] {
            [part] if let Some(name) = part.as_ident() => Ok(self.of(name)),
            _ => unsupported(format_args!("the qualified name {name}")),
        }
    }
}

/// Parses one statement.
pub fn parse(sql: &str) -> Result<(Statement, Spellings)> {
    let tokens = Tokenizer::new(&GenericDialect, sql).tokenize_with_location();
    let mut tokens = tokens.map_err(|error| DataFusionError::from(ParserError::from(error)))?;
    check_depth(&tokens)?;
    let mut spellings = Spellings::default();
    for TokenWithSpan { token, span } in &mut tokens {
        if let Token::Word(word) = token {
            let folded = word.value.to_lowercase();
            spellings.0.insert(span.start, std::mem::replace(&mut word.value, folded));
        }
    }
    let mut statements = DFParserBuilder::new(tokens).build()?.parse_statements()?;
    match (statements.pop_front(), statements.len()) {
        (Some(statement), 0) => Ok((statement, spellings)),
        _ => invalid("expected one statement"),
    }
}

/// The parser limits how deep parentheses go. But it reads `1 + 1 + ..` in a loop, and makes of it a tree
/// of any depth, which would overflow the stack even as it is dropped.
fn check_depth(tokens: &[TokenWithSpan]) -> Result<()> {
    /// What lies between a pair of parentheses.
    #[derive(Default)]
    struct Level {
        /// The tokens since the last comma, and the depth of the deepest pair among them.
        chain: usize,
        inner: usize,
        deepest: usize,
    }
    let (mut level, mut outer, mut queries) = (Level::default(), Vec::new(), 0);
    for TokenWithSpan { token, .. } in tokens {
        let keyword = if let Token::Word(word) = token { word.keyword } else { Keyword::NoKeyword };
        match (token, keyword) {
            (Token::Whitespace(_), _) => continue,
            (Token::LParen | Token::LBracket | Token::LBrace, _) | (_, Keyword::CASE) => {
                outer.push(std::mem::take(&mut level));
            }
            (Token::RParen | Token::RBracket | Token::RBrace, _) | (_, Keyword::END)
                if let Some(around) = outer.pop() =>
            {
                let inner = around.inner.max(level.deepest);
                level = Level { chain: around.chain + 1, inner, ..around };
            }
            (Token::Comma, _) | (_, Keyword::WHEN) => (level.chain, level.inner) = (0, 0),
            _ => level.chain += 1,
        }
        use Keyword::{EXCEPT, INTERSECT, JOIN, MINUS, SELECT, UNION};
        queries +=
            usize::from(matches!(keyword, SELECT | JOIN | UNION | EXCEPT | INTERSECT | MINUS));
        level.deepest = level.deepest.max(level.chain + level.inner);
        if level.deepest + outer.len() > MAX_CHAIN {
            return invalid(format_args!(
                "the statement is nested too deeply: an expression may have {MAX_CHAIN} words and signs"
            ));
        }
        if queries > MAX_QUERIES {
            return invalid(format_args!(
                "the statement is nested too deeply: it may have {MAX_QUERIES} SELECTs, JOINs and UNIONs"
            ));
        }
    }
    Ok(())
}
