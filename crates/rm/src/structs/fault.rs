//! The error that serde is given to fail with.

use std::fmt;

use serde::{de, ser};

use crate::Error;

/// Why serde refused, and in which column.
#[derive(Debug, thiserror::Error)]
#[error("{reason}")]
pub struct Fault {
    column: Option<String>,
    reason: String,
}

impl Fault {
    pub fn new(reason: impl fmt::Display) -> Fault {
        Fault { column: None, reason: reason.to_string() }
    }

    pub fn in_column(self, name: &str) -> Fault {
        Fault { column: Some(name.to_owned()), ..self }
    }
}

impl From<Fault> for Error {
    fn from(Fault { column, reason }: Fault) -> Error {
        Error::Conversion { column, reason }
    }
}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(reason: T) -> Fault {
        Fault::new(reason)
    }
}

impl ser::Error for Fault {
    fn custom<T: fmt::Display>(reason: T) -> Fault {
        Fault::new(reason)
    }
}
