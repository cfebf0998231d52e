//! How large a record may be.

/// The most bytes in a record: 16 MiB, and 64 KiB more for the framing of a [`Row`](crate::Row).
pub const MAX_RECORD_LEN: usize = (16 << 20) + (64 << 10);
