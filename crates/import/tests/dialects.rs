//! Random tables, written in random dialects, come back whole or with a message that names the cause.

use std::io::Cursor;

use fastrand::Rng;
use import::{Delimiter, Import, Options, Quote};
use rm::{Database, Date, OwnedValue, Query, Timestamp};

type Rows = Vec<Vec<OwnedValue>>;

const PIECES: [&str; 16] =
    ["a", "Zü", "é", " ", "\t", "\n", "\r\n", ",", ";", "|", "\"", "'", "#", "007", "NA", "1.10"];

fn value(random: &mut Rng, kind: u8) -> OwnedValue {
    let date = Date::from_days(random.i32(0..30_000)).unwrap();
    match kind {
        0 => OwnedValue::Int(random.i64(..) >> random.u8(..64)),
        1 => OwnedValue::Real(f64::from(random.i32(-9999..9999)) + 0.25),
        2 => OwnedValue::Date(date),
        3 => OwnedValue::Timestamp(Timestamp::from_local(date, 1_000_000, None).unwrap()),
        _ => {
            let pieces = (0..random.usize(..4)).map(|_| random.choice(PIECES).unwrap());
            OwnedValue::Text(format!("w{}", pieces.collect::<String>()))
        }
    }
}

/// The first row and the first column have no null, so that each column has its type and no row is blank.
fn table(random: &mut Rng) -> Rows {
    let kinds: Vec<u8> = (0..random.usize(2..6)).map(|_| random.u8(..7)).collect();
    let mut rows = vec![Vec::new(); random.usize(2..12)];
    for (number, row) in rows.iter_mut().enumerate() {
        for (at, &kind) in kinds.iter().enumerate() {
            let is_null = number > 0 && at > 0 && random.u8(..5) == 0;
            row.push(if is_null { OwnedValue::Null } else { value(random, kind) });
        }
    }
    rows
}

/// What a file has that needs a flag.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Quirk {
    None,
    SingleQuotes,
    Backslashes,
    Comments,
    Footer,
    ShortRows,
    Aligned,
    Json,
}

#[derive(Debug)]
struct Dialect {
    quirk: Quirk,
    delimiter: char,
    line_end: &'static str,
    quotes_all: bool,
    has_decimal_commas: bool,
    has_title: bool,
    encoding: &'static str,
}

impl Dialect {
    fn random(random: &mut Rng) -> Dialect {
        use Quirk::{Aligned, Backslashes, Comments, Footer, Json, ShortRows, SingleQuotes};
        let quirks = [SingleQuotes, Backslashes, Comments, Footer, ShortRows, Aligned, Json];
        let quirk = if random.u8(..3) == 0 { Quirk::None } else { random.choice(quirks).unwrap() };
        Dialect {
            quirk,
            delimiter: if quirk == Aligned {
                ' '
            } else {
                random.choice([',', ';', '\t', '|']).unwrap()
            },
            line_end: random.choice(["\n", "\r\n", "\r"]).unwrap(),
            quotes_all: random.bool(),
            has_decimal_commas: random.bool(),
            has_title: quirk == Quirk::None && random.bool(),
            encoding: random.choice(["utf-8", "utf-8-sig", "utf-16le", "latin1"]).unwrap(),
        }
    }

    fn field(&self, value: &OwnedValue) -> String {
        let text = match value {
            OwnedValue::Null => return if self.quirk == Quirk::Aligned { "-" } else { "" }.into(),
            OwnedValue::Real(real) if self.has_decimal_commas => real.to_string().replace('.', ","),
            other => other.as_value().to_string(),
        };
        let quote = if self.quirk == Quirk::SingleQuotes { '\'' } else { '"' };
        let escape = if self.quirk == Quirk::Backslashes { '\\' } else { quote };
        let needs_quotes =
            text.contains([self.delimiter, quote, '\n', '\t']) || text.ends_with(' ');
        match self.quotes_all || needs_quotes {
            true => format!("{quote}{}{quote}", text.replace(quote, &format!("{escape}{quote}"))),
            false => text,
        }
    }

    fn line(&self, row: &[OwnedValue], random: &mut Rng) -> String {
        let mut fields: Vec<_> = row.iter().map(|value| self.field(value)).collect();
        while self.quirk == Quirk::ShortRows && fields.pop_if(|field| field.is_empty()).is_some() {}
        let width = if self.quirk == Quirk::Aligned { random.usize(1..4) } else { 1 };
        fields.join(&self.delimiter.to_string().repeat(width))
    }

    fn write(&self, rows: &Rows, random: &mut Rng) -> Vec<u8> {
        let header: Vec<_> =
            (0..rows[0].len()).map(|at| OwnedValue::Text(format!("c{at}"))).collect();
        let mut lines: Vec<String> = match self.quirk {
            Quirk::Json => rows.iter().map(|row| object(row)).collect(),
            _ => [&header].into_iter().chain(rows).map(|row| self.line(row, random)).collect(),
        };
        match self.quirk {
            Quirk::Comments => lines.insert(random.usize(2..=lines.len()), "% remark".into()),
            Quirk::Footer => lines.extend(["".into(), "Printed today".into()]),
            _ if self.has_title => drop(lines.splice(..0, ["Report".into(), "".into()])),
            _ => {}
        }
        let text = lines.join(self.line_end) + self.line_end;
        match self.encoding {
            "utf-8" => text.into(),
            "utf-8-sig" => format!("\u{feff}{text}").into(),
            "utf-16le" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        }
    }

    /// The options that say all, and the flag that a message must name if they are not given.
    fn options(&self) -> (Options, &'static str) {
        let mut options = Options::default();
        options.encoding = self.encoding.parse().ok();
        options.delimiter = Some(Delimiter::Char(self.delimiter));
        let flag = match self.quirk {
            Quirk::None => "--delimiter",
            Quirk::SingleQuotes => {
                options.quote = Quote::Char('\'');
                "--quote"
            }
            Quirk::Backslashes => {
                options.escape = Some('\\');
                "--escape"
            }
            Quirk::Comments => {
                options.comment = Some('%');
                "--comment"
            }
            Quirk::Footer => {
                options.skip_last = 1;
                "--skip-last"
            }
            Quirk::ShortRows => {
                options.pad = true;
                "--pad"
            }
            Quirk::Aligned => {
                (options.delimiter, options.nulls) = (Some(Delimiter::Spaces), vec!["-".into()]);
                "--delimiter spaces"
            }
            Quirk::Json => {
                options.delimiter = None;
                "--format"
            }
        };
        (options, flag)
    }
}

fn object(row: &[OwnedValue]) -> String {
    let entry = |(at, value): (usize, &OwnedValue)| {
        let text = value.as_value().to_string();
        let is_bare = matches!(value, OwnedValue::Null | OwnedValue::Int(_) | OwnedValue::Real(_));
        format!(
            "\"c{at}\": {}",
            if is_bare { text } else { serde_json::Value::from(text).to_string() }
        )
    };
    format!("{{{}}}", row.iter().enumerate().map(entry).collect::<Vec<_>>().join(", "))
}

/// The rows, if the file is taken, and all that is said of it.
fn import(db: &Database, file: &[u8], options: &Options) -> (Option<Rows>, String) {
    let tx = db.begin_write().unwrap();
    match Import::new(Cursor::new(file), options).and_then(|import| import.store(&tx, "t")) {
        Ok(report) => {
            let mut scan = tx.table("t").unwrap().scan(&Query::new()).unwrap();
            let mut rows = Vec::new();
            while let Some(row) = scan.next_row().unwrap() {
                rows.push(row.values().map(OwnedValue::from).collect());
            }
            (Some(rows), report.notes.join("\n"))
        }
        Err(error) => (None, error.to_string()),
    }
}

#[test]
fn a_table_comes_back_or_a_message_names_the_flag() {
    let folder = tempfile::tempdir().unwrap();
    let db = Database::create(folder.path()).unwrap();
    let (mut failures, mut explained) = (Vec::new(), 0);
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let (rows, dialect) = (table(random), Dialect::random(random));
        let (file, (options, flag)) = (dialect.write(&rows, random), dialect.options());
        let case = format!(
            "seed {seed}, {dialect:?}: {:?}",
            String::from_utf8_lossy(&file).replace('\0', "")
        );

        let (found, said) = import(&db, &file, &options);
        assert_eq!(found.as_ref(), Some(&rows), "{case}: {said}");
        let (found, said) = import(&db, &file, &Options::default());
        if found.as_ref() != Some(&rows) {
            explained += 1;
            failures.extend((!said.contains(flag)).then(|| format!("{case}\n    {said}")));
        }
    }
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
    assert!((20..75).contains(&explained), "{explained} files needed a flag");
}

#[test]
fn a_failed_import_cannot_be_committed() {
    let folder = tempfile::tempdir().unwrap();
    let db = Database::create(folder.path()).unwrap();
    let mut options = Options::default();
    options.unique_indexes.push(vec!["k".into()]);
    let tx = db.begin_write().unwrap();
    let error =
        Import::from_stream(&b"k\n1\n1\n"[..], &options).unwrap().store(&tx, "t").unwrap_err();
    assert!(matches!(error.database(), Some(rm::Error::Duplicate { .. })), "{error}");
    assert!(tx.commit().is_err());
    assert!(!db.begin_read().unwrap().has_table("t"));
}
