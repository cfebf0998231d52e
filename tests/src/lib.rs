//! The graded tests, one binary for each layer.
