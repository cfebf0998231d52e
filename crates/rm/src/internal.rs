//! What the other crates of pagewood share with this one. It is no part of the API, and may change.

pub use crate::catalog::schema::{fold, nearest};
pub use crate::error::suggestion;
use crate::write::Failure;
use crate::{Error, Transaction};

/// Runs several changes as one: if `changes` fails after its first, the transaction is aborted.
///
/// # Errors
/// Those of `changes`.
pub fn atomically<T, E: From<Error>>(
    tx: &Transaction<'_>,
    changes: impl FnOnce() -> Result<T, E>,
) -> Result<T, E> {
    tx.files.atomically(|| changes().map_err(Failure)).map_err(|Failure(error)| error)
}
