//! The values of number and string literals.

use std::borrow::Cow;

use lasm_base::internals::{UNDECODABLE, UNDECODABLE_MESSAGE};

use crate::mutf8;
use crate::pool::Constant;

pub(crate) const FLOAT_NAN: u32 = 0x7FC0_0000;
pub(crate) const DOUBLE_NAN: u64 = 0x7FF8_0000_0000_0000;

/// The value of an integer literal without a suffix. Its size is cut to 2^64, which fits no type either.
pub(crate) fn integer(text: &str) -> Option<i128> {
    let (is_negative, unsigned) = split_sign(text);
    let (digits, radix) = match unsigned.as_bytes() {
        [b'0', b'x', digits @ ..] => (digits, 16),
        [b'0', _, ..] => return None,
        digits => (digits, 10),
    };
    let mut magnitude = 0u128;
    for &digit in digits {
        magnitude = (magnitude * u128::from(radix) + u128::from(char::from(digit).to_digit(radix)?)).min(1 << 64);
    }
    let magnitude = magnitude as i128;
    (!digits.is_empty()).then_some(if is_negative { -magnitude } else { magnitude })
}

/// The constant that a number literal of any type stands for.
pub(crate) fn number(text: &str) -> Result<Constant<'static>, &'static str> {
    if let Some(value) = integer(text) {
        let too_large = "this does not fit in an int, which is signed even in hex; a long ends in `L`";
        return value.try_into().map(Constant::Int).map_err(|_| too_large);
    }
    if let Some(value) = text.strip_suffix('L').and_then(integer) {
        return value
            .try_into()
            .map(Constant::Long)
            .map_err(|_| "this does not fit in a long, which is signed even in hex");
    }
    match text.strip_suffix('f') {
        Some(text) => FLOAT.bits(text).map(|bits| Constant::Float(bits as u32)),
        None => DOUBLE.bits(text).map(Constant::Double),
    }
}

pub(crate) const MALFORMED_NUMBER: &str = "this is not a number";

/// One of the two floating-point formats.
struct Format {
    width: u32,
    fraction_bits: u32,
    nan: u64,
    decimal: fn(&str) -> Option<u64>,
}

const FLOAT: Format = Format {
    width: 32,
    fraction_bits: 23,
    nan: FLOAT_NAN as u64,
    decimal: |text| text.parse().ok().map(|value: f32| value.to_bits().into()),
};

const DOUBLE: Format =
    Format { width: 64, fraction_bits: 52, nan: DOUBLE_NAN, decimal: |text| text.parse().ok().map(f64::to_bits) };

impl Format {
    fn bits(&self, text: &str) -> Result<u64, &'static str> {
        let (is_negative, unsigned) = split_sign(text);
        if unsigned == "NaN" {
            return Ok(self.nan);
        }
        if let Some(payload) = unsigned.strip_prefix("NaN<0x").and_then(|rest| rest.strip_suffix('>')) {
            let bits = u64::from_str_radix(payload, 16).ok().filter(|_| are_digits(payload, 16));
            return bits.filter(|bits| bits.leading_zeros() >= 64 - self.width).ok_or("these bits do not fit the type");
        }
        let magnitude = match unsigned.strip_prefix("0x") {
            Some(hex) => self.hex(hex)?,
            None if unsigned == "Infinity" || is_decimal_float(unsigned) => {
                (self.decimal)(unsigned).ok_or(MALFORMED_NUMBER)?
            }
            None => return Err(MALFORMED_NUMBER),
        };
        Ok(u64::from(is_negative) << (self.width - 1) | magnitude)
    }

    /// The bits of a hex float, which must need no rounding.
    fn hex(&self, text: &str) -> Result<u64, &'static str> {
        const INEXACT: &str = "this hex float has no exact value in its type, and hex floats are never rounded";
        let (mantissa, exponent) = text.split_once('p').ok_or(MALFORMED_NUMBER)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
        if !are_digits(whole, 16) || !are_digits(fraction, 16) || !are_digits(split_sign(exponent).1, 10) {
            return Err(MALFORMED_NUMBER);
        }
        let digits = [whole, fraction].concat();
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(0);
        }
        let significand = u64::from_str_radix(significant, 16).map_err(|_| INEXACT)?;
        let exponent = exponent.parse::<i32>().map_err(|_| INEXACT)?;

        // The value is `odd` times two to the `lowest`, and its top bit is worth two to the `highest`.
        let odd = significand >> significand.trailing_zeros();
        let shift = 4 * (whole.len() as i64 - significant.len() as i64) + i64::from(significand.trailing_zeros());
        let lowest = i64::from(exponent) + shift;
        let highest = lowest + i64::from(odd.ilog2());
        let bias = (1 << (self.width - self.fraction_bits - 2)) - 1;
        let scale = highest.max(1 - bias);
        let unit = scale - i64::from(self.fraction_bits);
        if highest > bias || lowest < unit {
            return Err(INEXACT);
        }
        // A normal number's leading bit carries into the exponent field.
        Ok((((scale + bias - 1) as u64) << self.fraction_bits) + (odd << (lowest - unit)))
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

fn are_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|digit| digit.is_digit(radix))
}

fn is_decimal_float(text: &str) -> bool {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    whole.len() < text.len() && [whole, fraction, split_sign(exponent).1].iter().all(|part| are_digits(part, 10))
}

/// The bytes of a string token, quotes and all. An error has the offset in the token of what is wrong.
pub(crate) fn string(token: &str) -> Result<Cow<'_, [u8]>, (usize, &'static str)> {
    let is_bytes = token.starts_with('b');
    let end = token.len() - 1;
    let mut rest = &token[1 + usize::from(is_bytes)..end];
    if !rest.is_ascii()
        && let Some(offset) = token.find(UNDECODABLE)
    {
        return Err((offset, UNDECODABLE_MESSAGE));
    }
    if !rest.contains('\\') {
        return Ok(mutf8::encode(rest));
    }
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some((plain, escaped)) = rest.split_once('\\') {
        bytes.extend_from_slice(&mutf8::encode(plain));
        let length = escape(escaped, is_bytes, &mut bytes).map_err(|reason| (end - escaped.len() - 1, reason))?;
        rest = &escaped[length..];
    }
    bytes.extend_from_slice(&mutf8::encode(rest));
    Ok(Cow::Owned(bytes))
}

/// Appends the value of the escape that `text` starts with, after its backslash, and returns its length.
fn escape(text: &str, is_bytes: bool, bytes: &mut Vec<u8>) -> Result<usize, &'static str> {
    let hex = |count: usize, reason| {
        let digits = text.get(1..=count).filter(|digits| are_digits(digits, 16));
        digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()).ok_or(reason)
    };
    match text.as_bytes().first() {
        Some(&byte @ (b'\\' | b'"' | b'\'')) => bytes.push(byte),
        Some(b'n') => bytes.push(b'\n'),
        Some(b'r') => bytes.push(b'\r'),
        Some(b't') => bytes.push(b'\t'),
        Some(b'x') => {
            let value = hex(2, "`\\x` needs two hex digits")?;
            if is_bytes {
                bytes.push(value as u8)
            } else {
                mutf8::push_unit(bytes, value as u16)
            }
            return Ok(3);
        }
        Some(b'u') => {
            mutf8::push_unit(bytes, hex(4, "`\\u` needs four hex digits")? as u16);
            return Ok(5);
        }
        Some(b'U') => {
            let character = char::from_u32(hex(8, "`\\U` needs eight hex digits")?);
            let character = character.ok_or("this is not a Unicode character")?;
            character.encode_utf16(&mut [0; 2]).iter().for_each(|&unit| mutf8::push_unit(bytes, unit));
            return Ok(9);
        }
        _ => return Err(r#"unknown escape; the known ones are \\ \" \' \n \r \t \xXX \uXXXX and \UXXXXXXXX"#),
    }
    Ok(1)
}
