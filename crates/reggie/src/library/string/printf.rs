//! The conversions of `string.format`, which are those of C's `printf`.

use std::io::Write;

use crate::number::{scale, write_digits, write_exponent, write_general};
use crate::text::c_string;

/// From this length on, a string without a precision is copied whole, zero bytes and all.
const VERBATIM_LENGTH: usize = 100;

/// One `%` item, such as `%-8.3f`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conversion<'a> {
    flags: &'a [u8],
    width: usize,
    precision: Option<usize>,
    /// Zero if the format ends before it.
    pub(super) letter: u8,
}

impl<'a> Conversion<'a> {
    /// Reads an item from after its `%`, and returns the rest of the format too.
    pub(super) fn parse(text: &'a [u8]) -> Result<(Self, &'a [u8]), &'static str> {
        let (flags, rest) = text.split_at(text.iter().take_while(|byte| b"-+ #0".contains(byte)).count());
        if flags.len() > 5 {
            return Err("invalid format (repeated flags)");
        }
        let (width, mut rest) = two_digits(rest)?;
        let mut precision = None;
        if let Some(digits) = rest.strip_prefix(b".") {
            (precision, rest) = two_digits(digits).map(|(count, rest)| (Some(count), rest))?;
        }
        let (&letter, rest) = rest.split_first().unwrap_or((&0, rest));
        Ok((Self { flags, width, precision, letter }, rest))
    }

    /// `%s`
    pub(super) fn write_string(&self, out: &mut Vec<u8>, text: &[u8]) {
        if self.precision.is_none() && text.len() >= VERBATIM_LENGTH {
            return out.extend_from_slice(text);
        }
        let start = out.len();
        out.extend_from_slice(c_string(&text[..self.precision.unwrap_or(usize::MAX).min(text.len())]));
        self.pad(out, start, None);
    }

    /// `%c`. As in lua5.1, a zero byte ends the item.
    pub(super) fn write_byte(&self, out: &mut Vec<u8>, value: f64) {
        let start = out.len();
        out.push(if value.abs() < 2_147_483_648.0 { value as i32 as u8 } else { 0 });
        self.pad(out, start, None);
        out.truncate(start + c_string(&out[start..]).len());
    }

    /// `%d`, `%i`, `%u`, `%o`, `%x` and `%X`
    pub(super) fn write_integer(&self, out: &mut Vec<u8>, value: f64) {
        let start = out.len();
        let magnitude = if matches!(self.letter, b'd' | b'i') {
            self.write_sign(out, to_long(value) < 0);
            to_long(value).unsigned_abs()
        } else {
            to_unsigned_long(value)
        };
        if self.has(b'#') && magnitude != 0 && matches!(self.letter, b'x' | b'X') {
            out.extend_from_slice(&[b'0', self.letter]);
        }
        let digits = out.len();
        match self.letter {
            _ if magnitude == 0 && self.precision == Some(0) => Ok(()),
            b'o' => write!(out, "{magnitude:o}"),
            b'x' => write!(out, "{magnitude:x}"),
            b'X' => write!(out, "{magnitude:X}"),
            _ => out.write_all(itoa::Buffer::new().format(magnitude).as_bytes()),
        }
        .expect("writing to a vector cannot fail");
        insert(out, digits, b'0', self.precision.unwrap_or(0).saturating_sub(out.len() - digits));
        if self.has(b'#') && self.letter == b'o' && out.get(digits) != Some(&b'0') {
            out.insert(digits, b'0');
        }
        self.pad(out, start, self.precision.is_none().then_some(digits));
    }

    /// `%e`, `%E`, `%f`, `%g` and `%G`
    pub(super) fn write_float(&self, out: &mut Vec<u8>, value: f64) {
        let start = out.len();
        self.write_sign(out, value.is_sign_negative());
        let (digits, precision, keep_point) = (out.len(), self.precision.unwrap_or(6), self.has(b'#'));
        match self.letter {
            _ if value.is_nan() => out.extend_from_slice(b"nan"),
            _ if value.is_infinite() => out.extend_from_slice(b"inf"),
            b'f' => write_fixed(out, value.abs(), precision, keep_point),
            b'g' | b'G' => write_general(out, value.abs(), precision.max(1), keep_point),
            _ => {
                let exponent = write_digits(out, value.abs(), precision + 1);
                if precision > 0 || keep_point {
                    out.insert(digits + 1, b'.');
                }
                write_exponent(out, exponent);
            }
        }
        if self.letter.is_ascii_uppercase() {
            out[digits..].make_ascii_uppercase();
        }
        self.pad(out, start, value.is_finite().then_some(digits));
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn write_sign(&self, out: &mut Vec<u8>, negative: bool) {
        out.extend(if negative { Some(b'-') } else { [b'+', b' '].into_iter().find(|&flag| self.has(flag)) });
    }

    /// Widens the item that begins at `start`. If it may be padded with zeros, they go in at `zeros_at`.
    fn pad(&self, out: &mut Vec<u8>, start: usize, zeros_at: Option<usize>) {
        let missing = self.width.saturating_sub(out.len() - start);
        match zeros_at {
            _ if self.has(b'-') => insert(out, out.len(), b' ', missing),
            Some(at) if self.has(b'0') => insert(out, at, b'0', missing),
            _ => insert(out, start, b' ', missing),
        }
    }
}

/// `%q`
pub(super) fn write_quoted(out: &mut Vec<u8>, text: &[u8]) {
    out.push(b'"');
    for &byte in text {
        match byte {
            b'"' | b'\\' | b'\n' => out.extend_from_slice(&[b'\\', byte]),
            b'\r' => out.extend_from_slice(b"\\r"),
            0 => out.extend_from_slice(b"\\000"),
            _ => out.push(byte),
        }
    }
    out.push(b'"');
}

fn write_fixed(out: &mut Vec<u8>, magnitude: f64, decimals: usize, keep_point: bool) {
    let start = out.len();
    if let Some(scaled) = scale(magnitude, decimals) {
        out.extend_from_slice(itoa::Buffer::new().format(scaled).as_bytes());
        insert(out, start, b'0', (decimals + 1).saturating_sub(out.len() - start));
        insert(out, out.len() - decimals, b'.', usize::from(decimals > 0));
    } else {
        write!(out, "{magnitude:.decimals$}").expect("writing to a vector cannot fail");
    }
    if decimals == 0 && keep_point {
        out.push(b'.');
    }
}

fn two_digits(text: &[u8]) -> Result<(usize, &[u8]), &'static str> {
    let (digits, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    if digits.len() > 2 {
        return Err("invalid format (width or precision too long)");
    }
    Ok((digits.iter().fold(0, |count, digit| count * 10 + usize::from(digit - b'0')), rest))
}

fn insert(out: &mut Vec<u8>, at: usize, byte: u8, count: usize) {
    if count > 0 {
        out.resize(out.len() + count, byte);
        out[at..].rotate_right(count);
    }
}

const TWO_TO_THE_63: f64 = 9_223_372_036_854_775_808.0;

/// C leaves a cast that does not fit undefined; this and the next give what lua5.1 gives on x86-64.
fn to_long(value: f64) -> i64 {
    if value.abs() < TWO_TO_THE_63 { value as i64 } else { i64::MIN }
}

fn to_unsigned_long(value: f64) -> u64 {
    (if value >= TWO_TO_THE_63 { to_long(value - TWO_TO_THE_63) ^ i64::MIN } else { to_long(value) }) as u64
}
