//! What the values of a column say about reading it as dates or timestamps.

use rm::IsoSpelling;

use super::fit::{Example, Field, Fit, best};
use super::reading::{Decision, Reading};
use crate::hint::column_flag;
use crate::spelling::date::{DateReading, Moment, NearDate, has_long_fraction};

/// The column read in one way.
#[derive(Clone, Debug)]
pub struct AsDates {
    reading: DateReading,
    pub fit: Fit,
}

/// The column read in each way that is open to it. Each example is the first of its kind.
#[derive(Clone, Debug, Default)]
pub struct Dates {
    pub readings: Vec<AsDates>,
    /// The readings that `--date-format` could give, and that have fitted every value.
    candidates: Vec<DateReading>,
    has_started: bool,
    /// A date on which two readings disagree.
    disputed: Option<Example>,
    /// A date that is not in ISO 8601.
    unusual: Option<Example>,
    has_times: bool,
    zoned: Option<Example>,
    unzoned: Option<Example>,
    long_fraction: Option<Example>,
    spelling: Option<IsoSpelling>,
    near_dates: u64,
    near_date: Option<(NearDate, Example)>,
}

impl Dates {
    pub fn new(readings: &[DateReading]) -> Dates {
        let open =
            |reading: &DateReading| AsDates { reading: reading.clone(), fit: Fit::default() };
        Dates { readings: readings.iter().map(open).collect(), ..Dates::default() }
    }

    pub fn is_hopeless(&self) -> bool {
        self.candidates.is_empty() && self.readings.iter().all(|dates| dates.fit.is_hopeless())
    }

    #[inline]
    pub fn observe(&mut self, field: &Field) {
        if self.is_hopeless() {
            return;
        }
        let iso = Moment::parse_iso(field.text);
        let mut found = None;
        for dates in self.readings.iter_mut().filter(|dates| !dates.fit.is_hopeless()) {
            let moment = dates.reading.parse_beside(iso.map(|(moment, _)| moment), field.text);
            dates.fit.count(moment.is_some(), field);
            field.keep_if(
                moment.is_some() && found.is_some() && moment != found,
                &mut self.disputed,
            );
            found = found.or(moment);
        }
        if !std::mem::replace(&mut self.has_started, true) && found.is_none() {
            self.candidates = DateReading::candidates(field.text);
        }
        self.candidates.retain(|reading| reading.parse(field.text).is_some());
        let Some(moment) = found else { return self.observe_miss(field) };
        if let Some((_, Some(spelling))) = iso {
            self.spelling = Some(self.spelling.map_or(spelling, |old| old.merge(spelling)));
        }
        let has_zone = moment.instant().offset().is_some();
        self.has_times |= moment.day().is_none();
        field.keep_if(has_zone, &mut self.zoned);
        field.keep_if(!has_zone, &mut self.unzoned);
        field.keep_if(iso.is_none(), &mut self.unusual);
        field.keep_if(iso.is_none() && has_long_fraction(field.text), &mut self.long_fraction);
    }

    fn observe_miss(&mut self, field: &Field) {
        if let Some(near) = NearDate::recognise(field.text) {
            self.near_dates += 1;
            self.near_date.get_or_insert_with(|| (near, Example::new(field.line, field.text)));
        }
    }

    fn best(&self) -> Option<(&AsDates, Option<&Example>)> {
        best(&self.readings, |dates| &dates.fit, self.disputed.as_ref())
    }

    /// Date or timestamp, if every value is one.
    pub fn infer(&self, name: &str) -> Option<Decision> {
        let (dates, doubt) = self.best().filter(|(dates, _)| dates.fit.is_whole())?;
        let anyway = column_flag("type", name, "timestamp");
        Some(match (doubt, &self.long_fraction, self.zoned.as_ref().zip(self.unzoned.as_ref())) {
            (Some(doubt), ..) => Decision::text(self.order_doubt(name, doubt, dates)),
            (_, Some(long), _) => Decision::text(format!(
                "{long} has more than six decimals; if the last zeros may go, pass {anyway}"
            )),
            (.., Some((zoned, unzoned))) => Decision::text(format!(
                "{zoned} has a zone and {unzoned} has none; if all are in the zone of the first, pass {anyway}"
            )),
            _ => self.conclude(dates, self.has_times),
        })
    }

    /// The reading for a column that must be dates, `with_times` or without, or else as its values are.
    /// A value that does not fit fails later.
    pub fn impose(&self, name: &str, with_times: Option<bool>) -> Result<(Decision, &Fit), String> {
        match self.best().expect("a column of dates has a reading") {
            (dates, Some(doubt)) => Err(self.order_doubt(name, doubt, dates)),
            (dates, None) => {
                let mut decision = self.conclude(dates, with_times.unwrap_or(self.has_times));
                decision.remedies = self.format_hints(name, &self.candidates);
                Ok((decision, &dates.fit))
            }
        }
    }

    fn conclude(&self, dates: &AsDates, with_times: bool) -> Decision {
        let is_order_open = self.readings.iter().any(|rival| rival.fit.misses > 0);
        let note = self.unusual.as_ref().map(|example| {
            let how = match &dates.reading {
                DateReading::Format(format) if format.contains("%y") || format.contains("%D") => {
                    format!("as {format}, where 69 to 99 are 1969 to 1999, and 00 to 68 are 2000 to 2068")
                }
                DateReading::Format(format) => format!("as {format}"),
                DateReading::DayFirst if is_order_open => "with the day first".into(),
                DateReading::MonthFirst if is_order_open => "with the month first".into(),
                _ => format!("as {}", if with_times { "timestamps" } else { "dates" }),
            };
            format!("values such as {example} were read {how}")
        });
        let reading = match with_times {
            true => Reading::Timestamp(dates.reading.clone(), self.spelling.unwrap_or_default()),
            false => Reading::Date(dates.reading.clone()),
        };
        Decision::new(reading).noting(note)
    }

    fn order_doubt(&self, name: &str, value: &Example, best: &AsDates) -> String {
        let tied = self.readings.iter().filter(|dates| dates.fit.reach() == best.fit.reach());
        let whole = tied.filter(|dates| dates.fit.misses == 0).map(|dates| dates.reading.clone());
        let hints = self.format_hints(name, &whole.collect::<Vec<_>>());
        format!("{value} can be read as two dates{hints}")
    }

    fn format_hints(&self, name: &str, readings: &[DateReading]) -> String {
        let hint = |reading: &DateReading| {
            let first = match reading.to_string().trim_start_matches('%').chars().next() {
                Some('d') => "day",
                Some('m') => "month",
                _ => "year",
            };
            format!(
                "; if the {first} comes first, pass {}",
                column_flag("date-format", name, reading)
            )
        };
        readings.iter().map(hint).collect()
    }

    /// Why the column is text, if that is mostly for values that are nearly dates.
    pub fn why_text(&self, name: &str, fit: &Fit) -> Option<String> {
        let is_nearly = self.near_dates >= fit.misses
            || 2 * self.near_dates > fit.misses && self.near_dates >= fit.hits;
        let (near, example) = self.near_date.as_ref().filter(|_| is_nearly)?;
        let why = match near {
            NearDate::ShortYear => "has a year of two digits",
            NearDate::OtherFormat => "does not fit the format that was given",
            NearDate::LongFraction => "has more than six decimals",
            NearDate::OtherTime => "has a time of day or a zone that is not understood",
        };
        Some(format!("{example} {why}{}", self.format_hints(name, &self.candidates)))
    }
}
