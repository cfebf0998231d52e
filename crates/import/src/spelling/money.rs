//! Amounts of money, as accountants and shops write them.

use super::number::{DecimalMark, Numeral};

/// Beside the signs, and the codes of three capitals.
const CURRENCY_WORDS: [&str; 12] =
    ["kr", "kr.", "Fr.", "zł", "Kč", "Ft", "lei", "руб.", "грн", "円", "元", "원"];

/// An amount such as `$1,200.50`, `-5 €`, `(5)` or `EUR 7.25-`, taken apart.
#[derive(Clone, Copy, Debug)]
pub struct Amount<'a> {
    /// It is empty if there is none.
    pub currency: &'a str,
    pub numeral: Numeral<'a>,
    is_negative: bool,
}

impl<'a> Amount<'a> {
    pub fn parse(text: &'a str, mark: DecimalMark) -> Option<Self> {
        let Some(first) = text.find(|c: char| c.is_ascii_digit()) else {
            // Excel's accounting format writes zero as `$ -` or `- €`.
            let currency = text.strip_suffix('-').or(text.strip_prefix('-'))?.trim();
            let zero = Amount { currency, numeral: Numeral::parse("0", mark)?, is_negative: false };
            return (!currency.is_empty() && is_currency(currency)).then_some(zero);
        };
        let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
        // The point of `$.50` belongs to the number, and that of `kr.50` does not.
        let lead = text[..first].strip_suffix(['.', ',']);
        let start =
            lead.filter(|lead| !lead.ends_with(char::is_alphabetic)).map_or(first, str::len);
        let numeral = Numeral::parse(&text[start..end], mark).filter(|n| !n.has_exponent())?;

        let is_sign = |c: char| "+-\u{2212}()".contains(c);
        let (before, after) = (&text[..start], &text[end..]);
        let signs = |side: &str| side.chars().filter(|&c| is_sign(c)).take(2).collect::<String>();
        let is_negative = match (&*signs(before), &*signs(after)) {
            ("" | "+", "") => false,
            ("-" | "\u{2212}", "") | ("", "-") | ("(", ")") => true,
            _ => return None,
        };
        let trim = |side: &'a str| side.trim_matches(|c: char| is_sign(c) || c.is_whitespace());
        let (("", currency) | (currency, "")) = (trim(before), trim(after)) else { return None };
        is_currency(currency).then_some(Amount { currency, numeral, is_negative })
    }

    /// Its value, unless digits would be lost.
    pub fn to_real(self) -> Option<f64> {
        self.numeral.to_real().map(|real| if self.is_negative { 0.0 - real } else { real })
    }
}

fn is_currency(text: &str) -> bool {
    let is_sign = |c| matches!(c, '$' | '¢'..='¥' | '฿' | '\u{20a0}'..='\u{20c0}' | '＄' | '￥');
    let is_capitals = |text: &str| text.len() <= 3 && text.bytes().all(|b| b.is_ascii_uppercase());
    // A sign may follow the letters of its country, as in `R$`.
    text.strip_suffix(is_sign).is_some_and(is_capitals)
        || matches!(text.len(), 0 | 3) && is_capitals(text)
        || CURRENCY_WORDS.contains(&text)
}
