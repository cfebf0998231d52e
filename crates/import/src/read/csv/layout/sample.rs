//! How well the first lines of a file form a table under one delimiter.

use crate::read::dialect::{Dialect, SPACES};
use crate::read::split::Fault;
use crate::read::window::{Window, is_fence};
use crate::spelling::date::is_date;
use crate::spelling::is_null_word;
use crate::spelling::number::is_number;

const SAMPLE_LINES: u64 = 1000;
/// More lines of one field than this, and than the table has rows, are data and not titles.
const MOST_TITLES: usize = 20;

/// What the guesses need to know of a record that is not blank.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub line: u64,
    pub line_count: u64,
    pub width: usize,
    /// The width without the empty fields at the end.
    pub used_width: usize,
    filled: usize,
    /// Whether it starts with `#`, as some headers and values do too.
    pub is_comment: bool,
    /// Whether a space follows that `#`.
    is_prose: bool,
    /// Whether a space follows a delimiter, as one follows a comma in a sentence.
    is_spaced: bool,
    pub is_fence: bool,
    pub starts_with_value: bool,
    /// Whether any field is a number or a date.
    pub has_value: bool,
    /// Whether the whole line could be one number, such as `12,5`.
    is_number: bool,
    /// Whether a delimiter stands between two digits, as a decimal comma would.
    pub divides_digits: bool,
    /// Whether an unquoted field has a quote, as when the delimiter cuts a quoted one in two.
    pub has_loose_quote: bool,
    /// Whether an unquoted field starts with `'`.
    pub has_single_quotes: bool,
    /// Whether every field could be a name: each has a letter, and is no number, date or word for null.
    is_names: bool,
}

/// The first records under one dialect, and which of them is the header.
pub struct Sample {
    pub dialect: Dialect,
    shapes: Vec<Shape>,
    header: usize,
    /// What ended the sample early.
    pub fault: Option<Fault>,
    is_faulty: bool,
    /// Whether a wider window might give more of it.
    pub is_cut: bool,
}

impl Sample {
    /// Looks at the lines before `end`. With `find_titles`, the header need not be the first record.
    pub fn take(window: &Window, end: u64, dialect: Dialect, find_titles: bool) -> Sample {
        let mut splitter = window.splitter(dialect);
        let (mut shapes, mut fields, mut fault) = (Vec::new(), Vec::new(), None);
        while !splitter.is_done()
            && splitter.line < end
            && (splitter.line < window.line + SAMPLE_LINES || shapes.len() < 2)
        {
            let start = splitter;
            fields.clear();
            let split = splitter.record(&mut fields);
            if let Err(found) = split {
                // A comment may hold anything.
                let is_comment = window.unread[start.at..].starts_with('#');
                splitter = start;
                if !(is_comment && find_titles && splitter.skip_line().is_ok()) {
                    fault = Some(found);
                    break;
                }
                fields.truncate(1);
            }
            let raw = window.unread[start.at..splitter.at].trim_end_matches(['\n', '\r']);
            let contents =
                || fields.iter().map(|span| span.of(&window.unread).trim_matches(SPACES));
            let is_filled = |content: &&str| !content.is_empty();
            let is_blank = fields.len() == 1 && raw.trim_matches(SPACES).is_empty();
            if !(is_blank || split.is_ok() && fields.is_empty() || dialect.is_rule(raw)) {
                let bare = || {
                    fields
                        .iter()
                        .filter(|span| !span.is_quoted())
                        .map(|span| span.of(&window.unread))
                };
                let is_name = |text: &str| {
                    text.contains(char::is_alphabetic)
                        && !is_null_word(text)
                        && !is_number_or_date(text)
                };
                shapes.push(Shape {
                    line: start.line,
                    line_count: splitter.line - start.line,
                    width: fields.len(),
                    used_width: contents().rposition(|c| is_filled(&c)).map_or(0, |last| last + 1),
                    filled: contents().filter(is_filled).count(),
                    has_loose_quote: bare().any(|text| text.contains('"')),
                    has_single_quotes: bare().any(|text| text.starts_with('\'')),
                    is_names: contents().all(is_name),
                    is_comment: raw.starts_with('#'),
                    is_prose: raw.starts_with("# "),
                    is_spaced: !raw.contains('"')
                        && raw.as_bytes().windows(2).any(|pair| pair == [dialect.delimiter, b' ']),
                    is_fence: is_fence(raw),
                    has_value: contents().any(is_number_or_date),
                    starts_with_value: contents().next().is_some_and(is_number_or_date),
                    is_number: is_number(raw.trim_matches(SPACES)),
                    divides_digits: contents().zip(contents().skip(1)).any(|(left, right)| {
                        let is_digit = |c: char| c.is_ascii_digit();
                        left.ends_with(is_digit) && right.starts_with(is_digit)
                    }),
                });
            }
        }
        let is_faulty = fault.is_some_and(|fault| !splitter.is_cut_short(fault));
        let header = usize::from(shapes.first().is_some_and(|first| first.is_fence));
        let mut sample = Sample {
            dialect,
            shapes,
            header,
            fault,
            is_faulty,
            is_cut: !is_faulty && splitter.line < end,
        };
        if find_titles {
            sample.header = sample.header_below_titles().unwrap_or(header);
        }
        sample
    }

    /// The lines above the header.
    pub fn titles(&self) -> &[Shape] {
        &self.shapes[..self.header]
    }

    pub fn header(&self) -> Option<&Shape> {
        self.shapes.get(self.header)
    }

    /// The records below the header, without bare separators and comments.
    pub fn rows(&self) -> impl Iterator<Item = &Shape> + Clone {
        self.rows_below(self.header)
    }

    fn rows_below(&self, header: usize) -> impl Iterator<Item = &Shape> + Clone {
        let is_comment = move |row: &Shape| row.is_prose && row.width != self.shapes[header].width;
        self.shapes.iter().skip(header + 1).filter(move |row| row.filled > 0 && !is_comment(row))
    }

    /// The fields in the header.
    pub fn width(&self) -> usize {
        self.header().map_or(0, |header| header.width)
    }

    /// The share of the lines that are not part of a regular table.
    pub fn misfit(&self) -> f64 {
        let fits = |row: &&Shape| self.header().is_some_and(|header| header.admits(row));
        let good: u64 = self
            .header()
            .into_iter()
            .chain(self.rows().filter(fits))
            .map(|row| row.line_count)
            .sum();
        let titles = self.titles().iter().filter(|title| title.width != self.width());
        let bad = titles.chain(self.rows().filter(|row| !fits(row))).count();
        let bad = (bad + usize::from(self.is_faulty)) as f64;
        bad / (bad + good as f64).max(1.0)
    }

    /// Whether this is one name above numbers such as `12,5`, whose commas divide no fields.
    pub fn is_column_of_numbers(&self) -> bool {
        let [name, numbers @ ..] = &self.shapes[..] else { return false };
        let with_comma = numbers.iter().filter(|shape| shape.width > 1).count();
        let is_named = name.width == 1 && !name.starts_with_value && !name.is_fence;
        is_named && with_comma > 1 && numbers.iter().all(|shape| shape.is_number)
    }

    /// The first record of the commonest width, which is the header if the first one is not.
    pub fn first_of_usual_width(&self) -> Option<&Shape> {
        let mut widths: Vec<usize> = self.shapes.iter().map(|shape| shape.width).collect();
        widths.sort_unstable();
        let usual = widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?[0];
        self.shapes.iter().find(|shape| shape.width == usual && shape.filled > 0)
    }

    /// The first row, if it reads like a header: it has names where all later rows have values, or the
    /// header taken is set apart from it by a gap, or by being spaced like a sentence.
    pub fn rival_header(&self) -> Option<&Shape> {
        let mut rows = self.rows();
        let (header, first, second) = (self.header()?, rows.next()?, rows.clone().next()?);
        let is_like_header = first.filled > 1 && !first.has_value && first.adjoins(second);
        let is_sentence = header.is_spaced && !first.is_spaced;
        let is_odd = first.is_names && rows.all(|row| row.has_value);
        (is_like_header && (is_odd || is_sentence || !header.adjoins(first))).then_some(first)
    }

    fn header_below_titles(&self) -> Option<usize> {
        let data = self.shapes.iter().position(|shape| !shape.is_comment && shape.filled > 1);
        // `#,name` and `# x,y` are headers if the table runs on from them without a break.
        let heads = |at: usize| {
            data.is_none_or(|data| {
                self.shapes[at..=data].windows(2).all(|pair| pair[0].runs_on_to(&pair[1]))
            })
        };
        let found = (0..self.shapes.len()).find(|&at| self.shapes[at].filled > 1 && heads(at))?;
        let (header, titles) = (&self.shapes[found], &self.shapes[..found]);
        let Some(above) = titles.last() else { return Some(found) };
        let is_adjacent = above.adjoins(header);
        // Blank names make a header look like a title: pandas writes `,value`.
        let is_header = header.starts_with_value || (above.width, above.used_width) == (2, 2);
        if is_adjacent && above.width == header.width && above.filled == 1 && is_header {
            return Some(found - 1);
        }
        let rows = self.rows_below(found);
        let fitting = rows.clone().filter(|row| header.admits(row)).count();
        let bare_titles = titles.iter().filter(|title| title.width == 1 && !title.is_comment);
        let is_set_apart = !is_adjacent || above.width > 1 || above.is_comment || above.is_fence;
        let is_table =
            2 * fitting >= rows.count() && (fitting > 0 || is_set_apart || self.fault.is_some());
        (is_table && bare_titles.count() <= MOST_TITLES.max(fitting)).then_some(found)
    }
}

impl Shape {
    pub fn adjoins(&self, below: &Shape) -> bool {
        self.line + self.line_count == below.line
    }

    /// Whether this and `below` are lines of one table. A comment may be as wide as the table by
    /// chance, but then names follow it, not values.
    fn runs_on_to(&self, below: &Shape) -> bool {
        let is_only_comment = self.is_prose && (below.is_prose || !below.has_value);
        self.width == below.width && self.adjoins(below) && !is_only_comment
    }

    /// Whether `row` has this header's width, or differs only in separators at the end.
    pub fn admits(&self, row: &Shape) -> bool {
        self.used_width <= row.width && row.used_width <= self.width
    }
}

fn is_number_or_date(text: &str) -> bool {
    is_number(text) || is_date(text)
}
