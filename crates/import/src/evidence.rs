//! What the values of one column say about its type.
//!
//! Every way of reading the column is tried on every value, until it is plainly hopeless. So a
//! column of text costs nothing after its first hundred values.

use std::fmt;

use foldhash::HashSet;

use crate::spelling::date::{DateReading, NearDate, is_iso};
use crate::spelling::is_null_word;
use crate::spelling::number::{DecimalMark, Numeral, is_decorated};
use crate::wording::excerpt;

/// A reading is given up once it has failed this often, and more often than not.
const PATIENCE: u64 = 100;

/// A value and its place, for a message.
#[derive(Clone, Debug)]
pub struct Example {
    pub line: u64,
    excerpt: String,
}

impl Example {
    #[cold]
    pub fn new(line: u64, value: &str) -> Example {
        Example { line, excerpt: excerpt(value) }
    }

    /// Fills `slot`, unless an earlier value has.
    #[inline]
    pub fn keep_first(slot: &mut Option<Example>, line: u64, value: &str) {
        slot.get_or_insert_with(|| Example::new(line, value));
    }
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on line {}", self.excerpt, self.line)
    }
}

/// How often a reading worked.
#[derive(Clone, Debug, Default)]
pub struct Fit {
    pub hits: u64,
    pub misses: u64,
    pub first_miss: Option<Example>,
}

impl Fit {
    #[inline]
    fn count(&mut self, is_hit: bool, line: u64, value: &str) {
        if is_hit {
            self.hits += 1;
        } else {
            self.misses += 1;
            Example::keep_first(&mut self.first_miss, line, value);
        }
    }

    #[inline]
    fn is_hopeless(&self) -> bool {
        self.misses > PATIENCE && self.misses > self.hits
    }

    /// The line up to which the reading holds.
    pub fn reach(&self) -> u64 {
        self.first_miss.as_ref().map_or(u64::MAX, |miss| miss.line)
    }
}

/// The column read as numbers with one decimal mark. Each example is the first of its kind.
#[derive(Clone, Debug, Default)]
pub struct AsNumbers {
    pub mark: DecimalMark,
    pub fit: Fit,
    pub has_fractions: bool,
    /// A leading zero or plus.
    pub code: Option<Example>,
    /// More digits than its own type holds.
    pub too_long: Option<Example>,
    pub large_integer: Option<Example>,
    pub grouped: Option<Example>,
    /// Grouped by plain spaces, as phone numbers are too.
    pub spaced: Option<Example>,
    /// How many of the misses are numbers with a unit.
    pub decorated: u64,
    /// How many of the hits could be a spreadsheet's count of days, from 1954 to 2091.
    pub day_counts: u64,
}

impl AsNumbers {
    fn new(mark: DecimalMark) -> Self {
        AsNumbers { mark, ..AsNumbers::default() }
    }

    #[cold]
    fn miss(&mut self, line: u64, value: &str) {
        self.fit.count(false, line, value);
        self.decorated += u64::from(is_decorated(value));
    }

    #[inline(always)]
    fn observe(&mut self, numeral: Numeral, line: u64, value: &str) {
        self.fit.count(true, line, value);
        let keep_if = |is_one: bool, slot: &mut Option<Example>| {
            if is_one {
                Example::keep_first(slot, line, value);
            }
        };
        self.day_counts += u64::from(matches!(value.as_bytes(), [b'2'..=b'6', _, _, _, _]));
        self.has_fractions |= !numeral.is_integer();
        keep_if(numeral.is_code(), &mut self.code);
        keep_if(self.too_long.is_none() && !numeral.fits_own_type(), &mut self.too_long);
        keep_if(numeral.is_large_integer(), &mut self.large_integer);
        keep_if(numeral.group().is_some(), &mut self.grouped);
        keep_if(numeral.group() == Some(" "), &mut self.spaced);
    }
}

/// The column read as dates in one way.
#[derive(Clone, Debug)]
pub struct AsDates {
    pub reading: DateReading,
    pub fit: Fit,
}

/// All that is known of one column after a pass over the file.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// Whether any field holds anything.
    pub is_filled: bool,
    pub numbers: Vec<AsNumbers>,
    pub dates: Vec<AsDates>,
    /// A number with a comma, which may be either a decimal mark or a grouping.
    pub with_comma: Option<Example>,
    /// A date on which two readings disagree.
    pub disputed_date: Option<Example>,
    pub unusual_date: Option<Example>,
    pub near_dates: u64,
    /// The first near date that does not sort properly as text.
    pub unsorted_near_date: Option<(NearDate, Example)>,
    /// Some of the numbers, such as `1.10`, that another spelling could equal.
    pub long_spellings: HashSet<Box<str>>,
    most_spellings: usize,
}

impl Evidence {
    pub fn new(marks: &[DecimalMark], dates: Vec<DateReading>, most_spellings: usize) -> Evidence {
        Evidence {
            numbers: marks.iter().copied().map(AsNumbers::new).collect(),
            dates: dates
                .into_iter()
                .map(|reading| AsDates { reading, fit: Fit::default() })
                .collect(),
            most_spellings,
            ..Evidence::default()
        }
    }

    /// Whether the column is text, whatever else it holds.
    pub fn is_settled(&self) -> bool {
        self.numbers.iter().all(|numbers| numbers.fit.is_hopeless())
            && self.dates.iter().all(|dates| dates.fit.is_hopeless())
    }

    /// Takes in a value that is not null.
    #[inline]
    pub fn observe(&mut self, line: u64, value: &str) {
        self.is_filled |= !value.is_empty();
        if !value.is_empty() && !is_null_word(value) {
            self.observe_as_number(line, value);
            self.observe_as_date(line, value);
        }
    }

    #[inline]
    fn observe_as_number(&mut self, line: u64, value: &str) {
        let mut readings = self.numbers.iter_mut().filter(|numbers| !numbers.fit.is_hopeless());
        while let Some(numbers) = readings.next() {
            let Some(numeral) = Numeral::parse(value, numbers.mark) else {
                numbers.miss(line, value);
                continue;
            };
            numbers.observe(numeral, line, value);
            if numeral.is_integer() && numeral.group().is_none() {
                // Bare digits read the same under either mark.
                return readings.for_each(|other| other.observe(numeral, line, value));
            }
            if numeral.has_comma() {
                Example::keep_first(&mut self.with_comma, line, value);
            }
            let spellings = &mut self.long_spellings;
            if spellings.len() < self.most_spellings
                && !numeral.is_shortest()
                && !spellings.contains(value)
            {
                spellings.insert(value.into());
            }
        }
    }

    #[inline]
    fn observe_as_date(&mut self, line: u64, value: &str) {
        let (mut tried, mut found) = (false, None);
        for dates in self.dates.iter_mut().filter(|dates| !dates.fit.is_hopeless()) {
            let date = dates.reading.parse(value);
            dates.fit.count(date.is_some(), line, value);
            if date.is_some() && found.is_some() && date != found {
                Example::keep_first(&mut self.disputed_date, line, value);
            }
            (tried, found) = (true, found.or(date));
        }
        if found.is_some() && !is_iso(value) {
            Example::keep_first(&mut self.unusual_date, line, value);
        } else if let (true, None) = (tried, found)
            && let Some(near) = NearDate::recognise(value)
        {
            self.near_dates += 1;
            if near != NearDate::IsoTime {
                self.unsorted_near_date.get_or_insert_with(|| (near, Example::new(line, value)));
            }
        }
    }
}
