//! The values of number and string tokens.

use std::ops::Range;

use crate::lex::is_space;

#[derive(Debug, PartialEq)]
pub(super) enum Numeral {
    Number(f64),
    Integer(i64),
    /// 2^63, which is an integer only after a minus sign.
    LeastInteger,
}

/// The value of a number token, or what is wrong with it.
#[inline]
pub(super) fn numeral(text: &str) -> Result<Numeral, &'static str> {
    const MALFORMED: &str = "this is not a well-formed number";
    if text.len() < 10 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(Numeral::Number(text.bytes().fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0')).into()));
    }
    let text = text.replace('_', "");
    let (text, integer) = text.strip_suffix('i').map_or((text.as_str(), false), |digits| (digits, true));
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&text[2..], 16),
        [b'0', b'b' | b'B', ..] => (&text[2..], 2),
        _ if integer => (text, 10),
        _ => return text.parse().map(Numeral::Number).map_err(|_| MALFORMED),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(MALFORMED);
    }
    match u64::from_str_radix(digits, radix) {
        Ok(value) if !integer => Ok(Numeral::Number(value as f64)),
        // As in Luau, hexadecimal and binary give the bits, the sign among them.
        Ok(value) if radix != 10 || value <= i64::MAX as u64 => Ok(Numeral::Integer(value as i64)),
        Ok(value) if value == i64::MIN.unsigned_abs() => Ok(Numeral::LeastInteger),
        _ => Err("this number does not fit in 64 bits"),
    }
}

/// The bytes of a string token in long brackets.
pub(super) fn long_string(token: &str) -> &[u8] {
    let bracket = token[1..].bytes().take_while(|&byte| byte == b'=').count() + 2;
    let body = &token[bracket..token.len() - bracket];
    body.strip_prefix('\n').unwrap_or(body).as_bytes()
}

/// The bytes of a string token in quotes. Each bad escape goes to `complain`, with its place in the token.
pub(super) fn quoted_string(token: &str, mut complain: impl FnMut(Range<usize>, &'static str)) -> Vec<u8> {
    let mut rest = &token.as_bytes()[1..token.len() - 1];
    let mut bytes = Vec::new();
    while let Some(plain) = memchr::memchr(b'\\', rest) {
        bytes.extend(&rest[..plain]);
        let start = token.len() - 1 - rest.len() + plain;
        rest = &rest[plain + 1..];
        let length = escape(rest, &mut bytes).unwrap_or_else(|message| {
            complain(start..token.ceil_char_boundary(start + 2), message);
            1
        });
        rest = &rest[length..];
    }
    bytes.extend(rest);
    bytes
}

/// Decodes what follows a backslash into `out`, and gives its length.
fn escape(text: &[u8], out: &mut Vec<u8>) -> Result<usize, &'static str> {
    let number = |digits: &[u8], radix: u32| {
        let add = |sum: u32, &digit: &u8| sum.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?);
        digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
    };
    let (byte, length) = match text[0] {
        b'a' => (7, 1),
        b'b' => (8, 1),
        b't' => (b'\t', 1),
        b'n' | b'\n' => (b'\n', 1),
        b'v' => (11, 1),
        b'f' => (12, 1),
        b'r' => (b'\r', 1),
        same @ (b'\\' | b'"' | b'\'') => (same, 1),
        b'z' => return Ok(1 + text[1..].iter().take_while(|&&byte| is_space(byte)).count()),
        b'x' => {
            let byte = text.get(1..3).and_then(|digits| number(digits, 16));
            (byte.ok_or("`\\x` needs two hexadecimal digits")? as u8, 3)
        }
        b'0'..=b'9' => {
            let length = text.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count();
            let byte = number(&text[..length], 10).and_then(|value| u8::try_from(value).ok());
            (byte.ok_or("a decimal escape goes up to `\\255`")?, length)
        }
        b'u' => {
            let digits = text.iter().skip(2).take_while(|byte| byte.is_ascii_hexdigit()).count();
            let braced = text.get(1) == Some(&b'{') && text.get(2 + digits) == Some(&b'}');
            let code = braced.then(|| number(&text[2..2 + digits], 16)).flatten().filter(|&code| code <= 0x10_FFFF);
            push_utf8(code.ok_or("`\\u` needs a code point in braces, from `\\u{0}` to `\\u{10FFFF}`")?, out);
            return Ok(digits + 3);
        }
        _ => return Err("this is not an escape; a backslash itself is written `\\\\`"),
    };
    out.push(byte);
    Ok(length)
}

fn push_utf8(code: u32, out: &mut Vec<u8>) {
    match char::from_u32(code) {
        Some(character) => out.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        // Luau encodes a surrogate like any other code point.
        None => out.extend([0xED, 0x80 | (code >> 6 & 0x3F) as u8, 0x80 | (code & 0x3F) as u8]),
    }
}
