//! The tables of pagewood: a catalog, typed rows, and indexes kept in step.
