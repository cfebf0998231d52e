//! The pool and the store on a sound disk. The `sim` crate has the tests under faults.

mod pool;
mod store;
