//! The formats of `read`.

use std::io::{self, BufRead};

use crate::library::buffer::append;
use crate::limits::MAX_NUMERAL_BYTES;
use crate::native::{Call, Result, Value};
use crate::number::parse_prefix;
use crate::text::is_space;

#[derive(Clone, Copy, Debug)]
pub(super) enum Format {
    Line,
    Number,
    All,
    Bytes(usize),
}

impl Format {
    pub(super) fn of_argument(cx: &Call<'_>, position: usize) -> Result<Self> {
        if cx.arg(position).as_number().is_some() {
            return Ok(Self::Bytes(cx.check_integer(position)? as usize));
        }
        match cx.arg(position).as_string().map(|format| format.bytes()) {
            Some([b'*', b'l', ..]) => Ok(Self::Line),
            Some([b'*', b'n', ..]) => Ok(Self::Number),
            Some([b'*', b'a', ..]) => Ok(Self::All),
            Some([b'*', ..]) => Err(cx.arg_error(position, "invalid format")),
            _ => Err(cx.arg_error(position, "invalid option")),
        }
    }

    /// Reads a value, which is nil if there is none. The outer error is the file's, and the inner one Lua's.
    pub(super) fn read<'c>(self, cx: &'c Call<'_>, input: &mut dyn BufRead) -> io::Result<Result<Value<'c>>> {
        let mut wanted = match self {
            Self::Number => return Ok(Ok(read_number(input)?.map_or(Value::NIL, Value::from))),
            Self::Bytes(count) => count,
            Self::Line | Self::All => usize::MAX,
        };
        let mut text = Vec::new();
        loop {
            let available = input.fill_buf()?;
            if available.is_empty() {
                let found = !text.is_empty() || matches!(self, Self::All);
                return Ok(if found { cx.string(&text).map(Value::from) } else { Ok(Value::NIL) });
            }
            let newline = if matches!(self, Self::Line) { memchr::memchr(b'\n', available) } else { None };
            let piece = &available[..newline.unwrap_or(available.len().min(wanted))];
            if let Err(throw) = append(cx, &mut text, piece) {
                return Ok(Err(throw));
            }
            wanted -= piece.len();
            let used = piece.len() + usize::from(newline.is_some());
            input.consume(used);
            if newline.is_some() || wanted == 0 {
                return Ok(cx.string(&text).map(Value::from));
            }
        }
    }
}

/// Reads as `scanf` does: whatever could be the start of a numeral is used up.
fn read_number(input: &mut dyn BufRead) -> io::Result<Option<f64>> {
    let mut numeral = Vec::new();
    while let Some(&byte) = input.fill_buf()?.first() {
        if continues(&numeral, byte.to_ascii_lowercase()) && numeral.len() < MAX_NUMERAL_BYTES {
            numeral.push(byte.to_ascii_lowercase());
        } else if !numeral.is_empty() || !is_space(byte) {
            break;
        }
        input.consume(1);
    }
    Ok(parse_prefix(&numeral).map(|(number, _)| number))
}

/// Whether `byte` can follow the start of a numeral. Both are in lower case.
fn continues(numeral: &[u8], byte: u8) -> bool {
    let (_, body) = crate::number::split_sign(numeral);
    let spells = |word: &[u8]| word.starts_with(body) && word.get(body.len()) == Some(&byte);
    if spells(b"infinity") || spells(b"nan") || spells(b"0x") {
        return true;
    }
    let hexadecimal = body.starts_with(b"0x");
    let marker = if hexadecimal { b'p' } else { b'e' };
    match byte {
        _ if body.first().is_some_and(u8::is_ascii_alphabetic) => false,
        b'0'..=b'9' => true,
        b'+' | b'-' => numeral.last().is_none_or(|&last| last == marker),
        _ if body.contains(&marker) => false,
        b'.' => !body.contains(&b'.'),
        _ => (byte == marker && body.iter().any(u8::is_ascii_digit)) || (hexadecimal && byte.is_ascii_hexdigit()),
    }
}
