//! The Grace hash join.
//!
//! First each input is hashed into partition files, so that equal keys land in partitions of the same
//! number. Then each such pair is joined as a [`BnlJoin`] does. A left partition is usually one block.
//! If one key is so common that it is not, the join is slower, but takes no more memory.
//!
//! A partition file is just tuples in the course's form, one after another.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::condition::{JoinKeys, hash};
use super::operator::pull;
use super::{BnlJoin, Condition, Operator, Rescan, Tuple};
use crate::cs222::{Attribute, PAGE_SIZE, decode_record, encode_record};
use crate::{Error, ErrorKind, Result};

/// The most partitions that a [`GhJoin`] takes.
const MAX_PARTITIONS: u32 = 10_000;

/// How much of a left partition is in memory at once.
const BLOCK_PAGES: u32 = 4096;

/// A join on equality that reads each input once. It has two files for each partition, from its
/// creation until it is dropped. A result has the left tuple's fields, and then the right one's.
#[derive(Debug)]
pub struct GhJoin<L, R> {
    left: Partitioned<L>,
    right: Partitioned<R>,
    keys: JoinKeys,
    attributes: Vec<Attribute>,
    /// The number and the join of the current pair, once the inputs have been read.
    pair: Option<(usize, BnlJoin<Partition, Partition>)>,
}

impl<L: Operator, R: Operator> GhJoin<L, R> {
    /// Joins two inputs through files in `folder`. The inputs are read when the first tuple is asked for.
    ///
    /// # Errors
    /// [`BadArgument`](ErrorKind::BadArgument) unless the condition is an equality and there are 1 to
    /// 10,000 partitions, or as [`BnlJoin::new`].
    pub fn new(
        left: L,
        right: R,
        condition: &Condition,
        partitions: u32,
        folder: impl AsRef<Path>,
    ) -> Result<Self> {
        let keys = JoinKeys::new(condition, left.attributes(), right.attributes())?;
        let keys = keys.filter(JoinKeys::is_equality);
        let keys =
            keys.ok_or_else(|| ErrorKind::BadArgument.explained("only equality can be hashed"))?;
        if !(1..=MAX_PARTITIONS).contains(&partitions) {
            return Err(ErrorKind::BadArgument.about(format_args!("{partitions} partitions")));
        }
        Ok(GhJoin {
            attributes: [left.attributes(), right.attributes()].concat(),
            left: Partitioned::create(left, "left", partitions, folder.as_ref())?,
            right: Partitioned::create(right, "right", partitions, folder.as_ref())?,
            keys,
            pair: None,
        })
    }

    fn start_pair(&mut self, number: usize) -> Result<()> {
        let (left, right) = (self.left.open(number)?, self.right.open(number)?);
        self.pair = Some((number, BnlJoin::on(left, right, Some(self.keys), BLOCK_PAGES)));
        Ok(())
    }
}

impl<L: Operator, R: Operator> Operator for GhJoin<L, R> {
    fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        loop {
            let next_number = match &mut self.pair {
                None => {
                    self.left.fill(self.keys.left)?;
                    self.right.fill(self.keys.right)?;
                    0
                }
                Some((number, join)) => match join.next_tuple()? {
                    None if *number + 1 < self.left.files.len() => *number + 1,
                    found => return Ok(found),
                },
            };
            self.start_pair(next_number)?;
        }
    }
}

/// An input and its partition files. They are open only while in use, as there may be thousands.
#[derive(Debug)]
struct Partitioned<I> {
    input: I,
    files: Vec<TempPath>,
}

impl<I: Operator> Partitioned<I> {
    fn create(input: I, side: &str, partitions: u32, folder: &Path) -> Result<Self> {
        let create = |number| {
            let prefix = format!("ghjoin-{side}-{number}-");
            let file = tempfile::Builder::new().prefix(&prefix).tempfile_in(folder);
            Ok(file.map_err(naming(folder))?.into_temp_path())
        };
        Ok(Partitioned { input, files: (0..partitions).map(create).collect::<Result<_>>()? })
    }

    /// Reads the whole input, through one page of memory for each partition.
    fn fill(&mut self, key: usize) -> Result<()> {
        let mut pages: Vec<Vec<u8>> =
            self.files.iter().map(|_| Vec::with_capacity(PAGE_SIZE)).collect();
        while let Some(tuple) = pull(&mut self.input)? {
            let Some(hash) = hash(&tuple[key]) else { continue };
            // The lower half of the hash is left to tell a partition's keys apart.
            let number = (hash >> 32) as usize % pages.len();
            let (page, record) = (&mut pages[number], encode_record(&tuple));
            if page.len() + record.len() > PAGE_SIZE {
                append(&self.files[number], page)?;
                page.clear();
            }
            page.extend(record);
        }
        self.files.iter().zip(&pages).try_for_each(|(file, page)| append(file, page))
    }

    fn open(&self, number: usize) -> Result<Partition> {
        let path = self.files[number].to_path_buf();
        let reader = BufReader::with_capacity(PAGE_SIZE, File::open(&path).map_err(naming(&path))?);
        Ok(Partition { reader, path, attributes: self.input.attributes().to_vec() })
    }
}

fn append(path: &Path, bytes: &[u8]) -> Result<()> {
    let file = fs::OpenOptions::new().append(true).open(path);
    file.and_then(|mut file| file.write_all(bytes)).map_err(naming(path))
}

fn naming(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| pf::Error::io(path, cause).into()
}

/// The tuples of one partition file.
#[derive(Debug)]
struct Partition {
    reader: BufReader<File>,
    path: PathBuf,
    attributes: Vec<Attribute>,
}

impl Operator for Partition {
    fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    fn next_tuple(&mut self) -> Result<Option<Tuple>> {
        if self.reader.fill_buf().map_err(naming(&self.path))?.is_empty() {
            return Ok(None);
        }
        decode_record(&self.attributes, &mut self.reader).map(Some)
    }
}

impl Rescan for Partition {
    fn rescan(&mut self) -> Result<()> {
        self.reader.rewind().map_err(naming(&self.path))
    }
}
