//! The first pass, which reads every value, stores none, and decides the types.
//!
//! `survey.rs` runs it. Every way of reading a column is tried on every value until it is plainly
//! hopeless, so a column of text costs nothing after its first hundred. `numbers.rs` and `dates.rs` each
//! gather their evidence and draw their conclusions, and `column.rs` chooses between them.

mod column;
mod dates;
mod fit;
mod header;
mod numbers;
mod reading;
mod survey;

pub use fit::Example;
pub use reading::{Decision, Reading};
pub use survey::Survey;
