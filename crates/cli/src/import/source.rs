//! The bytes of the file, which the import reads more than once.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use flate2::read::MultiGzDecoder;
use indicatif::ProgressBar;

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

/// A file, or a pipe and a temporary copy of what has come through it so far.
pub struct Source {
    file: File,
    pipe: Option<Bytes<'static>>,
    progress: ProgressBar,
}

impl Source {
    /// Opens `path`, where `-` is standard input. Reading moves `progress`.
    pub fn open(path: &Path, progress: ProgressBar) -> Result<Source> {
        let pipe: Bytes = if path == "-" {
            Box::new(io::stdin())
        } else {
            let file = File::open(path)?;
            match file.metadata()? {
                kind if kind.is_file() => return Ok(Source { file, pipe: None, progress }),
                kind if kind.is_dir() => bail!("this is a folder; the order is: import DB FILE"),
                _ => Box::new(file),
            }
        };
        let file = tempfile::tempfile().context(SPOOL_FAILED)?;
        Ok(Source { file, pipe: Some(pipe), progress })
    }

    /// The content from its start, uncompressed.
    pub fn bytes(&mut self) -> Result<Bytes<'_>> {
        self.file.rewind()?;
        self.progress.reset();
        if self.pipe.is_none() {
            self.progress.set_length(self.file.metadata()?.len());
        }
        let (mut start, mut bytes) = peek(Box::new(self))?;
        if start.starts_with(GZIP) {
            (start, bytes) = peek(Box::new(MultiGzDecoder::new(bytes))).context("bad gzip data")?;
        }
        match OTHER_FORMATS.iter().find(|(magic, _)| start.starts_with(magic)) {
            Some((_, format)) => bail!("this is not CSV text: it is {format}"),
            None => Ok(bytes),
        }
    }
}

const SPOOL_FAILED: &str = "cannot copy the pipe to a temporary file (TMPDIR names the folder)";

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut len = self.file.read(buffer)?;
        if let (0, Some(pipe)) = (len, &mut self.pipe) {
            len = pipe.read(buffer)?;
            if len == 0 && !buffer.is_empty() {
                self.pipe = None;
            }
            let spooled = self.file.write_all(&buffer[..len]);
            spooled.map_err(|cause| io::Error::other(format!("{SPOOL_FAILED}: {cause}")))?;
        }
        self.progress.inc(len as u64);
        Ok(len)
    }
}

/// The first kilobyte of `bytes`, and a reader that still has it.
pub fn peek(mut bytes: Bytes<'_>) -> io::Result<(Vec<u8>, Bytes<'_>)> {
    let mut start = Vec::new();
    bytes.by_ref().take(1024).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}
