//! Tests of the tree through its public interface.

mod build;
mod edges;
mod fixture;
mod map_model;
mod maps;
mod model;
mod scans;
mod scripts;
