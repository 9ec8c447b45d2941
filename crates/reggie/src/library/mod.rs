//! The standard library.

pub(crate) mod base;
pub(crate) mod coroutine;
pub(crate) mod debug;

use std::io::Write;

use crate::native::{Call, Result};

pub(crate) fn write_stdout(_: &Call<'_>, bytes: &[u8]) -> Result<()> {
    let _ = std::io::stdout().write_all(bytes);
    Ok(())
}
