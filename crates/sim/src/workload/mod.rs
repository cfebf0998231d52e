//! What an exploration asks of the thing that it tests.

mod keyed;
mod maps;
mod pages;
mod tables;

use std::error::Error;
use std::hash::Hash;

use bufmgr::Durability;
use fastrand::Rng;

use crate::SimDisk;

pub use maps::Maps;
pub use pages::Pages;
pub use tables::Tables;

/// The result of a call to the engine, in any of its layers.
pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// How a database is opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// For writing, after making it if it is not there.
    Create,
    /// For writing.
    Write,
    /// For reading.
    Read,
}

/// Sizes so small that a few rows cause splits, spills and checkpoints.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    /// The bytes of a page. One of several sectors can be torn.
    pub page_size: usize,
    /// The bytes of the pool.
    pub memory: usize,
    /// The bytes at which a log is checkpointed.
    pub log_limit: u64,
}

impl Setup {
    pub(crate) fn pick(rng: &mut Rng) -> Setup {
        let page_size = [512, 1024][rng.usize(..2)];
        let log_limit = page_size as u64 * rng.u64(4..64);
        Setup { page_size, memory: page_size * rng.usize(8..20), log_limit }
    }
}

/// An open database, with random transactions on it and a model of their effect.
pub trait Workload: Sized {
    /// The whole content of a database. The default is that of a new one.
    type Model: Clone + Default + Hash;
    /// A write transaction.
    type Transaction<'a>
    where
        Self: 'a;
    /// A read transaction.
    type Snapshot;

    /// Opens the database at `path`.
    fn open(disk: &SimDisk, path: &str, mode: Mode, setup: Setup) -> Result<Self>;
    /// Starts a transaction.
    fn begin(&self) -> Result<Self::Transaction<'_>>;
    /// Makes the same random changes to a transaction and to the model.
    fn change(
        &self,
        tx: &Self::Transaction<'_>,
        model: &mut Self::Model,
        rng: &mut Rng,
    ) -> Result<()>;
    /// Commits a transaction.
    fn commit(tx: Self::Transaction<'_>, durability: Durability) -> Result<()>;
    /// Copies the logged pages to their files.
    fn checkpoint(&self) -> Result<()>;
    /// Rewrites the files without their free space, if it knows how, and checkpoints.
    fn compact(&self) -> Result<()> {
        self.checkpoint()
    }
    /// Checks every invariant, and fails with the first fault.
    fn verify(&self) -> Result<()>;
    /// A snapshot of the last commit.
    fn snapshot(&self) -> Result<Self::Snapshot>;
    /// Everything in a snapshot.
    fn read(snapshot: &Self::Snapshot) -> Result<Self::Model>;
    /// Copies the database to `path`.
    fn backup(&self, path: &str) -> Result<()>;
}

fn first_fault<E: Error + 'static>(faults: impl IntoIterator<Item = E>) -> Result<()> {
    faults.into_iter().next().map_or(Ok(()), |fault| Err(fault.into()))
}
