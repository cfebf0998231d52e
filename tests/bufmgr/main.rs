//! The buffer manager: which pages stay in memory, and when changed ones reach the disk.

mod pool;
mod store;

grading::receipt!();
