//! What can go wrong with a statement.

use std::fmt::Display;

use datafusion::arrow::error::ArrowError;
use datafusion::error::DataFusionError;
use datafusion::sql::sqlparser::parser::ParserError;

/// The result of a statement.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a statement failed. It has then changed nothing, but may have aborted its transaction.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The database refused something, or failed.
    #[error(transparent)]
    Database(#[from] pagewood::Error),
    /// DataFusion could not parse, plan or run the statement.
    #[error("{}", message(.0))]
    DataFusion(Box<DataFusionError>),
    /// The statement has this part, which would not be honoured.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// The statement or one of its values is wrong, for this reason.
    #[error("{0}")]
    Invalid(String),
    /// A step that cannot spill, such as a join, needs more than the session's memory.
    #[error("the statement needs more memory than it may use")]
    OutOfMemory,
    /// A [`Canceller`](crate::Canceller) stopped it.
    #[error("the statement was cancelled")]
    Cancelled,
    /// An earlier statement of the transaction failed, and could not be undone alone.
    #[error(
        "a statement that failed has aborted the transaction, so nothing of it can be committed"
    )]
    Aborted,
    /// The database could not be opened, or the system refused a thread or a temporary file.
    #[error(transparent)]
    System(Box<dyn std::error::Error + Send + Sync>),
}

/// The cause alone. DataFusion wraps it in the names of the steps that it passed through.
fn message(error: &DataFusionError) -> String {
    match error.find_root() {
        DataFusionError::SQL(cause, _) => match &**cause {
            ParserError::ParserError(why) | ParserError::TokenizerError(why) => {
                format!("syntax: {why}")
            }
            ParserError::RecursionLimitExceeded => "the statement is nested too deeply".into(),
        },
        DataFusionError::NotImplemented(why)
            if why.contains("logical expression") && why.contains("ubquery") =>
        {
            "this subquery is not supported here; try a join".into()
        }
        unimplemented @ DataFusionError::NotImplemented(_) => unimplemented.strip_backtrace(),
        root => root.message().into_owned(),
    }
}

impl From<DataFusionError> for Error {
    fn from(error: DataFusionError) -> Error {
        match error {
            _ if matches!(error.find_root(), DataFusionError::ResourcesExhausted(_)) => {
                Error::OutOfMemory
            }
            DataFusionError::External(cause) => match cause.downcast() {
                Ok(own) => *own,
                Err(cause) => Error::DataFusion(Box::new(DataFusionError::External(cause))),
            },
            other => Error::DataFusion(Box::new(other)),
        }
    }
}

impl From<Error> for DataFusionError {
    fn from(error: Error) -> DataFusionError {
        match error {
            Error::DataFusion(error) => *error,
            own => DataFusionError::External(Box::new(own)),
        }
    }
}

impl From<ArrowError> for Error {
    fn from(error: ArrowError) -> Error {
        DataFusionError::from(error).into()
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Error {
        Error::System(error.into())
    }
}

pub(crate) fn unsupported<T>(part: impl Display) -> Result<T> {
    Err(Error::Unsupported(part.to_string()))
}

pub(crate) fn invalid<T>(reason: impl Display) -> Result<T> {
    Err(Error::Invalid(reason.to_string()))
}

/// Fails for the first of these clauses that a statement has.
pub(crate) fn refuse<const N: usize>(clauses: [(&str, bool); N]) -> Result<()> {
    clauses.iter().find(|(_, is_present)| *is_present).map_or(Ok(()), |(name, _)| unsupported(name))
}
