//! Numbers to text and back, as Lua 5.1 does it with C's `strtod` and `%.14g`.

use std::io::Write;

use crate::text::is_space;

/// The significant digits that `tostring` and concatenation show.
const LUA_PRECISION: usize = 14;

/// Converts `text` as `tonumber` does: one numeral between blanks. A zero byte ends the text, as it does in C.
pub(crate) fn parse_number(text: &[u8]) -> Option<f64> {
    let blanks = text.iter().take_while(|&&byte| is_space(byte)).count();
    let (value, rest) = parse_prefix(&text[blanks..])?;
    matches!(rest.iter().find(|&&byte| !is_space(byte)), None | Some(0)).then_some(value)
}

/// Appends `value` as `tostring` shows it.
pub(crate) fn write_number(out: &mut Vec<u8>, value: f64) {
    let whole = value as i64;
    if whole as f64 == value && whole != 0 && value.abs() < 1e14 {
        out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes());
        return;
    }
    if value.is_sign_negative() {
        out.push(b'-');
    }
    if value.is_finite() {
        write_general(out, value.abs(), LUA_PRECISION, false);
    } else {
        out.extend_from_slice(if value.is_nan() { b"nan" } else { b"inf" });
    }
}

/// Reads the longest numeral that starts `text`, and returns what follows it too.
pub(crate) fn parse_prefix(text: &[u8]) -> Option<(f64, &[u8])> {
    let (negative, unsigned) = split_sign(text);
    let (value, rest) = match unsigned {
        [b'0', b'x' | b'X', digits @ ..] => parse_hexadecimal(digits).unwrap_or((0.0, &unsigned[1..])),
        [b'0'..=b'9' | b'.', ..] => parse_decimal(unsigned)?,
        _ => parse_word(unsigned)?,
    };
    Some((if negative { -value } else { value }, rest))
}

/// Whether `text` starts with a minus, and the text after any sign.
pub(crate) fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn split_while(text: &[u8], accept: impl Fn(&u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| accept(byte)).count())
}

/// Splits off the digits before and after an optional point, of which there must be one.
fn split_mantissa(text: &[u8], is_digit: fn(&u8) -> bool) -> Option<(&[u8], &[u8], &[u8])> {
    let (whole, rest) = split_while(text, is_digit);
    let (fraction, rest) = rest.strip_prefix(b".").map_or((&rest[..0], rest), |rest| split_while(rest, is_digit));
    (whole.len() + fraction.len() > 0).then_some((whole, fraction, rest))
}

/// Splits off an exponent that starts with `letter`. Without one, the exponent is zero.
fn split_exponent(text: &[u8], letter: u8) -> (i64, &[u8]) {
    if let Some((first, signed)) = text.split_first()
        && first.eq_ignore_ascii_case(&letter)
    {
        let (negative, unsigned) = split_sign(signed);
        let (digits, rest) = split_while(unsigned, u8::is_ascii_digit);
        if !digits.is_empty() {
            let size = digits.iter().fold(0, |size: i64, digit| (size * 10 + i64::from(digit - b'0')).min(1 << 48));
            return (if negative { -size } else { size }, rest);
        }
    }
    (0, text)
}

fn parse_decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let (whole, fraction, rest) = split_mantissa(text, u8::is_ascii_digit)?;
    let (exponent, rest) = split_exponent(rest, b'e');
    if fraction.is_empty() && exponent == 0 && whole.len() < 16 {
        return Some((whole.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0')) as f64, rest));
    }
    let numeral = str::from_utf8(&text[..text.len() - rest.len()]).ok()?;
    Some((numeral.parse().ok()?, rest))
}

fn parse_hexadecimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let (whole, fraction, rest) = split_mantissa(text, u8::is_ascii_hexdigit)?;
    let (exponent, rest) = split_exponent(rest, b'p');
    let mut exponent = exponent - 4 * fraction.len() as i64;
    let mut mantissa = 0u64;
    for digit in whole.iter().chain(fraction).filter_map(|&digit| char::from(digit).to_digit(16)) {
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | u64::from(digit);
        } else {
            // Digits beyond the precision only matter for breaking a tie.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    Some((compose(mantissa, exponent), rest))
}

/// The double nearest to `mantissa` times two to the power of `exponent`.
fn compose(mantissa: u64, exponent: i64) -> f64 {
    let top_bit = exponent + 63 - i64::from(mantissa.leading_zeros());
    if mantissa == 0 || top_bit < -1075 {
        return 0.0;
    }
    if top_bit > 1023 {
        return f64::INFINITY;
    }
    let last_bit = (top_bit - 52).max(-1074);
    let rounded = match last_bit - exponent {
        excess @ 1.. => shift_rounding(mantissa.into(), excess as u32) as u64,
        room => mantissa << -room,
    };
    // The leading one, and any carry from rounding, add themselves to the exponent field.
    f64::from_bits((((last_bit + 1074) as u64) << 52) + rounded)
}

/// Shifts right by 1 to 127 bits, rounding half to even.
fn shift_rounding(value: u128, bits: u32) -> u128 {
    let (kept, lost, half) = (value >> bits, value & ((1 << bits) - 1), 1 << (bits - 1));
    kept + u128::from(lost > half || (lost == half && kept & 1 == 1))
}

fn parse_word(text: &[u8]) -> Option<(f64, &[u8])> {
    let after = |word: &[u8]| {
        text.split_at_checked(word.len()).and_then(|(start, rest)| start.eq_ignore_ascii_case(word).then_some(rest))
    };
    if let Some(rest) = after(b"infinity").or_else(|| after(b"inf")) {
        return Some((f64::INFINITY, rest));
    }
    let rest = after(b"nan")?;
    let after_payload = rest.strip_prefix(b"(").and_then(|inside| {
        split_while(inside, |&byte| byte.is_ascii_alphanumeric() || byte == b'_').1.strip_prefix(b")")
    });
    Some((f64::NAN, after_payload.unwrap_or(rest)))
}

/// `magnitude` times ten to the power of `decimals`, rounded exactly, where 128-bit arithmetic suffices.
pub(crate) fn scale(magnitude: f64, decimals: usize) -> Option<u64> {
    let bits = magnitude.to_bits();
    let shift = 1075u32.checked_sub((bits >> 52) as u32).filter(|shift| (1..128).contains(shift))?;
    let mantissa = bits & ((1 << 52) - 1) | 1 << 52;
    let power = 10u64.checked_pow(decimals.try_into().ok()?)?;
    shift_rounding(u128::from(mantissa) * u128::from(power), shift).try_into().ok()
}

/// Appends the first `count` significant digits of a finite `magnitude`, rounded, and returns its decimal exponent.
pub(crate) fn write_digits(out: &mut Vec<u8>, magnitude: f64, count: usize) -> i32 {
    // The binary exponent times log10(2) is the decimal exponent, or one short of it.
    let estimate = (((magnitude.to_bits() >> 52) as i32 - 1023) * 78_913) >> 18;
    for exponent in estimate..=estimate + 1 {
        let decimals = usize::try_from(count as i32 - 1 - exponent).ok();
        let Some(digits) = decimals.and_then(|decimals| scale(magnitude, decimals)) else { break };
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(digits);
        if digits.len() == count {
            out.extend_from_slice(digits.as_bytes());
            return exponent;
        }
    }
    let start = out.len();
    write!(out, "{magnitude:.*e}", count - 1).expect("writing to a vector cannot fail");
    if count > 1 {
        out.remove(start + 1);
    }
    let (exponent, _) = split_exponent(&out[start + count..], b'e');
    out.truncate(start + count);
    exponent as i32
}

/// Appends an exponent as C does: signed, and of at least two digits.
pub(crate) fn write_exponent(out: &mut Vec<u8>, exponent: i32) {
    out.extend_from_slice(if exponent < 0 { b"e-" } else { b"e+" });
    if exponent.abs() < 10 {
        out.push(b'0');
    }
    out.extend_from_slice(itoa::Buffer::new().format(exponent.abs()).as_bytes());
}

/// Appends a finite `magnitude` as `%g` does, or as `%#g` with `keep_zeros`.
pub(crate) fn write_general(out: &mut Vec<u8>, magnitude: f64, precision: usize, keep_zeros: bool) {
    let start = out.len();
    let exponent = write_digits(out, magnitude, precision);
    let scientific = exponent < -4 || exponent >= precision as i32;
    if scientific {
        out.insert(start + 1, b'.');
    } else if exponent < 0 {
        out.splice(start..start, b"0.000"[..(1 - exponent) as usize].iter().copied());
    } else {
        out.insert(start + 1 + exponent as usize, b'.');
    }
    if !keep_zeros {
        while out.pop_if(|digit| *digit == b'0').is_some() {}
        out.pop_if(|last| *last == b'.');
    }
    if scientific {
        write_exponent(out, exponent);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(value: f64) -> String {
        let mut out = Vec::new();
        write_number(&mut out, value);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn numbers_show_fourteen_digits() {
        let cases = [
            (0.0, "0"),
            (-0.0, "-0"),
            (-12.0, "-12"),
            (0.1, "0.1"),
            (100.5, "100.5"),
            (1.0 / 3.0, "0.33333333333333"),
            (0.0001, "0.0001"),
            (0.00001, "1e-05"),
            (1e14, "1e+14"),
            (99_999_999_999_999.5, "1e+14"),
            (0.999_999_999_999_999, "1"),
            (9_007_199_254_740_992.0, "9.007199254741e+15"),
            (5e-324, "4.9406564584125e-324"),
            (f64::NEG_INFINITY, "-inf"),
            (-f64::NAN, "-nan"),
        ];
        for (value, text) in cases {
            assert_eq!(shown(value), text);
        }
    }

    #[test]
    fn the_fast_digits_are_the_exact_ones() {
        let mut seed = 1u64;
        for round in 0..50_000 {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            let value = (seed >> (11 + round % 50)) as f64 * 2f64.powi(-(round % 71));
            let count = 1 + round as usize % 18;
            let mut digits = Vec::new();
            let exponent = write_digits(&mut digits, value, count);
            let exact = format!("{value:.*e}", count - 1).replace('.', "");
            assert_eq!(format!("{}e{exponent}", String::from_utf8(digits).unwrap()), exact);
        }
    }

    #[test]
    fn numerals_are_read_as_c_reads_them() {
        let cases = [
            (" \x0b-12\t", -12.0),
            ("+.5e1", 5.0),
            ("5.", 5.0),
            ("1\0rest", 1.0),
            ("0x.8P1", 1.0),
            ("0xFFFFFFFFFFFFFFFFF", 295_147_905_179_352_825_856.0),
            ("0x1.00000000000008", 1.0),
            ("0x1.000000000000080000001", 1.0 + f64::EPSILON),
            ("0x1.8p-1075", 5e-324),
            ("0x1p-1075", 0.0),
            ("0x1p99999999999999999999", f64::INFINITY),
            ("-Infinity", f64::NEG_INFINITY),
        ];
        for (text, value) in cases {
            assert_eq!(parse_number(text.as_bytes()), Some(value), "{text:?}");
        }
        assert!(parse_number(b"nan(1)").is_some_and(f64::is_nan));
        for text in ["", " ", ".", "-", "- 1", "1e", "1e+", "0x", "0x.", "0x1p", "1 2", "infinite", "1x"] {
            assert_eq!(parse_number(text.as_bytes()), None, "{text:?}");
        }
    }
}
