//! What the values of a column say about reading it as numbers.

use super::fit::{Example, Field, Fit, best};
use super::reading::{Clue, Decision, Reading};
use crate::hint::column_flag;
use crate::spelling::money::Amount;
use crate::spelling::number::{DecimalMark, Numeral, has_unit, is_number};

/// The column read with one decimal mark. Each example is the first of its kind.
#[derive(Clone, Debug, Default)]
pub struct AsNumbers {
    mark: DecimalMark,
    pub fit: Fit,
    /// How the misses fit as money.
    amounts: Fit,
    /// How many of the rest are numbers with a unit.
    with_units: u64,
    currency: String,
    has_two_currencies: bool,
    pub has_fractions: bool,
    /// A leading zero or plus.
    code: Option<Example>,
    /// An exponent as in `12E3`, which is more often a code, unless others are plainly reals.
    bare_exponent: Option<Example>,
    has_plain_real: bool,
    /// More digits than its own type holds.
    too_long: Option<Example>,
    large_integer: Option<Example>,
    grouped: Option<Example>,
    /// Whether points group digits beyond doubt, as in `1.234,5`.
    pub groups_with_points: bool,
    /// Grouped by plain spaces, as phone numbers are too.
    spaced: Option<Example>,
    /// A last decimal of zero, which a real does not print.
    trailing_zero: Option<Example>,
    /// A bit for each number of decimals that was seen.
    decimals: u64,
    /// How many of the hits could be a spreadsheet's count of days, from 1954 to 2091.
    day_counts: u64,
}

impl AsNumbers {
    fn is_hopeless(&self) -> bool {
        self.amounts.is_hopeless_despite(self.fit.hits)
    }

    #[inline(always)]
    fn hit(&mut self, numeral: &Numeral, field: &Field) {
        self.fit.count(true, field);
        self.day_counts += u64::from(matches!(field.text.as_bytes(), [b'2'..=b'6', _, _, _, _]));
        field.keep_if(numeral.is_code(), &mut self.code);
        field.keep_if(self.too_long.is_none() && !numeral.fits_own_type(), &mut self.too_long);
        field.keep_if(numeral.is_large_integer(), &mut self.large_integer);
        if let Some(group) = numeral.group() {
            self.observe_group(group, field);
            field.keep_if(group == " ", &mut self.spaced);
        }
        if !numeral.has_exponent() {
            self.decimals |= 1 << numeral.decimals().len().min(63);
            field.keep_if(matches!(numeral.decimals(), [_, .., b'0']), &mut self.trailing_zero);
        }
        if !numeral.is_integer() {
            let is_bare = numeral.has_bare_exponent();
            field.keep_if(is_bare, &mut self.bare_exponent);
            (self.has_fractions, self.has_plain_real) = (true, self.has_plain_real || !is_bare);
        }
    }

    #[inline(never)]
    fn miss(&mut self, field: &Field) {
        self.fit.count(false, field);
        let amount = Amount::parse(field.text, self.mark).filter(|a| a.to_real().is_some());
        self.amounts.count(amount.is_some(), field);
        let Some(Amount { currency, numeral, .. }) = amount else {
            return self.with_units += u64::from(has_unit(field.text));
        };
        if let Some(group) = numeral.group() {
            self.observe_group(group, field);
        }
        self.has_fractions |= !numeral.is_integer();
        if self.currency.is_empty() {
            self.currency.push_str(currency);
        }
        self.has_two_currencies |= !currency.is_empty() && currency != self.currency;
    }

    fn observe_group(&mut self, group: &str, field: &Field) {
        field.keep_if(true, &mut self.grouped);
        self.groups_with_points |= group == "." && field.text.matches(['.', ',']).count() > 1;
    }

    /// Whether the misses are amounts, in however many currencies.
    fn has_amounts(&self) -> bool {
        // `SKU100` and `INV-100` have the shape of amounts too.
        let is_code = |first: &Example| {
            let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '-';
            first.text.starts_with(char::is_alphabetic) && first.text.chars().all(is_plain)
                || is_number(first.text.trim())
        };
        self.amounts.hits > 0 && !self.fit.first_miss.iter().any(is_code)
    }

    /// Whether `--type COL=money` would take every value, and is needed.
    fn is_money(&self) -> bool {
        self.has_amounts() && self.amounts.is_whole() && !self.has_two_currencies
    }
}

/// The column read with each mark that is open to it.
#[derive(Clone, Debug, Default)]
pub struct Numbers {
    pub readings: Vec<AsNumbers>,
    /// A number with a comma, which may be either a decimal mark or a grouping.
    with_comma: Option<Example>,
}

impl Numbers {
    pub fn new(marks: &[DecimalMark]) -> Numbers {
        let readings = marks.iter().map(|&mark| AsNumbers { mark, ..AsNumbers::default() });
        Numbers { readings: readings.collect(), with_comma: None }
    }

    pub fn is_hopeless(&self) -> bool {
        self.readings.iter().all(AsNumbers::is_hopeless)
    }

    #[inline]
    pub fn observe(&mut self, field: &Field) {
        let mut readings = self.readings.iter_mut().filter(|numbers| !numbers.is_hopeless());
        while let Some(numbers) = readings.next() {
            let Some(numeral) = &Numeral::parse(field.text, numbers.mark) else {
                numbers.miss(field);
                continue;
            };
            numbers.hit(numeral, field);
            if numeral.is_integer() && numeral.group().is_none() {
                // Bare digits read the same under either mark.
                return readings.for_each(|other| other.hit(numeral, field));
            }
            field.keep_if(numeral.has_comma(), &mut self.with_comma);
        }
    }

    fn best(&self) -> Option<(&AsNumbers, Option<&Example>)> {
        best(&self.readings, |numbers| &numbers.fit, self.with_comma.as_ref())
    }

    /// The narrowest type that holds every value unchanged, if all are numbers. In JSON none is a code.
    pub fn infer(&self, name: &str, clue: Clue, is_json: bool) -> Option<Decision> {
        let (numbers, doubt) = self.best().filter(|(numbers, _)| numbers.fit.is_whole())?;
        let is_mark_given = self.readings.len() == 1;
        let retype = |to: &str| column_flag("type", name, to);
        let as_number = retype(if numbers.has_fractions { "real" } else { "int" });
        let text = |why: String| Some(Decision::text(why));
        if let Some(doubt) = doubt {
            return text(mark_doubt(doubt));
        } else if let Some(long) = &numbers.too_long {
            return text(format!("{long} has more digits than an int or a real holds"));
        } else if let (Some(large), true) = (&numbers.large_integer, numbers.has_fractions) {
            return text(format!("it has fractions, and a real cannot hold {large} exactly"));
        } else if let Some(code) = &numbers.code {
            let lost = "would lose its leading zero or plus";
            return text(format!("{code} {lost}; if it is a number, pass {as_number}"));
        }
        let spaced = numbers.spaced.as_ref().filter(|_| !numbers.has_fractions && !is_mark_given);
        let exponent =
            numbers.bare_exponent.as_ref().filter(|_| !numbers.has_plain_real && !is_json);
        if let Some(code) = spaced.or(exponent) {
            return text(format!("{code} may be a code; if it is a number, pass {as_number}"));
        }
        let reading = |numbers: &AsNumbers| match numbers.has_fractions {
            true => Reading::Real(numbers.mark),
            false => Reading::Int(numbers.mark),
        };
        let (numbers, decision) = self.conclude(numbers, clue, reading);
        let zero = numbers
            .trailing_zero
            .as_ref()
            .filter(|_| numbers.decimals.count_ones() > 1 && !is_json);
        let zero = zero.map(|zero| {
            format!(
                "{zero} lost its last zero; if that counts, as in a version, pass {}",
                retype("text")
            )
        });
        let is_days = numbers.day_counts == numbers.fit.hits && !numbers.has_fractions;
        let days =
            "int, though it may hold a spreadsheet's dates; if so, save them formatted as dates";
        Some(decision.noting(zero).noting((is_days && is_date_name(name)).then(|| days.into())))
    }

    /// The reading for a column that must be int or real. A value that does not fit fails later.
    pub fn impose(&self, is_int: bool, clue: Clue) -> Result<(Decision, &Fit), String> {
        let (numbers, doubt) = self.best().expect("a column of numbers has a mark");
        // Among integers, 1.000 is as likely a thousand as it is one.
        let thousands = self.thousands(numbers).filter(|_| is_int && clue != Clue::Commas);
        if let Some(doubt) = doubt.or(thousands.map(|(_, example)| example)) {
            return Err(mark_doubt(doubt));
        }
        let reading = if is_int { Reading::Int } else { Reading::Real };
        let (numbers, decision) = self.conclude(numbers, clue, |numbers| reading(numbers.mark));
        let code =
            numbers.code.as_ref().map(|code| format!("{code} lost its leading zero or plus"));
        Ok((decision.noting(code), &numbers.fit))
    }

    /// The reading for a column of money. `$1,200` and `1.200 €` are far likelier to be 1200 than 1.2.
    pub fn impose_money(&self, clue: Clue) -> (Decision, &Fit) {
        let grouped = self.readings.iter().find_map(|numbers| numbers.grouped.as_ref());
        let (first, doubt) = best(&self.readings, |numbers| &numbers.amounts, grouped)
            .expect("a column of numbers has a mark");
        let Some(doubt) = doubt else {
            return (Decision::new(Reading::Money(first.mark)), &first.amounts);
        };
        let is_point = clue == Clue::None && self.readings[0].grouped.is_some();
        let [chosen, other] = if is_point { [0, 1] } else { [1, 0] }.map(|at| &self.readings[at]);
        let note = read_with(doubt, chosen.mark) + &other_mark(other.mark);
        let guess =
            Decision { is_mark_guessed: true, ..Decision::new(Reading::Money(chosen.mark)) };
        (guess.noting(Some(note)), &chosen.amounts)
    }

    /// If `numbers` takes `1.200` for a decimal, but a decimal comma fits as well and makes it 1200:
    /// that other reading, and the value.
    fn thousands(&self, numbers: &AsNumbers) -> Option<(&AsNumbers, &Example)> {
        let rival = self.readings.iter().find(|rival| rival.mark != numbers.mark)?;
        let is_open = numbers.mark == DecimalMark::Point && numbers.has_fractions;
        let is_tied = rival.fit.reach() == numbers.fit.reach();
        rival.grouped.as_ref().filter(|_| is_open && is_tied).map(|example| (rival, example))
    }

    /// Settles whether `1.200` is 1.2 or 1200, and notes a mark that was guessed.
    fn conclude<'e>(
        &'e self,
        numbers: &'e AsNumbers,
        clue: Clue,
        reading: impl Fn(&AsNumbers) -> Reading,
    ) -> (&'e AsNumbers, Decision) {
        let (numbers, note) = match (self.thousands(numbers), clue) {
            (Some((rival, example)), Clue::Commas) => {
                let clue = ", like another column";
                (rival, Some(read_with(example, rival.mark) + clue + &other_mark(numbers.mark)))
            }
            (Some((rival, example)), Clue::Doubt(why)) => {
                let clue = format!(", though {why}");
                (numbers, Some(read_with(example, numbers.mark) + &clue + &other_mark(rival.mark)))
            }
            _ => {
                let respelled = self.with_comma.as_ref().or(numbers.grouped.as_ref());
                let respelled = respelled.filter(|_| self.readings.len() > 1);
                (numbers, respelled.map(|example| read_with(example, numbers.mark)))
            }
        };
        (numbers, Decision::new(reading(numbers)).noting(note))
    }

    /// The hint to read the column as money, if that would work.
    pub fn money_hint(&self, name: &str) -> Option<String> {
        let hint = || format!("; if it is money, pass {}", column_flag("type", name, "money"));
        self.readings.iter().any(AsNumbers::is_money).then(hint)
    }

    /// Why the column is text, if that is for the signs and units around its numbers.
    pub fn why_text(&self, name: &str) -> Option<String> {
        let is_decorated = |numbers: &&AsNumbers| {
            let signs = if numbers.has_amounts() { numbers.amounts.hits } else { 0 };
            2 * (signs + numbers.with_units) > numbers.fit.misses
        };
        let first = self.readings.iter().find(is_decorated)?.fit.first_miss.as_ref()?;
        let why = "with their units or signs, the values will not compare by size";
        Some(format!(
            "{first} is not a bare number; {why}{}",
            self.money_hint(name).unwrap_or_default()
        ))
    }
}

fn is_date_name(name: &str) -> bool {
    let name = name.to_lowercase();
    name.contains("date") || name.contains("datum") || name.ends_with("day")
}

fn mark_doubt(value: &Example) -> String {
    let [point, comma] = [DecimalMark::Point, DecimalMark::Comma].map(other_mark);
    format!("{value} can be read as two numbers{point}{comma}")
}

fn read_with(example: &Example, mark: DecimalMark) -> String {
    format!("numbers such as {example} were read with a decimal {}", mark.name())
}

fn other_mark(mark: DecimalMark) -> String {
    let sign = if mark == DecimalMark::Point { '.' } else { ',' };
    format!("; if the decimal mark is the {}, pass --decimal {sign}", mark.name())
}
