//! What the caller knows of a file, and wants done with it.

use encoding_rs::Encoding;
use rm::ColumnType;

use crate::spelling::date::DateReading;
use crate::spelling::number::DecimalMark;

/// The choices of an import. Whatever is not given is detected.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Options {
    pub indexes: Vec<String>,
    pub unique_indexes: Vec<String>,
    pub append: bool,
    pub replace: bool,
    pub types: Vec<(String, ColumnType)>,
    pub nulls: Vec<String>,
    pub date_formats: Vec<(Option<String>, DateReading)>,
    pub decimal: Option<DecimalMark>,
    pub keep_spaces: bool,
    pub delimiter: Option<u8>,
    pub encoding: Option<&'static Encoding>,
    pub skip: Option<u64>,
    pub no_header: bool,
    pub names: Option<Vec<String>>,
}
