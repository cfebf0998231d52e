//! The C interface beneath the C++ headers in `include/`, over the `courses` crate.
//!
//! Each function here is declared in `include/pagewood/*_abi.h`. It turns C's arguments into Rust's,
//! makes one call, and turns the outcome into the course's code. None lets a panic out.
//! They serve only the headers of the same release, and are no interface of their own.
//!
//! Read `memory.rs`, which holds every `unsafe` block, and `object.rs`, then any one course.

mod badgerdb;
mod cs222;
mod memory;
mod object;
mod redbase;

use std::panic::{AssertUnwindSafe, catch_unwind};

use courses::ErrorKind;

/// Runs a call, and makes an error of a panic.
fn guarded<T, E: From<ErrorKind>>(call: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|_| Err(ErrorKind::Internal.into()))
}

/// Defines exported functions whose bodies give a `Result`, which `$code` turns into their `int`.
macro_rules! export {
    ($code:expr; $(fn $name:ident($($argument:ident: $type:ty),* $(,)?) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: $type),*) -> std::ffi::c_int {
            $code($crate::guarded(|| $body))
        }
    )*};
}
use export;
