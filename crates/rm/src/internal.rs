//! What the other crates of pagewood share with this one. It is no part of the API, and may change.

pub use crate::catalog::schema::{fold, nearest};
pub use crate::error::suggestion;
