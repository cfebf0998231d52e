//! Index and query a CSV file from the shell.

fn main() {}
