//! The query engine: operators that each pull tuples from their inputs, one at a time.
//!
//! An operator takes its inputs by value, or borrows them as `&mut`. Its constructor checks every name
//! and type. Beside the tuples in passing, the operators hold this much in memory:
//!
//! | Operator | Memory |
//! | --- | --- |
//! | [`TableScan`], [`Filter`], [`Project`] | nothing |
//! | [`IndexScan`], [`InlJoin`] | one leaf |
//! | [`BnlJoin`] | its pages of left tuples, and 8 bytes for each to find it by |
//! | [`GhJoin`] | a page for each partition, and later one left partition, or 16 MiB of it |
//! | [`Aggregate`] | a few numbers for each group |
//!
//! ```
//! use courses::CompOp;
//! use courses::cs222::qe::{Aggregate, AggregateOp, BnlJoin, Condition, Operator, TableScan};
//! use courses::cs222::{AttrType, Attribute, RelationManager};
//!
//! # let folder = tempfile::tempdir()?;
//! let rm = RelationManager::new(folder.path());
//! rm.create_catalog()?;
//! rm.create_table("people", &[Attribute::new("age", AttrType::Int, 4)])?;
//! for age in [36, 41, 85] {
//!     rm.insert_tuple("people", &[age.into()])?;
//! }
//!
//! // SELECT COUNT(a.age) FROM people a, people b WHERE a.age < b.age
//! let scan = |alias| TableScan::new(&rm, "people").map(|scan| scan.alias(alias));
//! let younger = Condition::attributes("a.age", CompOp::Lt, "b.age");
//! let pairs = BnlJoin::new(scan("a")?, scan("b")?, &younger, 10)?;
//! let mut count = Aggregate::new(pairs, "a.age", AggregateOp::Count)?;
//! assert_eq!(count.attributes()[0].name, "COUNT(a.age)");
//! assert_eq!(count.next_tuple()?, Some(vec![3.0_f32.into()]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Read `operator.rs`, `scans.rs`, `condition.rs`, `select.rs`, `index_join.rs`, `block_join.rs`,
//! `grace_join.rs`, then `aggregate.rs`.

mod aggregate;
mod block_join;
mod condition;
mod grace_join;
mod index_join;
mod operator;
mod scans;
mod select;

pub use aggregate::{Aggregate, AggregateOp};
pub use block_join::BnlJoin;
pub use condition::Condition;
pub use grace_join::GhJoin;
pub use index_join::InlJoin;
pub use operator::{Operator, Probe, Rescan, Tuple};
pub use scans::{IndexScan, TableScan};
pub use select::{Filter, Project};
