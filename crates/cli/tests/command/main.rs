//! The `pagewood` command, tested through its binary.

mod import_layout;
mod index_files;
mod sandbox;
mod tree;
