//! The disassembler. Its text is readable, can be edited, and assembles to the very same bytes.
//!
//! It follows what the assembler will work out from the text so far, and states only where the chunk differs.

mod attributes;
mod body;
mod constants;
mod header;
mod instruction;
mod listing;
pub(crate) mod literals;
mod names;
mod printer;
mod repeats;
mod stretches;
mod strings;
mod survey;

use std::convert::Infallible;
use std::io;

use lasm_luau::Chunk;

use printer::Printer;

pub use listing::{ListedInstruction, Listing};

/// How much text is gathered for one write.
const BUFFER_BYTES: usize = 1 << 16;

/// Disassembles a chunk. For any chunk that [`lasm_luau::read`] gives, sound or not, the text assembles to its bytes.
///
/// ```
/// let options = lasm_lang::AssembleOptions::default();
/// let first = lasm_lang::assemble("a.lasm", "function main() LOADK R0, 'hi'; RETURN R0, 1; end", &options)?;
///
/// let text = lasm_lang::disassemble(&first.chunk);
/// assert!(text.contains("    LOADK R0, \"hi\";\n"));
/// assert_eq!(lasm_lang::assemble("b.lasm", text, &options)?.bytes, first.bytes);
/// # Ok::<(), lasm_lang::Diagnostics>(())
/// ```
pub fn disassemble(chunk: &Chunk) -> String {
    let mut text = String::new();
    let Ok(()) = Printer::new(chunk).chunk(&mut text, |_| Ok::<_, Infallible>(()));
    text
}

/// Like [`disassemble`], but hands the text to `out` as it is made.
pub fn disassemble_to<W: io::Write + ?Sized>(chunk: &Chunk, out: &mut W) -> io::Result<()> {
    let mut text = String::with_capacity(2 * BUFFER_BYTES);
    Printer::new(chunk).chunk(&mut text, |text| {
        if text.len() >= BUFFER_BYTES {
            out.write_all(text.as_bytes())?;
            text.clear();
        }
        io::Result::Ok(())
    })?;
    out.write_all(text.as_bytes())
}
