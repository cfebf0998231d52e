//! How a case fails.

use std::error::Error;
use std::fmt;
use std::panic::Location;

/// What a case returns, so that it can use `?` on the calls of any layer.
pub type Outcome<T = ()> = Result<T, Failure>;

/// An error that a case did not expect, with the line of the `?` that met it.
pub struct Failure(String);

impl<E: Error> From<E> for Failure {
    #[track_caller]
    fn from(error: E) -> Failure {
        Failure(format!("{}: {error}", Location::caller()))
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Asserts that a call returns an error that matches a pattern.
#[macro_export]
macro_rules! assert_refused {
    ($call:expr, $expected:pat) => {
        match $call {
            Err($expected) => {}
            Err(other) => panic!("expected {}, but got: {other}", stringify!($expected)),
            Ok(_) => panic!("expected {}, but the call succeeded", stringify!($expected)),
        }
    };
}
