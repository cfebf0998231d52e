//! What the `pagewood` command shares with this crate. It is no part of the API, and may change.

pub use crate::names::column;
pub use crate::read::{DELIMITERS, SPACES};
pub use crate::spelling::date::{Moment, parse_undisputed};
pub use crate::spelling::number::{Numeral, parse_infinity};
pub use crate::spelling::{parse_blob, parse_bool};
pub use crate::store::first_timestamp;
pub use crate::wording::{counted, excerpt, joined};

/// Refuses options that cannot work, before any file is opened.
pub fn check(options: &crate::Options) -> crate::Result<()> {
    options.check()
}
