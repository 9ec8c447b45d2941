//! An assembler, disassembler and verifier for JVM class files, in Krakatau's syntax.
//!
//! | To | Call |
//! |---|---|
//! | Make class files from text, with computed frames if you wish | [`assemble`] |
//! | Make text from a class file | [`disassemble`] |
//! | Find what a JVM would refuse | [`verify`] |
//! | Tell those about other classes | [`Hierarchy`], [`ClassHeader::read`], [`declared_classes`] |
//! | List, draw or compare methods | [`summarize`], [`outline`] |
//! | Colour text, or look an instruction up | [`highlight`], [`Opcode`] |
//!
//! Nothing here opens a file or prints, and bad input gives an error, never a panic.
//!
//! ```
//! use lasm_jvm::{AssembleOptions, DisassembleOptions, assemble, disassemble, verify};
//!
//! let text = "
//! .version 52 0
//! .class public Maths
//! .super java/lang/Object
//! .method public static sign : (I)I
//!     .code
//!         iload_0
//!         iflt Lnegative
//!         iconst_1
//!         ireturn
//! Lnegative:
//!         iconst_m1
//!         ireturn
//!     .end code
//! .end method
//! .end class
//! ";
//! let mut options = AssembleOptions::default();
//! options.frames = true;
//! let assembly = assemble("Maths.j", text, &options)?;
//! let bytes = &assembly.classes[0].bytes;
//! assert!(verify(bytes, &()).is_empty());
//!
//! let listing = disassemble(bytes, &DisassembleOptions::default())?.text;
//! assert!(listing.contains(".code stack 1 locals 1") && listing.contains(".stack same"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assemble;
mod attributes;
mod dead_code;
mod descriptor;
mod disassemble;
mod flags;
mod flow;
mod frames;
mod hierarchy;
mod highlight;
mod instructions;
mod lex;
mod limits;
mod literal;
mod lower;
mod model;
mod mutf8;
mod outline;
mod parse;
mod pool;
mod print;
mod read;
mod report;
mod slots;
mod summary;
mod symbols;
mod verify;
mod write;

pub use assemble::{AssembleOptions, Assembly, ClassFile, assemble, declared_classes};
pub use disassemble::{DisassembleOptions, Disassembly, disassemble};
pub use flow::{Block, Edge, EdgeKind};
pub use hierarchy::{ClassHeader, Hierarchy};
pub use highlight::highlight;
pub use instructions::Opcode;
pub use lasm_base::{
    Diagnostic, Diagnostics, Highlight, InstructionPlace, Location, Note, ReadError, Severity, Span, TextPlace,
};
pub use outline::{FrameOutline, HandlerOutline, InstructionOutline, MethodOutline, Outline, outline};
pub use summary::{MethodSummary, Summary, summarize};
pub use verify::verify;
