//! The `string` library.

mod pattern;
mod position;
mod printf;
mod search;

use self::position::{absolute, slice};
use self::printf::{Conversion, write_quoted};
use super::buffer::{append, reserve};
use super::state::Slot;
use crate::native::{Call, Result};

/// More than any one item of `format` writes, long strings aside.
const ITEM_ROOM: usize = 512;

pub(super) fn open(cx: &Call<'_>) -> Result<()> {
    Slot::Patterns.fill(cx, search::Patterns::default())?;
    let library = cx.library(
        "string",
        &[
            ("byte", byte),
            ("char", char),
            ("dump", dump),
            ("find", search::find),
            ("format", format),
            ("gmatch", search::gmatch),
            ("gsub", search::gsub),
            ("len", |cx| cx.ret(cx.check_string(1)?.bytes().len())),
            ("lower", |cx| change(cx, <[u8]>::make_ascii_lowercase)),
            ("match", search::first_match),
            ("rep", rep),
            ("reverse", |cx| change(cx, <[u8]>::reverse)),
            ("sub", sub),
            ("upper", |cx| change(cx, <[u8]>::make_ascii_uppercase)),
        ],
    )?;
    cx.set_field(library, "gfind", cx.get_field(library, "gmatch"))?;
    let metatable = cx.new_table(0, 1)?;
    cx.set_field(metatable, "__index", library)?;
    cx.set_metatable(cx.string(b"")?, Some(metatable));
    Ok(())
}

fn sub(cx: &mut Call<'_>) -> Result<usize> {
    let text = cx.check_string(1)?.bytes();
    let (first, last) = (cx.check_integer(2)?, cx.opt_integer(3, -1)?);
    cx.ret(cx.string(slice(text, absolute(first, text.len()), absolute(last, text.len())))?)
}

fn byte(cx: &mut Call<'_>) -> Result<usize> {
    let text = cx.check_string(1)?.bytes();
    let first = absolute(cx.opt_integer(2, 1)?, text.len());
    let bytes = slice(text, first, absolute(cx.opt_integer(3, first as i64)?, text.len()));
    if !cx.has_room(bytes.len()) {
        return Err(cx.error("stack overflow (string slice too long)"));
    }
    for &byte in bytes {
        cx.push(i32::from(byte));
    }
    Ok(bytes.len())
}

fn char(cx: &mut Call<'_>) -> Result<usize> {
    let byte = |position| {
        u8::try_from(cx.check_integer(position)? as i32).map_err(|_| cx.arg_error(position, "invalid value"))
    };
    if cx.count() == 1 {
        return cx.ret(cx.string(&[byte(1)?])?);
    }
    cx.ret(cx.string(&(1..=cx.count()).map(byte).collect::<Result<Vec<u8>>>()?)?)
}

/// Returns a copy of the argument that `edit` has changed.
fn change(cx: &Call<'_>, edit: fn(&mut [u8])) -> Result<usize> {
    let mut text = Vec::new();
    append(cx, &mut text, cx.check_string(1)?.bytes())?;
    edit(&mut text);
    cx.ret(cx.string(&text)?)
}

fn rep(cx: &mut Call<'_>) -> Result<usize> {
    let unit = cx.check_string(1)?.bytes();
    let length = unit.len().saturating_mul(usize::try_from(cx.check_integer(2)?).unwrap_or(0));
    let mut text = Vec::new();
    reserve(cx, &mut text, length)?;
    text.extend_from_slice(&unit[..unit.len().min(length)]);
    while text.len() < length {
        text.extend_from_within(..text.len().min(length - text.len()));
    }
    cx.ret(cx.string(&text)?)
}

fn dump(cx: &mut Call<'_>) -> Result<usize> {
    let module = cx.module_of(cx.check_function(1)?).ok_or_else(|| cx.error("unable to dump given function"))?;
    cx.ret(cx.string(&crate::dump::write(&module))?)
}

fn format(cx: &mut Call<'_>) -> Result<usize> {
    let mut rest = cx.check_string(1)?.bytes();
    let mut out = Vec::with_capacity(ITEM_ROOM + 128);
    let mut position = 1;
    while let Some(percent) = rest.iter().position(|&byte| byte == b'%') {
        append(cx, &mut out, &rest[..percent])?;
        reserve(cx, &mut out, ITEM_ROOM)?;
        if let Some(after) = rest[percent..].strip_prefix(b"%%") {
            out.push(b'%');
            rest = after;
            continue;
        }
        position += 1;
        if position > cx.count() {
            return Err(cx.arg_error(position, "no value"));
        }
        let (conversion, after) = Conversion::parse(&rest[percent + 1..]).map_err(|message| cx.error(message))?;
        format_item(cx, &mut out, &conversion, position)?;
        rest = after;
    }
    append(cx, &mut out, rest)?;
    cx.ret(cx.string(&out)?)
}

fn format_item(cx: &Call<'_>, out: &mut Vec<u8>, conversion: &Conversion<'_>, position: usize) -> Result<()> {
    match conversion.letter {
        b'c' => conversion.write_byte(out, cx.check_number(position)?),
        b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => conversion.write_integer(out, cx.check_number(position)?),
        b'e' | b'E' | b'f' | b'g' | b'G' => conversion.write_float(out, cx.check_number(position)?),
        b'q' => {
            let text = cx.check_string(position)?.bytes();
            let escapes = text.iter().filter(|byte| b"\"\\\n\r\0".contains(byte)).count();
            reserve(cx, out, text.len() + 3 * escapes + 2)?;
            write_quoted(out, text);
        }
        b's' => {
            let text = cx.check_string(position)?.bytes();
            reserve(cx, out, text.len())?;
            conversion.write_string(out, text);
        }
        0 => return Err(cx.error("invalid option '%' to 'format'")),
        letter => return Err(cx.error([b"invalid option '%", &[letter][..], b"' to 'format'"].concat())),
    }
    Ok(())
}
