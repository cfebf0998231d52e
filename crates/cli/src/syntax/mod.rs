//! The small languages of the command line. Their errors are wrong usage.

pub mod condition;
pub mod literal;
pub mod name;
pub mod size;
