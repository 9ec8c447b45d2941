//! LASM, a macro assembly language for Luau bytecode of versions 1 to 14.
//!
//! [`assemble`] turns source into a chunk, and [`disassemble`] turns any chunk into source that gives the same bytes.
//! [`format()`] lays source out, [`highlight`] sorts it into classes for colouring, and a [`Listing`] gives the text of
//! single instructions. Chunks themselves are read, verified and converted by [`lasm_luau`].
//!
//! ```
//! let source = r#"
//!     function main()
//!         GETIMPORT R0, _G.print;
//!         LOADK R1, "Hello, " .. WHO;
//!         CALL R0, 1, 0;
//!         RETURN R0, 0;
//!     end
//! "#;
//! let mut options = lasm_lang::AssembleOptions::default();
//! options.defines.push(("WHO".into(), "'world'".into()));
//! let bytes = lasm_lang::assemble("hello.lasm", source, &options)?.bytes;
//!
//! let chunk = lasm_luau::read(&bytes)?;
//! assert!(lasm_lang::disassemble(&chunk).contains(r#"LOADK R1, "Hello, world";"#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod attributes;
mod conventions;
mod expand;
mod floats;
mod format;
mod highlight;
mod lex;
mod limits;
mod load;
mod lower;
mod options;
mod parse;
mod print;
mod probe;
mod report;
mod slots;
mod sources;
mod syntax;

pub use format::format;
pub use highlight::highlight;
pub use lasm_base::{Diagnostic, Diagnostics, Highlight, InstructionPlace, Location, Note, Severity, Span, TextPlace};
pub use lasm_luau::{Chunk, Version};
pub use lower::{Assembly, assemble};
pub use options::{AssembleOptions, Files, Link};
pub use print::{ListedInstruction, Listing, disassemble, disassemble_to};

/// What the language server and `lasm explain` need. It is no promise, and any release may change it. Nor are the two
/// hidden methods of [`Listing`], `outline` and `attributes`, which serve `lasm diff`.
#[doc(hidden)]
pub mod internals {
    pub use crate::analysis::{
        Analysis, Completion, Declaration, Description, File, Highlight, Kind, Place, Reference, Signature,
        describe_instruction,
    };
}
