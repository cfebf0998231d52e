//! The CS222, RedBase and BadgerDB course interfaces over pagewood.
