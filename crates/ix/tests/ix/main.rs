//! Tests of the tree through its public interface.

mod build;
mod edges;
mod fixture;
mod model;
mod scans;
mod scripts;
