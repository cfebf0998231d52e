//! The arguments of `import`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use pagewood::import::internal::check;
use pagewood::import::{
    DateFormat, DecimalMark, Delimiter, Encoding, FieldType, Format, Mode, Options, Quote,
};

use crate::database::DatabaseArgs;
use crate::failure::Usage;
use crate::syntax::name::{self, NameList};

const LAYOUT: &str = "Where the table is (detected unless given)";
const VALUES: &str = "What the values are (inferred unless given)";

#[derive(Debug, clap::Args)]
pub struct ImportArgs {
    #[command(flatten)]
    pub db: DatabaseArgs,
    /// A CSV or JSON Lines file, which may be gzipped, or - for standard input
    pub file: PathBuf,
    /// The table's name [default: the file's]
    #[arg(long, value_name = "T", value_parser = name::table)]
    table: Option<String>,
    /// Index this column, or these together
    #[arg(long = "index", value_name = "A,B,..", value_parser = name::list)]
    indexes: Vec<NameList>,
    /// Likewise, and refuse a key that repeats
    #[arg(long = "unique", value_name = "A,B,..", value_parser = name::list)]
    unique_indexes: Vec<NameList>,
    /// Add the rows to the table, matching columns by name
    #[arg(long, conflicts_with = "replace")]
    append: bool,
    /// Replace the table, keeping the indexes whose columns survive
    #[arg(long)]
    replace: bool,
    /// Like --append, but a row whose key in these columns exists changes that row
    #[arg(long, value_name = "A,B,..", value_parser = name::list, conflicts_with = "replace")]
    upsert: Option<NameList>,

    /// A column's type: int, real, date, timestamp, bool, text, blob or money
    #[arg(long = "type", value_name = "COL=TYPE", value_parser = field_type, help_heading = VALUES)]
    types: Vec<(String, FieldType)>,
    /// Text that means null where it is not quoted
    #[arg(long = "null", value_name = "TEXT", allow_hyphen_values = true, help_heading = VALUES)]
    nulls: Vec<String>,
    /// How dates are written, as in %d/%m/%Y or 'DD/MM/YYYY HH:MM'
    #[arg(long = "date-format", value_name = "[COL=]FORMAT", value_parser = date_format, help_heading = VALUES)]
    date_formats: Vec<(Option<String>, DateFormat)>,
    /// The decimal mark: . or ,
    #[arg(long, value_name = "C", help_heading = VALUES)]
    decimal: Option<DecimalMark>,
    /// Keep the spaces around fields and names
    #[arg(long, help_heading = VALUES)]
    keep_spaces: bool,

    /// The kind of file
    #[arg(long, help_heading = LAYOUT)]
    format: Option<FileFormat>,
    /// The encoding, as in utf-8, latin1 or shift_jis
    #[arg(long, value_name = "E", help_heading = LAYOUT)]
    encoding: Option<Encoding>,
    /// The character between fields, or "tab", or "spaces" for any run of spaces and tabs
    #[arg(long, value_name = "C", help_heading = LAYOUT)]
    delimiter: Option<Delimiter>,
    /// The character around fields, or "none" [default: "]
    #[arg(long, value_name = "C", help_heading = LAYOUT)]
    quote: Option<Quote>,
    /// The character that makes a quote or a delimiter part of a field
    #[arg(long, value_name = "C", help_heading = LAYOUT)]
    escape: Option<char>,
    /// The character that starts a line to ignore
    #[arg(long, value_name = "C", help_heading = LAYOUT)]
    comment: Option<char>,
    /// How many lines stand above the table
    #[arg(long, value_name = "N", help_heading = LAYOUT)]
    skip: Option<u64>,
    /// How many rows at the end are totals or a footer
    #[arg(long, value_name = "N", help_heading = LAYOUT)]
    skip_last: Option<u64>,
    /// Fill short rows with nulls
    #[arg(long, help_heading = LAYOUT)]
    pad: bool,
    /// The first line is data
    #[arg(long, help_heading = LAYOUT)]
    no_header: bool,
    /// The columns' names, in place of the header's
    #[arg(long, value_name = "A,B,..", value_parser = name::list, help_heading = LAYOUT)]
    names: Option<NameList>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum FileFormat {
    Csv,
    #[value(alias = "json")]
    Jsonl,
}

impl ImportArgs {
    pub fn options(&self) -> Result<Options, Usage> {
        let mut options = Options::default();
        options.mode = match &self.upsert {
            Some(key) => Mode::Upsert(key.clone()),
            None if self.append => Mode::Append,
            None if self.replace => Mode::Replace,
            None => Mode::Create,
        };
        options.indexes = self.indexes.clone();
        options.unique_indexes = self.unique_indexes.clone();
        options.types = self.types.clone();
        options.nulls = self.nulls.clone();
        options.date_formats = self.date_formats.clone();
        options.decimal = self.decimal;
        options.keep_spaces = self.keep_spaces;
        let is_json = ["jsonl", "ndjson", "json"].iter().any(|e| ends_in(self.unzipped(), e));
        options.format = match self.format {
            Some(FileFormat::Csv) => Some(Format::Csv),
            Some(FileFormat::Jsonl) => Some(Format::JsonLines),
            None => is_json.then_some(Format::JsonLines),
        };
        options.encoding = self.encoding;
        options.delimiter = self.delimiter;
        options.quote = self.quote.unwrap_or_default();
        options.escape = self.escape;
        options.comment = self.comment;
        options.skip = self.skip;
        options.skip_last = self.skip_last.unwrap_or(0);
        options.pad = self.pad;
        options.no_header = self.no_header;
        options.names = self.names.clone();
        // A flag for CSV overrules the file's name.
        if self.format.is_none() && check(&options).is_err() {
            options.format = None;
        }
        check(&options).map_err(|error| Usage(error.to_string()))?;
        Ok(options)
    }

    /// What messages call the file.
    pub fn file_name(&self) -> String {
        if &self.file == "-" { "standard input".into() } else { self.file.display().to_string() }
    }

    pub fn table_name(&self) -> Result<String, Usage> {
        let stem = self.unzipped().file_stem().filter(|_| &self.file != "-");
        self.table.clone().or(stem.map(|stem| stem.to_string_lossy().into())).ok_or_else(|| {
            Usage(format!("{} has no name to give the table; pass --table", self.file_name()))
        })
    }

    /// The file's name without `.gz`.
    fn unzipped(&self) -> &Path {
        let stem = self.file.file_stem().filter(|_| ends_in(&self.file, "gz"));
        stem.map_or(&self.file, Path::new)
    }
}

fn ends_in(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(OsStr::new(extension)))
}

fn field_type(text: &str) -> anyhow::Result<(String, FieldType)> {
    let (column, wanted) = name::column_and_rest(text).map_err(anyhow::Error::msg)?;
    Ok((column, wanted.parse()?))
}

fn date_format(text: &str) -> anyhow::Result<(Option<String>, DateFormat)> {
    if !text.contains('=') {
        return Ok((None, text.parse()?));
    }
    let (column, format) = name::column_and_rest(text).map_err(anyhow::Error::msg)?;
    Ok((Some(column), format.parse()?))
}
