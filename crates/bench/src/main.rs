//! Benchmarks of pagewood beside LMDB, redb and SQLite.

fn main() {}
