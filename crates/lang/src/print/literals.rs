//! Spelling numbers and strings so that they read well and assemble to the same bits.

use std::fmt::Write as _;

use crate::floats;

/// Below this, a whole number is written with all its digits.
const EXPONENT_FROM: f64 = 1e16;

/// Any of the integer types.
pub(crate) trait Whole: itoa::Integer + TryInto<u8> {}

impl<T: itoa::Integer + TryInto<u8>> Whole for T {}

#[inline]
pub(super) fn integer(out: &mut String, value: impl Whole) {
    // Nearly every number is a register or a count, for which a call to copy its digits would cost the most.
    match value.try_into() {
        Ok(digit @ 0..10) => out.push((b'0' + digit).into()),
        Ok(small @ 10..100) => {
            out.push((b'0' + small / 10).into());
            out.push((b'0' + small % 10).into());
        }
        _ => out.push_str(itoa::Buffer::new().format(value)),
    }
}

/// A letter and a number, such as `R3` or `L0`.
#[inline]
pub(crate) fn numbered(out: &mut String, letter: char, number: impl Whole) {
    out.push(letter);
    integer(out, number);
}

pub(super) fn hexadecimal(out: &mut String, value: u64) {
    // Writing to a string cannot fail.
    let _ = write!(out, "0x{value:X}");
}

pub(super) fn raw(out: &mut String, value: impl Whole) {
    out.push_str("raw(");
    integer(out, value);
    out.push(')');
}

pub(crate) fn number(out: &mut String, value: f64) {
    if value.to_bits() == floats::INDEFINITE.to_bits() {
        return out.push_str("0 / 0");
    }
    if value.is_sign_negative() {
        out.push('-');
    }
    if value.is_nan() {
        out.push_str("nan(");
        if floats::payload(value) != floats::QUIET {
            hexadecimal(out, floats::payload(value));
        }
        out.push(')');
    } else if value.is_infinite() {
        out.push_str("1 / 0");
    } else if value.fract() == 0.0 && value.abs() < EXPONENT_FROM {
        integer(out, value.abs() as u64);
    } else {
        out.push_str(zmij::Buffer::new().format_finite(value.abs()));
    }
}

/// A component of a vector: the fewest digits that give these 32 bits, once read as a double and narrowed.
pub(super) fn single(out: &mut String, value: f32) {
    let short = value.is_finite().then(|| zmij::Buffer::new().format_finite(value).parse::<f64>().ok()).flatten();
    number(
        out,
        short.filter(|&short| floats::narrow(short).to_bits() == value.to_bits()).unwrap_or(floats::widen(value)),
    );
}

pub(crate) fn string(out: &mut String, bytes: &[u8]) {
    out.push('"');
    for chunk in bytes.utf8_chunks() {
        let mut rest = chunk.valid();
        while let Some(at) = rest.bytes().position(|byte| !is_plain(byte)) {
            out.push_str(&rest[..at]);
            let mut after = rest[at..].chars();
            after.next().into_iter().for_each(|special| character(out, special));
            rest = after.as_str();
        }
        out.push_str(rest);
        chunk.invalid().iter().for_each(|&byte| escaped_byte(out, byte));
    }
    out.push('"');
}

/// Whether a byte stands for itself between quotes.
pub(super) fn is_plain(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')
}

/// Bytes that are not text.
pub(super) fn blob(out: &mut String, bytes: &[u8]) {
    out.push('"');
    bytes.iter().for_each(|&byte| escaped_byte(out, byte));
    out.push('"');
}

fn escaped_byte(out: &mut String, byte: u8) {
    let _ = write!(out, "\\x{byte:02X}");
}

fn character(out: &mut String, character: char) {
    match character {
        '"' => out.push_str("\\\""),
        '\\' => out.push_str("\\\\"),
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        '\0'..='\x7F' => escaped_byte(out, character as u8),
        _ if is_invisible(character) => drop(write!(out, "\\u{{{:X}}}", u32::from(character))),
        _ => out.push(character),
    }
}

/// Controls, line breaks, marks of direction and non-characters, which an editor or a terminal would act on or hide.
fn is_invisible(character: char) -> bool {
    matches!(u32::from(character),
        0x80..=0x9F | 0xAD | 0x61C | 0x200B | 0x200E | 0x200F | 0x2028..=0x202E | 0x2060..=0x206F
        | 0xFDD0..=0xFDEF | 0xFEFF | 0xFFF9..=0xFFFB | 0xFFFE | 0xFFFF)
}

/// Writes each of `items` with `write`, and commas between them.
pub(crate) fn list<T>(out: &mut String, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut String, T)) {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push_str(", ");
        }
        write(out, item);
    }
}
