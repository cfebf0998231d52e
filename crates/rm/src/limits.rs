//! How large a table's parts may be.

/// The most columns in a table.
pub const MAX_COLUMNS: usize = 2000;

/// The most columns in an index.
pub const MAX_KEY_COLUMNS: usize = 32;

/// The most bytes of text and blobs in one row, over all its columns: 16 MiB.
pub const MAX_ROW_LEN: usize = 16 << 20;
