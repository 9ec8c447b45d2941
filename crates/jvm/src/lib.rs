//! An assembler, disassembler and verifier for JVM class files, in Krakatau's syntax.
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
mod symbols;
mod verify;
mod write;

pub use assemble::{AssembleOptions, Assembly, ClassFile, assemble, declared_classes};
pub use disassemble::{DisassembleOptions, Disassembly, disassemble};
pub use flow::{Block, Edge, EdgeKind};
pub use hierarchy::{ClassHeader, Hierarchy};
pub use highlight::highlight;
pub use instructions::Opcode;
pub use outline::{
    FrameOutline, HandlerOutline, InstructionOutline, MethodOutline, MethodSummary, Outline, Summary, outline,
    summarize,
};
pub use verify::verify;
