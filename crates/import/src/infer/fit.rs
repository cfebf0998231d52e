//! How well one way of reading a column fits its values.

use std::fmt;

use crate::wording::excerpt;

/// A reading is given up once it has failed this often, and more often than not.
const PATIENCE: u64 = 100;
/// How much of a value an example keeps. A message shows less.
const EXAMPLE_CHARS: usize = 100;

/// A value that is not null, and its place.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub line: u64,
    pub text: &'a str,
    pub is_quoted: bool,
}

/// A value and its place, for a message.
#[derive(Clone, Debug)]
pub struct Example {
    pub line: u64,
    pub text: String,
}

impl Example {
    #[cold]
    pub fn new(line: u64, text: &str) -> Example {
        Example { line, text: text.chars().take(EXAMPLE_CHARS).collect() }
    }
}

impl Field<'_> {
    /// Fills `slot` if `is_one`, unless an earlier value has.
    #[inline(always)]
    pub fn keep_if(&self, is_one: bool, slot: &mut Option<Example>) {
        if is_one && slot.is_none() {
            *slot = Some(Example::new(self.line, self.text));
        }
    }
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on line {}", excerpt(&self.text), self.line)
    }
}

/// How often a reading worked. A value that it can read is a hit, and any other a miss.
#[derive(Clone, Debug, Default)]
pub struct Fit {
    pub hits: u64,
    pub misses: u64,
    pub first_miss: Option<Example>,
    /// The hits that came before the first miss.
    pub early_hits: u64,
    /// The misses that `--null` with the first one's text would not mend, as they differ or are quoted.
    pub other_misses: u64,
}

impl Fit {
    #[inline(always)]
    pub fn count(&mut self, is_hit: bool, field: &Field) {
        if is_hit { self.hits += 1 } else { self.miss(field) }
    }

    fn miss(&mut self, field: &Field) {
        if self.misses == 0 {
            self.early_hits = self.hits;
        }
        self.misses += 1;
        let first = self.first_miss.get_or_insert_with(|| Example::new(field.line, field.text));
        self.other_misses += u64::from(field.is_quoted || first.text != field.text);
    }

    #[inline(always)]
    pub fn is_hopeless(&self) -> bool {
        self.is_hopeless_despite(0)
    }

    /// Whether it is hopeless even with `more` hits.
    #[inline(always)]
    pub fn is_hopeless_despite(&self, more: u64) -> bool {
        self.misses > PATIENCE && self.misses > self.hits + more
    }

    pub fn is_whole(&self) -> bool {
        self.hits > 0 && self.misses == 0
    }

    /// The line up to which the reading holds.
    pub fn reach(&self) -> u64 {
        self.first_miss.as_ref().map_or(u64::MAX, |miss| miss.line)
    }
}

/// The reading whose first miss comes latest, or the first of several such.
///
/// `doubt` is a value on which the readings disagree. It is given back if a second reading holds as
/// long and the value comes before their miss, as the choice then changes what is stored.
pub fn best<'e, R>(
    readings: &'e [R],
    fit: impl Fn(&R) -> &Fit,
    doubt: Option<&'e Example>,
) -> Option<(&'e R, Option<&'e Example>)> {
    let longest = readings.iter().map(|reading| fit(reading).reach()).max()?;
    let mut best = readings.iter().filter(|reading| fit(reading).reach() == longest);
    Some((best.next()?, best.next().and(doubt).filter(|doubt| doubt.line < longest)))
}
