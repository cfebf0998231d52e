//! From bytes to text. No byte is ever replaced: one that does not decode is an error.
//!
//! `encoding_rs_io` would stream for us, but replaces bad bytes, and so cannot tell their line.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use super::source::{Bytes, Source, peek};
use crate::error::Result;
use crate::options::Encoding;

const BLOCK: u64 = 64 << 10;

/// The text of a file, a block at a time.
pub struct Text<'a> {
    bytes: Bytes<'a>,
    decoder: Decoder,
    block: Vec<u8>,
    state: State,
}

/// Why there is no more text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Open,
    Ended,
    /// The next bytes are not of the encoding.
    Malformed,
}

impl<'a> Text<'a> {
    pub fn open(source: &'a mut Source, given: Option<Encoding>) -> Result<Self> {
        let (start, bytes) = peek(source.bytes()?)?;
        let decoder = encoding_of(&start, given).0.new_decoder_with_bom_removal();
        Ok(Text { bytes, decoder, block: Vec::new(), state: State::Open })
    }

    pub fn encoding(&self) -> &'static encoding_rs::Encoding {
        self.decoder.encoding()
    }

    pub fn state(&self) -> State {
        self.state
    }

    /// Adds to `text` until it has `len` bytes or there is no more.
    pub fn fill(&mut self, text: &mut String, len: usize) -> io::Result<()> {
        while text.len() < len && self.state == State::Open {
            self.block.clear();
            let last = self.bytes.by_ref().take(BLOCK).read_to_end(&mut self.block)? == 0;
            let room = self.decoder.max_utf8_buffer_length_without_replacement(self.block.len());
            text.reserve(room.expect("a block is small"));
            match self.decoder.decode_to_string_without_replacement(&self.block, text, last).0 {
                DecoderResult::Malformed(..) => self.state = State::Malformed,
                _ if last => self.state = State::Ended,
                _ => {}
            }
        }
        Ok(())
    }
}

/// The file's first lines, to tell its format by, and the encoding that they were read in.
pub fn start(source: &mut Source, given: Option<Encoding>) -> Result<(String, Encoding)> {
    let (start, _) = peek(source.bytes()?)?;
    let encoding = encoding_of(&start, given);
    Ok((encoding.0.decode(&start).0.into_owned(), encoding))
}

/// A byte order mark overrules what is `given`. With neither, the text is UTF-16 or UTF-8.
fn encoding_of(start: &[u8], given: Option<Encoding>) -> Encoding {
    let marked = encoding_rs::Encoding::for_bom(start).map(|(encoding, _)| encoding);
    let utf_16 = unmarked_utf_16(start);
    // The label `utf-16` does not say which byte comes first.
    let given = given.map(|Encoding(given)| utf_16.filter(|_| given == UTF_16LE).unwrap_or(given));
    Encoding(marked.or(given).or(utf_16).unwrap_or(UTF_8))
}

/// `chardetng` knows no UTF-16. Separators and digits give it away, with a zero in every other byte.
fn unmarked_utf_16(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let zeros = |side: usize| start.chunks_exact(2).filter(|pair| pair[side] == 0).count();
    let stand_out = |many: usize, few: usize| many > 4 * few && many > 1 && many > start.len() / 16;
    match (zeros(0), zeros(1)) {
        (even, odd) if stand_out(odd, even) => Some(UTF_16LE),
        (even, odd) if stand_out(even, odd) => Some(UTF_16BE),
        _ => None,
    }
}
