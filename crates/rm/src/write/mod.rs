//! Changing a table, with its indexes in step.
//!
//! Every operation first checks all that could refuse it, and only then changes anything, so that a
//! refusal leaves the transaction usable. Read `writer.rs` and `rows.rs`, then `by_query.rs`,
//! `indexes.rs`, `build.rs`, `load.rs`, `alter.rs` and `compact.rs`.

mod alter;
mod build;
mod by_query;
mod compact;
mod indexes;
mod load;
mod rows;
mod writer;

pub use load::Loader;
pub use rows::Upserted;
