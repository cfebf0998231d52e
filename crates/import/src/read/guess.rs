//! Which encoding a file has, if it is not UTF-8. `chardetng` says.

use std::io::{BufRead, BufReader, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{MACINTOSH, WINDOWS_1252};

use super::source::Source;
use crate::error::{Error, Result};
use crate::hint::{Flag, Hint, Remark};
use crate::options::Encoding;
use crate::wording::excerpt;

/// How much of the lines that are not ASCII the detector sees. It is slow.
const SAMPLE_LEN: usize = 256 << 10;
/// How many such lines are looked at, so that a huge file is refused quickly.
const MOST_LINES: u64 = 1 << 16;

/// The letters beyond ASCII of French, Portuguese, Spanish, Italian, German and Nordic, Icelandic,
/// Finnish, and units.
const WESTERN_ALPHABETS: [&str; 8] = [
    "àâæçéèêëîïôœùûüÿ",
    "áàâãçéêíóôõúüºª",
    "áéíñóúüºª",
    "àèéìòóù",
    "åäæéöøüß",
    "áæðéíóöúýþ",
    "äöšž",
    "µ²",
];

/// Whether `word`, in Windows-1252, has the letters of one alphabet, or is as short as `cm³`.
fn may_be_western(word: &[u8]) -> bool {
    let text = WINDOWS_1252.decode_without_bom_handling(word).0.to_lowercase();
    // A fraction beside a word, as in `¾inch`, is no letter of it, nor is the power of `µm³`.
    let text = text.trim_matches(['¼', '½', '¾']).trim_end_matches("m³");
    let letters = || text.chars().filter(|c| !c.is_ascii() && c.is_alphanumeric());
    word.len() <= 3 && letters().count() == 1
        || WESTERN_ALPHABETS.iter().any(|alphabet| letters().all(|c| alphabet.contains(c)))
}

/// What the lines that are not ASCII say of a file's encoding.
pub struct Guess {
    pub encoding: Encoding,
    /// The second choice, which may be the same.
    rival: Encoding,
    /// Whether many of the lines are UTF-8, which any other encoding would garble.
    pub is_partly_utf_8: bool,
    sample: Vec<u8>,
}

impl Guess {
    pub fn take(source: &mut Source) -> Result<Guess> {
        let mut bytes = BufReader::new(source.bytes()?);
        let (mut sample, mut piece, mut valid, mut invalid) = (Vec::new(), Vec::new(), 0, 0);
        while valid + invalid < MOST_LINES
            && bytes.by_ref().take(SAMPLE_LEN as u64).read_until(b'\n', &mut piece)? > 0
        {
            for line in piece.split_inclusive(|&byte| byte == b'\r').filter(|l| !l.is_ascii()) {
                *if str::from_utf8(line).is_ok() { &mut valid } else { &mut invalid } += 1;
                if sample.len() < SAMPLE_LEN {
                    sample.extend_from_slice(line);
                }
            }
            piece.clear();
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&sample, false);
        let utf_8 = if invalid == 0 { Utf8Detection::Allow } else { Utf8Detection::Deny };
        let detected = detector.guess(None, utf_8);
        // The detector knows prose, and takes a lone `£5` or `Hélène` for `Ł5` or `Hélčne`. So it is
        // heeded only if Windows-1252 gives a word that no Western language could have.
        let mut words = sample.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
        let [encoding, rival] = match invalid > 0 && words.all(may_be_western) {
            true => [WINDOWS_1252, detected].map(Encoding),
            false => [detected, WINDOWS_1252].map(Encoding),
        };
        // A short line of another encoding is UTF-8 by chance now and then.
        Ok(Guess { encoding, rival, is_partly_utf_8: 10 * valid > invalid, sample })
    }

    /// Says that the file was read as `used`, with a word to judge that by.
    pub fn note(&self, used: Encoding) -> Remark {
        let read =
            |encoding: Encoding, word| excerpt(&encoding.0.decode_without_bom_handling(word).0);
        let words = self.sample.split(|&byte| byte < b'0' || byte == b';');
        let mut words = words.filter(|word| !word.is_ascii());
        let other = if self.encoding == used { self.rival } else { self.encoding };
        let disputed = words.clone().find(|word| read(used, word) != read(other, word));
        let mut text = format!("the file was read as {}", used.0.name());
        text.extend(
            disputed.or(words.next()).map(|word| format!(", which gave {}", read(used, word))),
        );
        let hint = |word| {
            Hint::new(format!("that should be {}", read(other, word)), [Flag::Encoding(other)])
        };
        let is_unassigned = |byte: &u8| b"\x81\x8d\x8f\x90\x9d".contains(byte);
        let mac = (used.0 == WINDOWS_1252 && self.sample.iter().any(is_unassigned)).then(|| {
            text += ", but some bytes are no characters there, as in files from DOS or an old Mac";
            Hint::new("it is from a Mac", [Flag::Encoding(Encoding(MACINTOSH))])
        });
        Remark::new(0, text, disputed.map(hint).into_iter().chain(mac))
    }

    /// Adds what is known to the `error` that the file is not valid in the encoding that was `used`.
    pub fn explain(&self, used: Encoding, error: &Error) -> Error {
        let mut text = error.cause.to_string();
        if used.0 == encoding_rs::UTF_8 && self.is_partly_utf_8 {
            text += ", though other lines are";
        }
        let condition = format!("all of the file is {}", self.encoding.0.name());
        let hint = Hint::new(condition, [Flag::Encoding(self.encoding)]);
        Error::hinted(error.line().unwrap_or(1), text, [hint])
    }
}
