//! What else the lines at the top of a file might be, and the flags for that.

use super::sample::{Sample, Shape};
use crate::hint::{Flag, Hint, Remark};
use crate::options::{Delimiter, Options, Quote};
use crate::wording::{counted, excerpt};

/// A sample, with what its doubts rest on.
pub struct Doubts<'a> {
    pub sample: &'a Sample,
    pub spaces: &'a Option<Hint>,
    /// A delimiter that the lines do not have, and so makes one column of them.
    pub unused_delimiter: Option<char>,
    pub header: &'a [String],
    pub options: &'a Options,
}

impl Doubts<'_> {
    /// The note on the lines above the header. `first` is the text of the first.
    pub fn titles(&self, first: &str) -> Option<Remark> {
        let (titles, header) = (self.sample.titles(), self.sample.header()?);
        let (count, line) = (counted(titles.len(), "line"), titles.first()?.line);
        let text =
            format!("skipped {count} above the table, from line {line} ({})", excerpt(first));
        let above = titles.last().filter(|above| {
            above.adjoins(header) && (!above.is_comment || above.width == header.width)
        });
        let hint = above.filter(|above| !above.is_fence).and_then(|above| {
            if above.width > 1 {
                return Some(header_on(above.line));
            }
            let flags = [
                Flag::Skip(above.line - 1),
                Flag::Delimiter(Delimiter::Char(self.unused_delimiter?)),
            ];
            Some(Hint::new(format!("line {} is the header of one column", above.line), flags))
        });
        Some(Remark::new(line, text, hint))
    }

    /// The note on a header that may be none.
    pub fn header(&self) -> Option<Remark> {
        let header = self.sample.header().filter(|_| !self.options.no_header)?;
        let is_guessed = self.options.skip.is_none();
        let mut hints = Vec::new();
        if is_guessed && header.is_comment && self.header[0] != "#" {
            hints.push(Hint::new("it is a comment", [Flag::Skip(header.line)]));
        }
        if let Some(rival) = self.sample.rival_header().filter(|_| is_guessed) {
            hints.push(header_on(rival.line));
            let condition = format!("line {} only gives units", rival.line);
            let is_units = header.adjoins(rival) && rival.width == header.width;
            hints.extend(is_units.then(|| Hint::new(condition, self.named_below(rival, None))));
        }
        if header.has_value || self.options.names.is_some() {
            let skip = (!self.sample.titles().is_empty()).then_some(Flag::Skip(header.line - 1));
            hints.push(Hint::new("it is data", skip.into_iter().chain([Flag::NoHeader])));
        }
        let mut text = format!("line {} was taken as the header", header.line);
        let has_delimiter = |name: &str| name.contains([',', ';', '\t', '|']);
        if matches!(self.header, [only] if has_delimiter(only)) {
            text += " of one column; for several columns, the lines must not be quoted as a whole";
        } else if matches!(self.header, [only] if only.contains("  ")) && self.spaces.is_none() {
            text +=
                " of one column; spaces can divide columns only if values with spaces are quoted";
        } else if hints.is_empty() {
            return None;
        }
        Some(Remark::new(header.line, text, hints))
    }

    /// The note on a file that was split, or not split, where it might have been otherwise.
    pub fn dialect(&self) -> Option<Remark> {
        let header = self.sample.header()?;
        let is_doubtful = header.width == 1 || !self.sample.titles().is_empty();
        if let Some(hint) = self.spaces.clone().filter(|_| is_doubtful) {
            let text = "the lines also form a table if they are split at spaces";
            return Some(Remark::doubt(header.line, text, hint));
        }
        let is_usual = self.options.quote == Quote::Double;
        let is_quoted = self.sample.rows().chain([header]).any(|row| row.has_single_quotes);
        let hint = Hint::new("they enclose fields", [Flag::Quote(Quote::Char('\''))]);
        (is_usual && is_quoted).then(|| Remark::doubt(header.line, "single quotes were kept", hint))
    }

    /// The other layouts to offer if a row does not fit this one.
    pub fn alternatives(&self) -> Vec<Hint> {
        let Some(header) = self.sample.header() else { return Vec::new() };
        let mut hints = Vec::new();
        let lacks_a_name = self.lacks_a_name();
        if lacks_a_name {
            let flags = self.named_below(header, Some("column1"));
            hints.push(Hint::new("the first column has no name", flags));
        }
        // Below a header that lacks a name, numbers are data. Else they may be names, such as years.
        let is_header = |usual: &&Shape| {
            let is_data = if lacks_a_name || usual.width < header.width {
                usual.has_value
            } else {
                usual.starts_with_value
            };
            usual.line > header.line && usual.width != header.width && !is_data
        };
        let usual = self.sample.first_of_usual_width().filter(is_header);
        hints.extend(usual.map(|usual| header_on(usual.line)));
        hints
    }

    /// Whether each row has one field more than the header, as R writes the names of rows.
    pub fn lacks_a_name(&self) -> bool {
        let mut rows = self.sample.rows();
        self.sample.header().is_some_and(|header| {
            let is_names = !self.options.no_header && !header.has_value && header.width > 1;
            is_names
                && rows.clone().next().is_some_and(|first| header.adjoins(first))
                && rows.all(|row| row.width == header.width + 1)
        })
    }

    /// The flags that take the lines below `last` as data, under `first` and the header's names.
    fn named_below(&self, last: &Shape, first: Option<&str>) -> [Flag; 3] {
        let names = first.map(String::from).into_iter().chain(self.header.iter().cloned());
        let fill = |(at, name): (usize, String)| {
            if name.is_empty() { format!("column{}", at + 1) } else { name }
        };
        let names = Flag::Names(names.enumerate().map(fill).collect());
        [Flag::Skip(last.line + last.line_count - 1), Flag::NoHeader, names]
    }
}

fn header_on(line: u64) -> Hint {
    Hint::new(format!("the header is line {line}"), [Flag::Skip(line - 1)])
}

/// The hint to split at spaces, if `aligned` is a table that starts no lower than the `sample`'s.
pub fn spaces_hint(sample: &Sample, aligned: &Sample, options: &Options) -> Option<Hint> {
    let own = aligned.header().filter(|own| own.width > 1 && options.delimiter.is_none())?;
    let is_table =
        aligned.rows().next().is_some() && aligned.rows().all(|row| row.width == own.width);
    // Two words in a line of a table are no sign of another table.
    let is_higher = sample.header().is_none_or(|taken| {
        own.line < taken.line || own.line == taken.line && sample.titles().is_empty()
    });
    let flag = Flag::Delimiter(Delimiter::Spaces);
    (is_table && is_higher).then(|| Hint::new("spaces divide the fields", [flag]))
}
