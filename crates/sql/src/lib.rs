//! SQL over a [`pagewood`] database. [`datafusion`] parses, plans and runs the queries; this crate
//! gives it the tables, and carries out the changes.
//!
//! A [`Session`] runs statements:
//!
//! ```
//! use pagewood::Database;
//! use pagewood_sql::{Outcome, Session};
//!
//! # let folder = tempfile::tempdir()?;
//! let db = Database::create(folder.path())?;
//! let mut session = Session::new(db.clone())?;
//! session.execute("CREATE TABLE birds (name TEXT PRIMARY KEY, grams INTEGER)")?;
//! session.execute("INSERT INTO birds VALUES ('wren', 9), ('raven', 1200)")?;
//! let Outcome::Rows(rows) = session.execute("SELECT sum(grams) FROM birds")? else { panic!() };
//! rows.each_row(|row| Ok::<_, pagewood_sql::Error>(assert_eq!(row, [1209.into()])))?;
//!
//! // A program that has DataFusion already registers a snapshot with it.
//! let context = pagewood_sql::datafusion::prelude::SessionContext::new();
//! let catalog = pagewood_sql::Catalog::new(db.begin_read()?);
//! context.register_catalog("zoo", std::sync::Arc::new(catalog));
//! let count = async { context.sql("SELECT * FROM zoo.public.birds").await?.count().await };
//! assert_eq!(tokio::runtime::Runtime::new()?.block_on(count)?, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Read `read/` for how a table becomes Arrow batches, `session.rs` for the way of a statement, and
//! then `query/` and `change/`.

#![forbid(unsafe_code)]

mod cancel;
mod change;
#[cfg(feature = "cluster")]
pub mod cluster;
mod error;
mod query;
mod read;
mod session;
mod syntax;
mod types;
mod values;
mod writer;

pub use cancel::Canceller;
pub use error::{Error, Result};
pub use query::rows::Rows;
pub use read::{Catalog, Provider};
pub use session::{Access, Outcome, Session};
pub use syntax::split;
#[doc(no_inline)]
pub use {datafusion, pagewood};
