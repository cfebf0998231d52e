//! The arguments of `import`.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use pagewood::ColumnType;

use super::layout::can_delimit;
use crate::database::DatabaseArgs;
use crate::failure::Usage;
use crate::spelling::date::DateReading;
use crate::spelling::number::DecimalMark;
use crate::syntax::name::{self, NameList};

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
    #[arg(long, value_name = "C", hide_possible_values = true, help_heading = VALUES)]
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

impl ImportArgs {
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
