//! Which encoding a file has, if it is not UTF-8. `chardetng` says.

use std::io::{BufRead, BufReader, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use super::source::Source;
use crate::error::{Error, Result};
use crate::hint::{Flag, Hint, Remark};
use crate::options::Encoding;
use crate::wording::excerpt;

/// How much of the lines that are not ASCII the detector sees. It is slow.
const SAMPLE_LEN: usize = 256 << 10;
/// How many such lines are looked at, so that a huge file is refused quickly.
const MOST_LINES: u64 = 1 << 16;

/// The detector knows prose, and on a few names and prices it often takes `£5` or `Hélène` for the
/// `Ł5` or `Hélčne` of Central Europe. So Western text stays Western if all that is in dispute is one
/// character, or the letters of one language, or signs.
const WESTERN_SETS: [&str; 6] = ["àâèêëîïùûœ", "àâãêõºª", "àèìòù", "ñ¿¡ºª", "åæø", "£¥µ³©±½¼¾"];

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
        let [anywhere, western] = [None, Some(&b"fr"[..])].map(|land| detector.guess(land, utf_8));
        let read = |encoding: &'static encoding_rs::Encoding, byte: u8| {
            encoding.decode_without_bom_handling(&[byte]).0.to_lowercase()
        };
        let disputed: Vec<String> = (128..=255)
            .filter(|&byte| read(anywhere, byte) != read(western, byte) && sample.contains(&byte))
            .map(|byte| read(western, byte))
            .collect();
        let is_western = disputed.len() == 1
            || WESTERN_SETS.iter().any(|set| disputed.iter().all(|letter| set.contains(letter)));
        let [encoding, rival] =
            if is_western { [western, anywhere] } else { [anywhere, western] }.map(Encoding);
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
        Remark::new(0, text, disputed.map(hint))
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
