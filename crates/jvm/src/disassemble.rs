//! A class file to source text.

use lasm_base::ReadError;

use crate::limits::MAX_TEXT_BYTES;
use crate::print::{Mode, Printer};
use crate::read::{ReadClass, read};

/// Five times the size of a class is room for most texts. No more than this is reserved on that guess.
const MAX_RESERVED_BYTES: usize = 4 << 20;

/// How [`disassemble`] reads and prints.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DisassembleOptions {
    /// Prints every reference by its slot, so that the text assembles to the very same bytes.
    pub roundtrip: bool,
    /// Reads the code of versions below 45.3 only as Java 14 and later do, and never in the short layout.
    pub no_short_code: bool,
}

/// The text of one class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Disassembly {
    /// The class's name, unless it has none that is text. This may be any text, even `../x`.
    pub name: Option<String>,
    /// The source, all in ASCII.
    pub text: String,
}

/// Disassembles a class file. Whatever has no syntax of its own, or is malformed, is shown as raw bytes.
pub fn disassemble(bytes: &[u8], options: &DisassembleOptions) -> Result<Disassembly, ReadError> {
    let ReadClass { class, is_ambiguous } = read(bytes, !options.no_short_code)?;
    let mode = if options.roundtrip { Mode::Exact } else { Mode::Readable };
    let mut printer = Printer::new(&class, mode, MAX_TEXT_BYTES);
    printer.whole(is_ambiguous, (5 * bytes.len()).min(MAX_RESERVED_BYTES));
    Ok(Disassembly { name: class.name(), text: printer.take_lines()? })
}
