//! Numbers, and whether an `i64` or an `f64` holds one without loss.

use std::net::Ipv4Addr;
use std::str::FromStr;

use crate::error::{Error, Result};

/// The character before a number's fraction. The other one may group its thousands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1,234.5
    #[default]
    Point,
    /// 1.234,5
    Comma,
}

impl DecimalMark {
    pub(crate) fn name(self) -> &'static str {
        if self == DecimalMark::Point { "point" } else { "comma" }
    }
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "." | "point" => Ok(DecimalMark::Point),
            "," | "comma" => Ok(DecimalMark::Comma),
            _ => Err(Error::input("the decimal mark is . or ,")),
        }
    }
}

/// Every integer up to this is an `f64`.
const EXACT_IN_REAL: u64 = 1 << 53;
/// Decimals of this many significant digits are what programs print for an `f64`.
const REAL_DIGITS: usize = 17;
/// No `f64` has more significant digits.
const MOST_DIGITS: usize = 767;
/// A `u64` holds any number of this many digits.
const U64_DIGITS: usize = 19;
const GROUP_SPACES: [&str; 5] = [" ", "\u{a0}", "\u{202f}", "'", "\u{2019}"];
/// The powers of ten that an `f64` holds exactly.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// A number as it was written, taken apart.
#[derive(Clone, Copy, Debug)]
pub struct Numeral<'a> {
    /// All that follows the sign.
    unsigned: &'a str,
    sign: Sign,
    /// The digits before the mark, with whatever groups them.
    whole: &'a [u8],
    /// The digits after the mark, if there is one.
    fraction: Option<&'a [u8]>,
    exponent: Option<i32>,
    /// The digits of both parts as one integer. It has wrapped if they are more than `U64_DIGITS`.
    mantissa: u64,
    digit_count: usize,
    group: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sign {
    None,
    Plus,
    Minus,
}

impl<'a> Numeral<'a> {
    /// Reads all of `text` as a number written with `mark`.
    #[inline(always)]
    pub fn parse(text: &'a str, mark: DecimalMark) -> Option<Self> {
        let (sign, unsigned) = match text.as_bytes().first()? {
            b'0'..=b'9' | b'.' | b',' => (Sign::None, text),
            b'-' => (Sign::Minus, &text[1..]),
            b'+' => (Sign::Plus, &text[1..]),
            _ => (Sign::Minus, text.strip_prefix('\u{2212}')?),
        };
        let (mark, other_mark) = match mark {
            DecimalMark::Point => (b'.', ","),
            DecimalMark::Comma => (b',', "."),
        };
        let mut digits = Digits { rest: unsigned.as_bytes(), mantissa: 0, count: 0 };
        let lead = digits.take();
        let mut group = None;
        if digits.rest.first().is_some_and(|&next| next != mark)
            && matches!(lead, [b'1'..=b'9', ..])
        {
            (digits, group) = digits.take_groups(lead.len(), other_mark)?;
        }
        let whole = &unsigned.as_bytes()[..unsigned.len() - digits.rest.len()];
        let fraction = digits.skip(&[mark]).then(|| digits.take());
        let exponent = match digits.rest {
            [] => None,
            [b'e' | b'E', exponent @ ..] => Some(str::from_utf8(exponent).ok()?.parse().ok()?),
            _ => return None,
        };
        let Digits { mantissa, count: digit_count, .. } = digits;
        let numeral =
            Numeral { unsigned, sign, whole, fraction, exponent, mantissa, digit_count, group };
        let is_address = group == Some(".") && unsigned.parse::<Ipv4Addr>().is_ok();
        (digit_count > 0 && !is_address).then_some(numeral)
    }

    /// Whether it has neither a fraction nor an exponent.
    pub fn is_integer(&self) -> bool {
        self.fraction.is_none() && self.exponent.is_none()
    }

    /// Whether it starts as postal codes and phone numbers do, with a zero or plus that counts.
    pub fn is_code(&self) -> bool {
        self.sign == Sign::Plus || matches!(self.whole, [b'0', _, ..])
    }

    /// What stands between its thousands.
    pub fn group(&self) -> Option<&'static str> {
        self.group
    }

    /// Whether a comma is its mark or groups its thousands.
    pub fn has_comma(&self) -> bool {
        self.group == Some(",") || self.unsigned.as_bytes().get(self.whole.len()) == Some(&b',')
    }

    /// Whether an integer is an `i64`, or any other number an `f64`.
    #[inline(always)]
    pub fn fits_own_type(&self) -> bool {
        let is_short = self.digit_count <= REAL_DIGITS && self.exponent.is_none();
        is_short
            || if self.is_integer() { self.to_int().is_some() } else { self.to_real().is_some() }
    }

    /// The digits after its mark.
    pub fn decimals(&self) -> &[u8] {
        self.fraction.unwrap_or_default()
    }

    /// Whether it has an exponent.
    pub fn has_exponent(&self) -> bool {
        self.exponent.is_some()
    }

    /// Whether it is only digits around an `E`, like `12E3`. Programs write `1e5`, `1.2E4` or `2E+10`.
    pub fn has_bare_exponent(&self) -> bool {
        let is_usual = matches!(self.unsigned.as_bytes(), [_, b'e', ..]) || self.sign != Sign::None;
        self.has_exponent() && !is_usual && self.unsigned.bytes().all(|b| b.is_ascii_alphanumeric())
    }

    /// Whether it is an integer so large that a real may not tell it from its neighbours.
    pub fn is_large_integer(&self) -> bool {
        self.is_integer() && (self.mantissa > EXACT_IN_REAL || self.digit_count > U64_DIGITS)
    }

    /// Its value, if that is an `i64`.
    #[inline(always)]
    pub fn to_int(self) -> Option<i64> {
        let magnitude = if self.is_integer() && self.digit_count <= U64_DIGITS {
            self.mantissa
        } else {
            let (digits, scale) = self.significant();
            let power = 10u64.checked_pow(scale.try_into().ok()?)?;
            digits.parse::<u64>().ok()?.checked_mul(power)?
        };
        match self.sign {
            Sign::Minus => 0i64.checked_sub_unsigned(magnitude),
            _ => magnitude.try_into().ok(),
        }
    }

    /// The greatest integer that is not above its value, if that is an `i64`.
    pub fn floor(self) -> Option<i64> {
        let (digits, scale @ ..0) = self.significant() else { return self.to_int() };
        let whole = &digits[..digits.len().saturating_sub(scale.unsigned_abs() as usize)];
        let whole: i64 = if whole.is_empty() { 0 } else { whole.parse().ok()? };
        Some(if self.sign == Sign::Minus { -whole - 1 } else { whole })
    }

    /// Its value as an `f64`, unless digits would be lost.
    #[inline(always)]
    pub fn to_real(self) -> Option<f64> {
        let real = self.nearest_real();
        let plainly_fits =
            self.digit_count <= REAL_DIGITS && real.is_normal() && !self.is_large_integer();
        (plainly_fits || self.survives_in(real)).then_some(real)
    }

    /// The `f64` that is closest to its value.
    #[inline(always)]
    pub fn nearest_real(self) -> f64 {
        let exact = self.digit_count <= U64_DIGITS && self.mantissa <= EXACT_IN_REAL;
        let magnitude = if exact && self.exponent.is_none() {
            // Both operands are exact, so the division is the only rounding.
            self.mantissa as f64 / POWERS_OF_TEN[self.fraction.map_or(0, <[u8]>::len)]
        } else {
            self.unsigned.parse().ok().filter(|_| self.group.is_none()).unwrap_or_else(|| {
                let (digits, scale) = self.significant();
                format!("{digits}e{scale}").parse().expect("digits and an exponent are a float")
            })
        };
        if self.sign == Sign::Minus { -magnitude } else { magnitude }
    }

    #[cold]
    fn survives_in(self, real: f64) -> bool {
        if self.mantissa == 0 && self.digit_count <= U64_DIGITS {
            return true;
        }
        let (digits, scale) = self.significant();
        if !real.is_finite() || digits.len() > MOST_DIGITS {
            return false;
        }
        let printed = if self.is_integer() {
            format!("{:.0}", real.abs())
        } else if digits.len() <= REAL_DIGITS && real.is_normal() {
            return true;
        } else {
            format!("{:.*e}", digits.len() - 1, real.abs())
        };
        Numeral::parse(&printed, DecimalMark::Point)
            .is_some_and(|printed| printed.significant() == (digits, scale))
    }

    /// The digits without the zeros at either end, and the power of ten of the last one.
    #[cold]
    fn significant(self) -> (String, i64) {
        let fraction = self.fraction.unwrap_or_default();
        let all = self.whole.iter().chain(fraction).filter(|byte| byte.is_ascii_digit());
        let mut digits: String =
            all.map(|&byte| char::from(byte)).skip_while(|&c| c == '0').collect();
        if digits.is_empty() {
            return ("0".into(), 0);
        }
        let zeros = digits.len() - digits.trim_end_matches('0').len();
        digits.truncate(digits.len() - zeros);
        (digits, i64::from(self.exponent.unwrap_or(0)) + zeros as i64 - fraction.len() as i64)
    }
}

/// Whether `text` is a number under either mark.
pub fn is_number(text: &str) -> bool {
    [DecimalMark::Point, DecimalMark::Comma]
        .iter()
        .any(|&mark| Numeral::parse(text, mark).is_some())
}

/// Whether `text` is a number with a unit or a sign, such as `5 kg`, `5%` or `$5`.
pub fn has_unit(text: &str) -> bool {
    let is_unit = |word: &str| word.len() <= 4 && word.chars().all(char::is_alphabetic);
    let amount =
        text.rsplit_once(' ').filter(|(_, unit)| is_unit(unit)).map_or(text, |(amount, _)| amount);
    text.len() <= 40
        && !is_number(text.trim())
        && is_number(amount.trim_matches(|c| "$€£¥₹%°()- \u{a0}".contains(c)))
}

/// Reads `inf` or `-Infinity`, which only a column known to be real takes as a number.
pub fn parse_infinity(text: &str) -> Option<f64> {
    let is_word = !text.contains(|c: char| c.is_ascii_digit());
    text.parse::<f64>().ok().filter(|real| is_word && real.is_infinite())
}

/// Adds up the runs of digits in a numeral.
struct Digits<'a> {
    rest: &'a [u8],
    mantissa: u64,
    count: usize,
}

impl<'a> Digits<'a> {
    #[inline]
    fn take(&mut self) -> &'a [u8] {
        let mut len = 0;
        while let Some(digit @ b'0'..=b'9') = self.rest.get(len) {
            self.mantissa = self.mantissa.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
            len += 1;
        }
        let run;
        (run, self.rest) = self.rest.split_at(len);
        self.count += len;
        run
    }

    #[inline]
    fn skip(&mut self, prefix: &[u8]) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Takes any groups of three that follow `lead` digits, and gives what divides them.
    /// Fails if a group has another length.
    #[cold]
    fn take_groups(
        mut self,
        lead: usize,
        mark: &'static str,
    ) -> Option<(Self, Option<&'static str>)> {
        let mut dividers = std::iter::once(mark).chain(GROUP_SPACES);
        let divider = dividers.find(|divider| self.rest.starts_with(divider.as_bytes()));
        while divider.is_some_and(|divider| self.skip(divider.as_bytes())) {
            if lead > 3 || self.take().len() != 3 {
                return None;
            }
        }
        Some((self, divider))
    }
}
