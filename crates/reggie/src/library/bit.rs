//! The `bit` module: LuaJIT's operations on 32-bit integers.

use crate::native::{Call, Result};
use crate::runtime::Builtin;

/// The module's loader, for `package.preload`.
pub(super) fn load(cx: &mut Call<'_>) -> Result<usize> {
    cx.ret(cx.library(
        "bit",
        &[
            ("arshift", |cx| shift(cx, i32::wrapping_shr)),
            ("band", |cx| fold(cx, |left, right| left & right)),
            ("bnot", |cx| cx.ret(!bits(cx, 1)?)),
            ("bor", |cx| fold(cx, |left, right| left | right)),
            ("bswap", |cx| cx.ret(bits(cx, 1)?.swap_bytes())),
            ("bxor", |cx| fold(cx, |left, right| left ^ right)),
            ("lshift", |cx| shift(cx, i32::wrapping_shl)),
            ("rol", |cx| shift(cx, i32::rotate_left)),
            ("ror", |cx| shift(cx, i32::rotate_right)),
            ("rshift", |cx| shift(cx, |value, count| (value as u32).wrapping_shr(count) as i32)),
            ("tobit", |cx| cx.ret(bits(cx, 1)?)),
            ("tohex", tohex),
        ],
    )?)
}

#[inline]
fn bits(cx: &Call<'_>, position: usize) -> Result<i32> {
    cx.check_number(position).map(Builtin::low_bits)
}

#[inline]
fn fold(cx: &Call<'_>, combine: impl Fn(i32, i32) -> i32) -> Result<usize> {
    cx.ret((2..=cx.count()).try_fold(bits(cx, 1)?, |left, position| Ok(combine(left, bits(cx, position)?)))?)
}

#[inline]
fn shift(cx: &Call<'_>, apply: impl Fn(i32, u32) -> i32) -> Result<usize> {
    cx.ret(apply(bits(cx, 1)?, bits(cx, 2)? as u32))
}

fn tohex(cx: &mut Call<'_>) -> Result<usize> {
    let value = bits(cx, 1)?;
    let digits = if cx.arg(2).is_nil() { 8 } else { bits(cx, 2)? };
    let text = if digits < 0 { format!("{value:08X}") } else { format!("{value:08x}") };
    cx.ret(cx.string(&text.as_bytes()[8 - digits.unsigned_abs().min(8) as usize..])?)
}
