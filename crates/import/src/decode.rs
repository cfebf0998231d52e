//! From bytes to text. No byte is ever replaced: one that does not decode is an error.

use std::io::{self, Read};

use anyhow::{Result, bail};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::source::{Bytes, Source, peek};
use crate::wording::excerpt;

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
    /// A byte order mark overrules `encoding`. With neither, the text is UTF-16 or UTF-8.
    pub fn open(source: &'a mut Source, encoding: Option<&'static Encoding>) -> Result<Self> {
        let (start, bytes) = peek(source.bytes()?)?;
        let marked = Encoding::for_bom(&start).map(|(encoding, _)| encoding);
        let utf_16 = unmarked_utf_16(&start);
        // The label `utf-16` does not say which byte comes first.
        let given = encoding.map(|given| utf_16.filter(|_| given == UTF_16LE).unwrap_or(given));
        let decoder = marked.or(given).or(utf_16).unwrap_or(UTF_8).new_decoder_with_bom_removal();
        Ok(Text { bytes, decoder, block: Vec::new(), state: State::Open })
    }

    pub fn encoding(&self) -> &'static Encoding {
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

/// Separators, digits and line ends give UTF-16 away: they put a zero in every other byte.
fn unmarked_utf_16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| start.chunks_exact(2).filter(|pair| pair[side] == 0).count();
    let stand_out = |many: usize, few: usize| many > 4 * few && many > 1 && many > start.len() / 16;
    match (zeros(0), zeros(1)) {
        (even, odd) if stand_out(odd, even) => Some(UTF_16LE),
        (even, odd) if stand_out(even, odd) => Some(UTF_16BE),
        _ => None,
    }
}

/// A line has bytes that are not of the encoding.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: the text is not valid {}; name its encoding with --encoding", encoding.name())]
pub struct Malformed {
    pub line: u64,
    pub encoding: &'static Encoding,
}

/// Checks that a file which is not UTF-8 is not *mostly* UTF-8, as Windows-1252 would garble that.
/// Gives a note that shows how its first unusual word reads.
pub fn fall_back_to_windows_1252(source: &mut Source, malformed: &Malformed) -> Result<String> {
    let line = malformed.line;
    let (start, mut bytes) = peek(source.bytes()?)?;
    let (mut good, mut bad) = (usize::from(start.starts_with(b"\xef\xbb\xbf")) << 24, 0);
    let (mut block, mut word) = (Vec::new(), None);
    // The bound keeps an endless pipe from being read for ever.
    while bad < 1 << 16 && bytes.by_ref().take(BLOCK).read_to_end(&mut block)? > 0 {
        for chunk in block.utf8_chunks() {
            good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            bad += chunk.invalid().len();
        }
        word = word.or_else(|| {
            let mut words = block.split(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric());
            let word = words.find(|word| !word.is_ascii())?;
            Some(excerpt(&WINDOWS_1252.decode_without_bom_handling(word).0))
        });
        block.clear();
    }
    // Windows-1252 forms a UTF-8 character by chance now and then, as in É”.
    if good * 20 > bad {
        bail!(
            "line {line}: the text is not valid UTF-8, though other parts of the file are; \
             mend that line, or name the file's encoding with --encoding"
        );
    }
    let word = word.unwrap_or_default();
    Ok(format!(
        "line {line} is not UTF-8, so the file was read as Windows-1252; \
         if {word} is garbled, name the encoding with --encoding"
    ))
}
