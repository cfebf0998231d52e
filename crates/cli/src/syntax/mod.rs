//! The small languages of the command line. Their errors are wrong usage, which clap reports.

pub mod condition;
pub mod name;
pub mod size;
