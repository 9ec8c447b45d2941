//! Building strings whose size a script controls.

use crate::native::{Call, Result, Value};
use crate::number::write_number;

/// Makes room for `more` bytes, or raises Lua's memory error.
#[inline]
pub(super) fn reserve(cx: &Call<'_>, buffer: &mut Vec<u8>, more: usize) -> Result<()> {
    if buffer.capacity() - buffer.len() < more {
        cx.check_memory(buffer.len().saturating_add(more))?;
        buffer.try_reserve(more.max(64)).map_err(|_| cx.memory_error())?;
    }
    Ok(())
}

#[inline]
pub(super) fn append(cx: &Call<'_>, buffer: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
    reserve(cx, buffer, bytes.len())?;
    buffer.extend_from_slice(bytes);
    Ok(())
}

/// Appends a string or a number, and says whether `value` was one.
#[inline]
pub(super) fn append_value(cx: &Call<'_>, buffer: &mut Vec<u8>, value: Value<'_>) -> Result<bool> {
    if let Some(string) = value.as_string() {
        append(cx, buffer, string.bytes())?;
    } else if let Some(number) = value.as_number() {
        reserve(cx, buffer, 24)?;
        write_number(buffer, number);
    } else {
        return Ok(false);
    }
    Ok(true)
}
