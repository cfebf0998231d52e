//! Finds the table in a CSV file: its delimiter, its header and its width.

mod doubts;
mod sample;

use std::cmp::Reverse;

use doubts::{Doubts, spaces_hint};
use sample::{Sample, Shape};

use crate::error::{Error, Result};
use crate::hint::{Flag, Hint, Remark};
use crate::options::{Delimiter, Options, can_delimit};
use crate::read::batch::Form;
use crate::read::dialect::{Dialect, SPACES};
use crate::read::split::{Fault, Splitter};
use crate::read::window::Window;
use crate::spelling::number::DecimalMark;
use crate::wording::counted;

/// Of two that fit equally, the earlier wins, as it is the rarer in ordinary text.
pub const DELIMITERS: [u8; 4] = *b"\t;|,";
/// The sample grows until it has this many rows, however long they are.
const ROWS_WANTED: usize = 4;

/// Where the table is, and how its rows are divided.
#[derive(Clone, Debug)]
pub struct Layout {
    pub dialect: Dialect,
    pub has_header: bool,
    /// The header's fields, which may be blank. They all are if there is no header.
    pub header: Vec<String>,
    /// Those that the rows have a field for, with `--names` in their place.
    pub names: Vec<String>,
    pub first_line: u64,
    /// The line below the header if that is a rule such as `---|---`, or else 0.
    pub rule_line: u64,
    /// The fields in each row. It differs from the header's by separators at the end of a line.
    pub width: usize,
    pub pads: bool,
    /// Whether the header has one field less than the rows.
    pub lacks_a_name: bool,
    /// What to try if a row does not fit.
    pub alternatives: Vec<Hint>,
    /// What to try first if a row does not fit or cannot be split.
    pub spaces: Option<Hint>,
    pub notes: Vec<Remark>,
}

impl Layout {
    /// Looks at the lines before `end`, and leaves `window` at the first row of data.
    pub fn find(window: &mut Window, end: u64, options: &Options) -> Result<Layout> {
        let mut declared = take_sep_line(window)?;
        window.skip_to(options.skip.unwrap_or(0).saturating_add(1))?;
        if declared.is_none() {
            declared = take_sep_line(window)?;
        }
        let find_titles = options.skip.is_none() && !options.no_header;
        let (sample, spaces, choice) = loop {
            let take = |delimiter| {
                Sample::take(window, end, Dialect::new(delimiter, options), find_titles)
            };
            let (sample, choice) = match options.delimiter.or(declared) {
                Some(delimiter) => (take(delimiter), None),
                None => choose(|byte| take(Delimiter::Char(byte.into())), options),
            };
            let is_short = sample.is_cut && sample.rows().count() < ROWS_WANTED;
            if !(is_short && window.can_grow()) {
                let spaces = spaces_hint(&sample, &take(Delimiter::Spaces), options);
                break (sample, spaces, choice);
            }
            window.grow()?;
        };
        let first_text = window.unread.trim_start().split(['\n', '\r']).next().unwrap_or_default();
        let first_text: String = first_text.chars().take(100).collect();
        let unused_delimiter =
            [',', '\t', ';', '|'].into_iter().find(|&c| !window.unread.contains(c));
        match sample.header() {
            Some(header) => window.skip_to(header.line)?,
            None if sample.fault.is_some() => {}
            None if options.skip > Some(0) => return Err(Error::input("--skip leaves no lines")),
            None => return Err(Error::input("the file is empty: it has no header and no rows")),
        }
        let (dialect, first_line) = (sample.dialect, window.line);
        let mut header = read_header(window, dialect, &spaces, options)?;
        if options.pad && options.no_header {
            let widest = sample.rows().map(|row| row.width).fold(header.len(), usize::max);
            header.resize(widest, String::new());
        }
        let width = row_width(&sample, options).unwrap_or(header.len());
        let is_rule = window.splitter(dialect).skip_line().is_ok_and(|line| dialect.is_rule(line));
        let doubts =
            Doubts { sample: &sample, spaces: &spaces, unused_delimiter, header: &header, options };
        let notes = [choice, doubts.titles(&first_text), doubts.header(), doubts.dialect()];
        Ok(Layout {
            dialect,
            has_header: !options.no_header,
            names: names(&header[..width.min(header.len())], &sample, first_line, options)?,
            first_line,
            rule_line: if is_rule { window.line } else { 0 },
            width,
            pads: options.pad,
            lacks_a_name: doubts.lacks_a_name(),
            alternatives: doubts.alternatives(),
            notes: notes.into_iter().flatten().collect(),
            spaces,
            header,
        })
    }
}

/// Passes a line such as `sep=;`, which tells Excel the delimiter.
fn take_sep_line(window: &mut Window) -> Result<Option<Delimiter>> {
    let line = window.unread.split(['\n', '\r']).next().unwrap_or_default();
    let Some((word, rest)) = line.trim_start_matches('"').split_once('=') else { return Ok(None) };
    let mut rest = rest.chars();
    let delimiter = rest.next().filter(|&c| word.eq_ignore_ascii_case("sep") && can_delimit(c));
    let delimiter = delimiter.filter(|&delimiter| rest.all(|c| [delimiter, '"', ' '].contains(&c)));
    if delimiter.is_some() {
        window.skip_to(window.line + 1)?;
    }
    Ok(delimiter.map(Delimiter::Char))
}

/// The delimiter under which most of the lines form a table, with a note if another would do.
fn choose(take: impl Fn(u8) -> Sample, options: &Options) -> (Sample, Option<Remark>) {
    let note = |text: String, other: u8| {
        let flag = Flag::Delimiter(Delimiter::Char(other.into()));
        Remark::new(
            0,
            text,
            [Hint::new(format!("{:?} divides the fields", char::from(other)), [flag])],
        )
    };
    let mut tables: Vec<Sample> = DELIMITERS.map(&take).into();
    let commas = tables.last().expect("there are four");
    if commas.is_column_of_numbers() {
        let text = "read as one column of numbers with commas".into();
        return (take(b';'), Some(note(text, b',')));
    }
    let has_decimal_comma = options.decimal == Some(DecimalMark::Comma);
    let is_too_wide = |sample: &Sample| sample.width() == 0 && sample.fault == Some(Fault::TooWide);
    tables.retain(|sample| sample.width() > 1 || is_too_wide(sample));
    let preference = |sample: &Sample| {
        let header = |test: fn(&Shape) -> bool| sample.header().is_some_and(test);
        let may_split_numbers = options.no_header && sample.dialect.delimiter == b',';
        let splits_numbers = may_split_numbers && header(|first| first.divides_digits);
        (header(|first| first.has_loose_quote), splits_numbers, Reverse(sample.width()))
    };
    tables
        .sort_by(|a, b| a.misfit().total_cmp(&b.misfit()).then(preference(a).cmp(&preference(b))));
    let rival = tables.get(1).filter(|second| second.misfit() == 0.0 && !preference(second).0);
    let note = rival.map(|rival| {
        let [best, second] = [&tables[0], rival].map(|sample| char::from(sample.dialect.delimiter));
        note(
            format!("fields were split at {best:?}, but {second:?} also fits"),
            rival.dialect.delimiter,
        )
    });
    let single_column = || take(if has_decimal_comma { b';' } else { b',' });
    (tables.into_iter().next().unwrap_or_else(single_column), note)
}

/// Splits the window's first record, and slides past it unless it is data.
fn read_header(
    window: &mut Window,
    dialect: Dialect,
    spaces: &Option<Hint>,
    options: &Options,
) -> Result<Vec<String>> {
    let mut fields = Vec::new();
    let Splitter { at: len, line, .. } = loop {
        let mut splitter = window.splitter(dialect);
        fields.clear();
        match splitter.record(&mut fields) {
            Ok(()) if fields.is_empty() => window.consume(splitter.at, splitter.line),
            Ok(()) => break splitter,
            Err(fault) if splitter.is_cut_short(fault) && window.can_grow() => window.grow()?,
            Err(fault) => {
                let hints = window.splitter(dialect).other_dialects(splitter.line);
                let hints = spaces.iter().cloned().chain(hints);
                let text = splitter.final_fault(fault).to_string();
                return Err(Error::hinted(splitter.line, text, hints));
            }
        }
    };
    if options.no_header {
        return Ok(vec![String::new(); fields.len()]);
    }
    let names = fields.iter().map(|span| {
        let mut name = String::new();
        match span.form {
            Form::QuotedEscaped | Form::BareEscaped => {
                dialect.unescape(span.of(&window.unread), span.is_quoted(), &mut name);
            }
            _ => name.push_str(span.of(&window.unread)),
        }
        let trimmed = name.trim_matches(SPACES);
        if options.keep_spaces && !trimmed.is_empty() { name } else { trimmed.to_owned() }
    });
    let names = names.collect();
    window.consume(len, line);
    Ok(names)
}

/// The `header`, with `--names` in place of its names. Only blank ones at its end may go without.
fn names(header: &[String], sample: &Sample, line: u64, options: &Options) -> Result<Vec<String>> {
    let Some(names) = &options.names else { return Ok(header.to_vec()) };
    let named = header.iter().rposition(|name| !name.is_empty()).map(|last| last + 1);
    let used = named.or(sample.header().map(|first| first.used_width)).unwrap_or(header.len());
    if !(used..=header.len()).contains(&names.len()) {
        let (names, columns) = (counted(names.len(), "name"), counted(header.len(), "column"));
        return Err(Error::input(format!("--names gives {names}, but line {line} has {columns}")));
    }
    Ok([names, &header[names.len()..]].concat())
}

/// The width of the rows, if they agree on one that the header admits.
fn row_width(sample: &Sample, options: &Options) -> Option<usize> {
    let (header, width) = (sample.header()?, sample.rows().next()?.width);
    let all_agree = sample.rows().all(|row| row.width == width && header.admits(row));
    (all_agree && !options.no_header).then_some(width)
}
