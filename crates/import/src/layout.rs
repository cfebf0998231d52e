//! Finds the table in a file: its delimiter, its header and its width.

use std::cmp::Reverse;

use anyhow::{Result, bail};

use crate::Options;
use crate::sample::{Sample, Shape};
use crate::spelling::number::DecimalMark;
use crate::split::{Dialect, Fault, Quoting, SPACES};
use crate::window::Window;
use crate::wording::{counted, excerpt};

/// Of two that fit equally, the earlier wins, as it is the rarer in ordinary text.
pub const DELIMITERS: [u8; 4] = *b"\t;|,";
/// The sample grows until it has this many rows, however long they are.
const ROWS_WANTED: usize = 4;

/// Where the table is, and how its rows are divided.
#[derive(Clone, Debug)]
pub struct Layout {
    pub dialect: Dialect,
    /// The header's fields, which may be blank. They all are if there is no header.
    pub header: Vec<String>,
    pub first_line: u64,
    /// The fields in each row. It differs from the header's by separators at the end of a line.
    pub width: usize,
    /// The fields of the first line, without the empty ones at its end.
    pub used_width: usize,
    /// A line that looks more like the header than the one taken.
    pub likelier_header: Option<u64>,
    pub notes: Vec<String>,
}

impl Layout {
    /// Leaves `window` at the first row of data.
    pub fn find(window: &mut Window, options: &Options) -> Result<Layout> {
        let mut notes = Vec::new();
        let dialect = |delimiter| Dialect { delimiter, keep_spaces: options.keep_spaces };
        let mut declared = take_sep_line(window, dialect(b','))?;
        window.skip_to(options.skip.unwrap_or(0).saturating_add(1), dialect(b','))?;
        if declared.is_none() {
            declared = take_sep_line(window, dialect(b','))?;
        }
        let find_titles = options.skip.is_none() && !options.no_header;
        let sample = loop {
            let take = |delimiter| Sample::take(window, dialect(delimiter), find_titles);
            notes.clear();
            let sample = match options.delimiter.or(declared) {
                Some(delimiter) => take(delimiter),
                None => choose(take, options, &mut notes),
            };
            let is_cut = sample.fault.is_none_or(|fault| window.is_cut_short(fault));
            if !(is_cut && sample.rows().count() < ROWS_WANTED && window.grow()?) {
                break sample;
            }
        };
        if let [first, ..] = sample.titles() {
            let title = window.unread.trim_start().lines().next().unwrap_or_default();
            let title = excerpt(title.split('\r').next().unwrap_or_default());
            let count = counted(sample.titles().len(), "line");
            notes.push(format!(
                "skipped {count} above the table, from line {} ({title}); \
                 --skip N says how many lines to skip",
                first.line
            ));
        }
        match sample.header() {
            Some(header) => window.skip_to(header.line, sample.dialect)?,
            None if sample.fault.is_some() => {}
            None if options.skip.is_some_and(|skip| skip > 0) => bail!("--skip leaves no lines"),
            None => bail!("the file is empty: it has no header and no rows"),
        }
        let first_line = window.line;
        let header = read_header(window, sample.dialect, options)?;
        notes.extend(
            doubt_header(&sample, &header, options)
                .map(|doubt| format!("line {first_line} was taken as the header; {doubt}")),
        );
        let width = row_width(&sample, options).unwrap_or(header.len());
        let likelier_header = (sample.first_of_usual_width())
            .filter(|usual| {
                usual.line > first_line && usual.width > width && !usual.starts_with_value
            })
            .map(|usual| usual.line);
        let used_width = sample.header().map_or(width, |first| first.used_width);
        Ok(Layout {
            dialect: sample.dialect,
            header,
            first_line,
            width,
            used_width,
            likelier_header,
            notes,
        })
    }
}

/// Passes a line such as `sep=;`, which tells Excel the delimiter.
fn take_sep_line(window: &mut Window, dialect: Dialect) -> Result<Option<u8>> {
    let line = window.splitter(dialect).skip_line().unwrap_or_default();
    let Some((word, rest)) = line.trim_start_matches('"').split_once('=') else { return Ok(None) };
    let [delimiter, padding @ ..] = rest.as_bytes() else { return Ok(None) };
    let is_padding = |byte: &u8| byte == delimiter || b"\" ".contains(byte);
    if !word.eq_ignore_ascii_case("sep")
        || !can_delimit(*delimiter)
        || !padding.iter().all(is_padding)
    {
        return Ok(None);
    }
    let delimiter = *delimiter;
    window.skip_to(window.line + 1, dialect)?;
    Ok(Some(delimiter))
}

/// Whether `byte` may divide fields.
pub fn can_delimit(byte: u8) -> bool {
    byte.is_ascii() && !byte.is_ascii_alphanumeric() && !b"\"\r\n".contains(&byte)
}

/// The delimiter under which most of the lines form a table.
fn choose(take: impl Fn(u8) -> Sample, options: &Options, notes: &mut Vec<String>) -> Sample {
    let mut tables: Vec<Sample> = DELIMITERS.map(&take).into();
    let commas = tables.last().expect("there are four");
    if commas.is_column_of_numbers() {
        notes.push("read as one column of numbers with commas; --delimiter , splits them".into());
        return take(b';');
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
    if let [best, second, ..] = &tables[..]
        && second.misfit() == 0.0
        && !preference(second).0
    {
        let [best, second] = [best, second].map(|sample| char::from(sample.dialect.delimiter));
        notes.push(format!(
            "fields were split at {best:?}, but {second:?} also fits; --delimiter chooses"
        ));
    }
    let single_column = || take(if has_decimal_comma { b';' } else { b',' });
    tables.into_iter().next().unwrap_or_else(single_column)
}

/// Splits the window's first record, and slides past it unless it is data.
fn read_header(window: &mut Window, dialect: Dialect, options: &Options) -> Result<Vec<String>> {
    let mut fields = Vec::new();
    let (len, line) = loop {
        let mut splitter = window.splitter(dialect);
        fields.clear();
        match splitter.record(&mut fields) {
            Ok(()) => break (splitter.at, splitter.line),
            Err(fault) => window.recover(fault, splitter.line)?,
        }
    };
    if options.no_header {
        return Ok(vec![String::new(); fields.len()]);
    }
    let names = fields.iter().map(|span| {
        let name = span.of(&window.unread);
        let trimmed = name.trim_matches(SPACES);
        let name = if options.keep_spaces && !trimmed.is_empty() { name } else { trimmed };
        if span.quoting == Quoting::Escaped { name.replace("\"\"", "\"") } else { name.to_owned() }
    });
    let names = names.collect();
    window.consume(len, line);
    Ok(names)
}

/// What else the header may be, and the flag for that.
fn doubt_header(sample: &Sample, names: &[String], options: &Options) -> Option<String> {
    let header = sample.header().filter(|_| !options.no_header)?;
    let is_guessed = options.skip.is_none();
    if is_guessed && header.is_comment && names[0] != "#" {
        Some(format!("if it is a comment, pass --skip {}", header.line))
    } else if let Some(line) = sample.rival_header().filter(|_| is_guessed) {
        Some(format!("if the header is line {line}, pass --skip {}", line - 1))
    } else if matches!(names, [only] if only.bytes().any(|byte| DELIMITERS.contains(&byte))) {
        Some("if it names several columns, see --delimiter, or unquote the lines".into())
    } else {
        (header.has_value || options.names.is_some())
            .then(|| "if it is data, pass --no-header".into())
    }
}

/// The width of the rows, if they agree on one that the header admits.
fn row_width(sample: &Sample, options: &Options) -> Option<usize> {
    let (header, width) = (sample.header()?, sample.rows().next()?.width);
    let all_agree = sample.rows().all(|row| row.width == width && header.admits(row));
    (all_agree && !options.no_header).then_some(width)
}
