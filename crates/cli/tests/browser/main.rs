//! The pictures of `pagewood tree`, in the programs that show them: browsers and Graphviz.

mod graphviz;
#[path = "../command/index_files.rs"]
mod index_files;
mod page;
#[path = "../command/sandbox.rs"]
#[allow(dead_code, reason = "the command's own tests use the rest")]
mod sandbox;
