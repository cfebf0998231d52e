//! The bytes of the file, which the import reads more than once.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};

use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result};

const GZIP: &[u8] = b"\x1f\x8b";
/// How the files start that people mistake for CSV.
const OTHER_FORMATS: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "a zip archive or an Excel workbook; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"),
    (b"PAR1\x15", "a Parquet file; export it as CSV"),
    (b"SQLite format 3\0", "an SQLite database; export a table as CSV"),
    (b"%PDF-", "a PDF document"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; pipe it in through zstdcat"),
    (b"\xfd7zXZ", "compressed with xz; pipe it in through xzcat"),
    (b"BZh91AY&SY", "compressed with bzip2; pipe it in through bzcat"),
    (b"\xff\xfe\0\0", "in UTF-32; save it as UTF-8"),
];

pub type Bytes<'a> = Box<dyn Read + Send + 'a>;

trait Rewindable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Rewindable for T {}

/// Bytes that can be read again and again.
pub struct Source<'a>(Box<dyn Rewindable + 'a>);

impl<'a> Source<'a> {
    pub fn new(file: impl Read + Seek + Send + 'a) -> Self {
        Source(Box::new(file))
    }

    pub fn spooling(pipe: impl Read + Send + 'a) -> Result<Self> {
        let copy = tempfile::tempfile().map_err(spool_failed)?;
        Ok(Source::new(Spool { copy, pipe: Some(pipe) }))
    }

    /// The content from its start, uncompressed.
    pub fn bytes(&mut self) -> Result<Bytes<'_>> {
        self.0.rewind()?;
        let (mut start, mut bytes) = peek(Box::new(&mut self.0))?;
        if start.starts_with(GZIP) {
            (start, bytes) = peek(Box::new(MultiGzDecoder::new(bytes)))
                .map_err(|cause| Error::input(format!("bad gzip data: {cause}")))?;
        }
        match OTHER_FORMATS.iter().find(|(magic, _)| start.starts_with(magic)) {
            Some((_, format)) => Err(Error::input(format!("this is not CSV text: it is {format}"))),
            None => Ok(bytes),
        }
    }
}

/// A pipe, and a temporary copy of what has come through it so far.
struct Spool<R> {
    copy: File,
    /// It is not asked again once it has ended, as a terminal would wait for more.
    pipe: Option<R>,
}

impl<R: Read> Read for Spool<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut len = self.copy.read(buffer)?;
        if let (0, Some(pipe)) = (len, &mut self.pipe) {
            len = pipe.read(buffer)?;
            if len == 0 && !buffer.is_empty() {
                self.pipe = None;
            }
            self.copy.write_all(&buffer[..len]).map_err(spool_failed)?;
        }
        Ok(len)
    }
}

impl<R> Seek for Spool<R> {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.copy.seek(to)
    }
}

fn spool_failed(cause: io::Error) -> io::Error {
    let what = "cannot copy the pipe to a temporary file (TMPDIR names the folder)";
    io::Error::new(cause.kind(), format!("{what}: {cause}"))
}

/// The first kilobyte of `bytes`, and a reader that still has it.
pub fn peek(mut bytes: Bytes<'_>) -> io::Result<(Vec<u8>, Bytes<'_>)> {
    let mut start = Vec::new();
    bytes.by_ref().take(1024).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}
