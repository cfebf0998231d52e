//! What the caller knows of a file, and wants done with it.

use std::fmt;
use std::str::FromStr;

use rm::ColumnType;

use crate::error::{Error, Result};
use crate::spelling::date::DateFormat;
use crate::spelling::number::DecimalMark;

/// The choices of an import. Whatever is not given is detected.
///
/// Notes and errors name each by its flag in the `pagewood` command, such as `--skip-last` for
/// [`skip_last`](Self::skip_last). Columns are named in any letter case.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What to do if the table exists.
    pub mode: Mode,
    /// The columns of each index to build.
    pub indexes: Vec<Vec<String>>,
    /// The columns of each index to build that refuses a key that repeats.
    pub unique_indexes: Vec<Vec<String>>,

    /// The types of some columns. A value that does not fit exactly is an error.
    pub types: Vec<(String, FieldType)>,
    /// Texts that are null where they are not quoted.
    pub nulls: Vec<String>,
    /// How dates are written: in the column that is named, which must then hold dates, or in any.
    pub date_formats: Vec<(Option<String>, DateFormat)>,
    /// The decimal mark.
    pub decimal: Option<DecimalMark>,
    /// Keeps the spaces around names and unquoted fields.
    pub keep_spaces: bool,

    /// The kind of file.
    pub format: Option<Format>,
    /// The encoding, unless the file has a byte order mark.
    pub encoding: Option<Encoding>,
    /// What divides the fields.
    pub delimiter: Option<Delimiter>,
    /// What encloses a field.
    pub quote: Quote,
    /// What makes a quote, a delimiter, a line end or itself part of a field.
    pub escape: Option<char>,
    /// What starts a line that is to be ignored.
    pub comment: Option<char>,
    /// How many lines stand above the table.
    pub skip: Option<u64>,
    /// How many rows at the end are no part of the table.
    pub skip_last: u64,
    /// Fills short rows with nulls.
    pub pad: bool,
    /// Takes the first line as data.
    pub no_header: bool,
    /// The columns' names, in place of the header's.
    pub names: Option<Vec<String>>,
}

impl Options {
    /// Refuses choices that cannot work, whatever the file holds.
    pub(crate) fn check(&self) -> Result<()> {
        let delimiter = self.delimiter.map(Delimiter::char);
        let quote = self.quote.char();
        for (flag, sign) in [("quote", quote), ("escape", self.escape), ("comment", self.comment)] {
            if sign.is_some_and(|c| !c.is_ascii_punctuation() || Some(c) == delimiter) {
                let rule = "ASCII punctuation, and not the delimiter";
                return Err(Error::input(format!("--{flag} must be {rule}")));
            }
        }
        if self.comment.is_some() && self.comment == quote {
            return Err(Error::input("--comment must not be the quote"));
        }
        if delimiter.is_some_and(|c| !can_delimit(c)) {
            return Err(Error::input(format!("--delimiter must be {DELIMITER_RULE}")));
        }
        let of_csv = [
            ("delimiter", delimiter.is_some()),
            ("quote", self.quote != Quote::Double),
            ("escape", self.escape.is_some()),
            ("comment", self.comment.is_some()),
            ("skip-last", self.skip_last > 0),
            ("pad", self.pad),
            ("no-header", self.no_header),
            ("names", self.names.is_some()),
            ("decimal", self.decimal == Some(DecimalMark::Comma)),
        ];
        match of_csv.iter().find(|(_, is_given)| *is_given && self.is_json()) {
            Some((flag, _)) => {
                Err(Error::input(format!("--{flag} is for CSV, and the file is read as JSON")))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn is_json(&self) -> bool {
        self.format == Some(Format::JsonLines)
    }
}

/// What to do if the table exists. One that does not is always created.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Fail.
    #[default]
    Create,
    /// Add the rows, matching columns by name.
    Append,
    /// Replace it, and keep the indexes whose columns survive.
    Replace,
    /// Like `Append`, but a row whose key in these columns exists changes that row.
    Upsert(Vec<String>),
}

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Fields with a delimiter between them.
    Csv,
    /// One JSON object after another, or one array of them.
    JsonLines,
}

/// What a column's fields are read as. It parses from a name such as `int` or `money`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldType {
    /// Values of this type.
    Column(ColumnType),
    /// Reals, written like `$1,200.50`, `(5)` or `7.25-`, in one currency.
    Money,
}

impl FieldType {
    /// The type of the column that holds such values.
    pub(crate) fn column_type(self) -> ColumnType {
        match self {
            FieldType::Column(column_type) => column_type,
            FieldType::Money => ColumnType::Real,
        }
    }
}

impl fmt::Display for FieldType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            FieldType::Column(column_type) => column_type.fmt(f),
            FieldType::Money => f.pad("money"),
        }
    }
}

impl FromStr for FieldType {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        use ColumnType::{Blob, Bool, Date, Int, Real, Text, Timestamp};
        let columns = [Int, Real, Date, Timestamp, Bool, Text, Blob].map(FieldType::Column);
        let mut known = columns.into_iter().chain([FieldType::Money]);
        let found = known.find(|known| known.to_string().eq_ignore_ascii_case(text));
        let types = "the types are int, real, date, timestamp, bool, text, blob and money";
        found.ok_or_else(|| Error::input(types))
    }
}

/// What divides the fields of a row. It parses from the character, `tab` or `spaces`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delimiter {
    /// One ASCII character that is no letter, digit, quote or line end.
    Char(char),
    /// Any run of spaces and tabs.
    Spaces,
}

const DELIMITER_RULE: &str =
    "tab, spaces, or one ASCII character that is no letter, digit or quote";

pub(crate) fn can_delimit(c: char) -> bool {
    c.is_ascii() && !c.is_ascii_alphanumeric() && !"\"\r\n".contains(c)
}

impl Delimiter {
    pub(crate) fn char(self) -> char {
        if let Delimiter::Char(c) = self { c } else { ' ' }
    }
}

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text, text.parse()) {
            ("tab" | "TAB" | "\\t", _) => Ok(Delimiter::Char('\t')),
            ("spaces", _) => Ok(Delimiter::Spaces),
            (_, Ok(c)) if can_delimit(c) => Ok(Delimiter::Char(c)),
            _ => Err(Error::input(format!("expected {DELIMITER_RULE}"))),
        }
    }
}

/// What encloses a field that holds delimiters or line ends. It parses from the character or `none`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quote {
    /// The usual `"`.
    #[default]
    Double,
    /// Another ASCII character.
    Char(char),
    /// Nothing: every quote is part of its field.
    None,
}

impl Quote {
    pub(crate) fn char(self) -> Option<char> {
        match self {
            Quote::Double => Some('"'),
            Quote::Char(c) => Some(c),
            Quote::None => None,
        }
    }
}

impl FromStr for Quote {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text, text.parse()) {
            ("\"", _) => Ok(Quote::Double),
            ("none", _) => Ok(Quote::None),
            (_, Ok(c)) => Ok(Quote::Char(c)),
            _ => Err(Error::input("expected one character, or none")),
        }
    }
}

/// An encoding of text. It parses from a name such as `utf-8`, `latin1` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self> {
        // Python, iconv and the web spell the same names differently. The web's ASCII is Windows-1252.
        let label = label.to_lowercase().replace("-sig", "");
        let is_ascii = label.ends_with("ascii") || label.starts_with("ansi_x");
        let label = if is_ascii { "utf-8".into() } else { label };
        let spellings = [
            label.replace('_', "-"),
            label.replace(['-', '_'], ""),
            label.replace("utf16", "utf-16"),
            label,
        ];
        let mut labels = spellings.iter().map(String::as_bytes);
        let found = labels.find_map(encoding_rs::Encoding::for_label_no_replacement);
        let names = "expected a name such as utf-8, utf-16le, windows-1252 or shift_jis";
        found.map(Encoding).ok_or_else(|| Error::input(names))
    }
}
