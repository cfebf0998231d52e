//! A crash-safe disk B+ tree, with the paged files, buffer pool, record files and tables around it.
//!
//! Most programs start at [`Database`]:
//!
//! ```
//! use pagewood::{ColumnType, Database, Schema, Value};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("birds.db");
//! let db = Database::create(path)?;
//! let tx = db.begin_write()?;
//! let schema = Schema::new([("name", ColumnType::Text), ("grams", ColumnType::Int)])?;
//! let mut birds = tx.create_table("birds", schema)?;
//! birds.create_index("grams")?;
//! birds.insert(&["wren".into(), 9.into()])?;
//! birds.insert(&["raven".into(), 1200.into()])?;
//! tx.commit()?;
//!
//! let light = db.begin_read()?.table("birds")?.range("grams", ..100)?;
//! let light = light.collect::<Result<Vec<_>, _>>()?;
//! assert_eq!((light.len(), light[0].get(0)), (1, Value::Text("wren")));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Transaction::create_map`] gives a [`Map`] from keys to values instead.
//!
//! Each layer beneath the tables can be used alone. Read them from the bottom up:
//!
//! | Module     | What it gives                                                        |
//! | ---------- | -------------------------------------------------------------------- |
//! | [`pf`]     | files of pages with checksums, and the [`Disk`](pf::Disk) under them |
//! | [`bufmgr`] | the buffer pool, and the store with its transactions and snapshots   |
//! | [`rbf`]    | records under stable RIDs                                            |
//! | [`ix`]     | the B+ tree                                                          |
//!
//! An item's example names the crate that defines it. To run one with this crate alone, write
//! `pagewood::` for `rm::`, and `pagewood::ix::` for `ix::` and so on.

#![forbid(unsafe_code)]

#[cfg(feature = "import")]
#[doc(inline)]
pub use import;
pub use rm::*;
#[doc(inline)]
pub use {bufmgr, ix, pf, rbf};

/// Runs the README's code as a test. Cargo moves the file when it packages this crate, and says where.
#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;

/// Runs the manual's code as tests, through a link that a package replaces with a copy.
#[cfg(doctest)]
#[doc = include_str!("../library.md")]
struct Manual;
