//! The `pagewood` command, tested through its binary.

mod import_layout;
mod sandbox;
