//! The pictures of `pagewood tree`, in the programs that show them: Chromium and Graphviz.

mod chromium;
mod graphviz;
#[path = "../command/index_files.rs"]
mod index_files;
mod navigation;
#[path = "../command/sandbox.rs"]
#[allow(dead_code, reason = "the command's own tests use the rest")]
mod sandbox;
mod search;
