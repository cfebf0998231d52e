//! `pagewood import`

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use encoding_rs::Encoding;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pagewood::ColumnType;
use pagewood::import::internal::can_delimit;
use pagewood::import::{Import, Options, Report};

use crate::database::DatabaseArgs;
use crate::failure::Usage;
use crate::output::aligned::{Align, Aligned};
use crate::output::{note, tell};
use crate::spelling::date::DateReading;
use crate::spelling::number::DecimalMark;
use crate::syntax::name::{self, NameList};
use crate::wording::{counted, excerpt};

const LAYOUT: &str = "Where the table is (detected unless given)";
const VALUES: &str = "What the values are (inferred unless given)";

#[derive(Debug, clap::Args)]
pub struct ImportArgs {
    #[command(flatten)]
    pub db: DatabaseArgs,
    /// A CSV file, which may be gzipped, or - for standard input
    pub file: PathBuf,
    /// The table's name [default: the file's]
    #[arg(long, value_name = "T", value_parser = name::table)]
    table: Option<String>,
    /// Index this column
    #[arg(long = "index", value_name = "COL", value_parser = name::column)]
    pub indexes: Vec<String>,
    /// Index this column, and refuse a value that repeats
    #[arg(long = "unique", value_name = "COL", value_parser = name::column)]
    pub unique_indexes: Vec<String>,
    /// Add the rows to the table, matching columns by name
    #[arg(long, conflicts_with = "replace")]
    pub append: bool,
    /// Replace the table, keeping the indexes whose columns survive
    #[arg(long)]
    pub replace: bool,

    /// A column's type: int, real, date or text
    #[arg(long = "type", value_name = "COL=TYPE", value_parser = column_type, help_heading = VALUES)]
    pub types: Vec<(String, ColumnType)>,
    /// Text that means null where it is not quoted
    #[arg(long = "null", value_name = "TEXT", allow_hyphen_values = true, help_heading = VALUES)]
    pub nulls: Vec<String>,
    /// How dates are written, as in %d/%m/%Y or DD/MM/YYYY
    #[arg(long = "date-format", value_name = "[COL=]FORMAT", value_parser = date_format, help_heading = VALUES)]
    pub date_formats: Vec<(Option<String>, DateReading)>,
    /// The decimal mark: . or ,
    #[arg(long, value_name = "C", help_heading = VALUES)]
    pub decimal: Option<DecimalMark>,
    /// Keep the spaces around fields and names
    #[arg(long, help_heading = VALUES)]
    pub keep_spaces: bool,

    /// The character between fields, or "tab"
    #[arg(long, value_name = "C", value_parser = delimiter, help_heading = LAYOUT)]
    pub delimiter: Option<u8>,
    /// The encoding, as in utf-8, latin1 or shift_jis
    #[arg(long, value_name = "E", value_parser = encoding, help_heading = LAYOUT)]
    pub encoding: Option<&'static Encoding>,
    /// How many lines stand above the table
    #[arg(long, value_name = "N", help_heading = LAYOUT)]
    pub skip: Option<u64>,
    /// The first line is data
    #[arg(long, help_heading = LAYOUT)]
    pub no_header: bool,
    /// The columns' names, in place of the header's
    #[arg(long, value_name = "A,B,..", value_parser = name::list, help_heading = LAYOUT)]
    pub names: Option<NameList>,
}

pub fn run(args: &ImportArgs) -> Result<()> {
    if args.file.is_dir() {
        bail!("{}: this is a folder; the order is: import DB FILE", args.file_name());
    }
    let (options, table) = (args.options(), args.table_name()?);
    let progress = progress_bar()?;
    progress.set_message("reading");
    let import = open(&args.file, &options, &progress).with_context(|| args.file_name())?;
    let report = args.db.create_and_change(|tx| {
        progress.set_message("storing");
        import.store(tx, &table).with_context(|| args.file_name())
    })?;
    progress.finish_and_clear();
    summarise(&report);
    Ok(())
}

/// Checks the file at `path`, where `-` is standard input. Reading it moves `progress`.
fn open<'a>(path: &Path, options: &'a Options, progress: &ProgressBar) -> Result<Import<'a>> {
    if path == "-" {
        return Ok(Import::from_stream(progress.wrap_read(io::stdin()), options)?);
    }
    let file = File::open(path)?;
    Ok(match file.metadata()? {
        kind if kind.is_file() => {
            progress.set_length(kind.len());
            Import::new(progress.wrap_read(file), options)?
        }
        _ => Import::from_stream(progress.wrap_read(file), options)?,
    })
}

/// A bar that is drawn only if standard error is a terminal.
fn progress_bar() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{spinner} {msg:8} {wide_bar} {bytes:>10}")?;
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    Ok(bar)
}

fn summarise(report: &Report) {
    let now = match report.table_rows {
        rows if rows == report.rows => String::new(),
        rows => format!(", which now has {rows}"),
    };
    let (rows, table) = (counted(report.rows, "row"), excerpt(&report.table));
    tell(format_args!("imported {rows} into table {table}{now}"));
    // The rows are stored, whether or not anyone listens.
    let _ = list_columns(report);
    report.notes.iter().for_each(note);
}

fn list_columns(report: &Report) -> io::Result<()> {
    use Align::{Left, Right};
    let headings = [("column", Left), ("type", Left), ("nulls", Right), ("index", Left)];
    let mut table = Aligned::new(io::LineWriter::new(io::stderr()), headings);
    for (column, nulls) in &report.columns {
        let index = report.indexes.iter().find(|index| index.column() == column.name());
        let index = index.map_or("", |index| if index.is_unique() { "unique" } else { "yes" });
        let column_type = column.column_type().to_string();
        table.push([column.name().into(), column_type, nulls.to_string(), index.into()])?;
    }
    table.finish()
}

impl ImportArgs {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.indexes = self.indexes.clone();
        options.unique_indexes = self.unique_indexes.clone();
        options.types = self.types.clone();
        options.nulls = self.nulls.clone();
        options.date_formats = self.date_formats.clone();
        options.names = self.names.clone();
        options.append = self.append;
        options.replace = self.replace;
        options.decimal = self.decimal;
        options.keep_spaces = self.keep_spaces;
        options.delimiter = self.delimiter;
        options.encoding = self.encoding;
        options.skip = self.skip;
        options.no_header = self.no_header;
        options
    }

    /// What messages call the file.
    pub fn file_name(&self) -> String {
        if &self.file == "-" { "standard input".into() } else { self.file.display().to_string() }
    }

    pub fn table_name(&self) -> Result<String, Usage> {
        let is_gzip = self.file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
        let stem = self.file.file_stem();
        let stem = if is_gzip { stem.map(Path::new).and_then(Path::file_stem) } else { stem };
        let from_file =
            stem.filter(|_| &self.file != "-").map(|stem| stem.to_string_lossy().into());
        (self.table.clone().or(from_file)).ok_or_else(|| {
            Usage(format!("{} has no name to give the table; pass --table", self.file_name()))
        })
    }
}

fn column_type(text: &str) -> Result<(String, ColumnType), String> {
    use ColumnType::{Date, Int, Real, Text};
    let (column, wanted) = name::column_and_rest(text)?;
    let found = [Int, Real, Date, Text]
        .into_iter()
        .find(|known| known.to_string().eq_ignore_ascii_case(wanted));
    Ok((column, found.ok_or("the types are int, real, date and text")?))
}

fn date_format(text: &str) -> Result<(Option<String>, DateReading), String> {
    if !text.contains('=') {
        return Ok((None, text.parse()?));
    }
    let (column, format) = name::column_and_rest(text)?;
    Ok((Some(column), format.parse()?))
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"TAB" | b"\\t" => Ok(b'\t'),
        &[byte] if can_delimit(byte) => Ok(byte),
        _ => Err("expected \"tab\", or one ASCII character that is no letter, digit or quote"),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    // Python, iconv and the web spell the same names differently.
    let label = label.to_lowercase().replace("-sig", "");
    let spellings = [
        label.replace('_', "-"),
        label.replace(['-', '_'], ""),
        label.replace("utf16", "utf-16"),
        label,
    ];
    let found =
        spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    found.ok_or("expected an encoding such as utf-8, utf-16le, windows-1252, koi8-r or shift_jis")
}
