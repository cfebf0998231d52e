//! A simulated disk, and the fault tests that run on it.
