//! Luau bytecode chunks of versions 1 to 14, as data.
//!
//! | To | Call |
//! |---|---|
//! | Turn bytes into a [`Chunk`] and back, byte for byte | [`read`], [`write()`] |
//! | Learn whether the VM can run a chunk without harm | [`verify`] |
//! | Move a chunk to another [`Version`], or make it smaller | [`convert`], [`strip`] |
//! | Generate code | [`Instruction`], [`CodeBuilder`], [`Lines::new`], [`Proto::stack_needed`] |
//! | Look into code | [`Proto::instructions`], [`Opcode`], [`FlowGraph`] |
//! | See what the bytes are spent on | [`measure`], [`annotate`] |
//!
//! The `lasm-lang` crate turns chunks into text and back.
//!
//! ```
//! use lasm_luau::{Chunk, Field, Instruction, Opcode, Proto, Version};
//!
//! // return 42
//! let mut main = Proto::default();
//! Instruction::new(Opcode::LoadN).with(Field::D, 42).append_to(&mut main.code);
//! Instruction::abc(Opcode::Return, 0, 2, 0).append_to(&mut main.code);
//! main.stack_size = main.stack_needed(Version::V6).try_into()?;
//! let mut chunk = Chunk::new(Version::V6);
//! chunk.protos.push(main);
//! assert_eq!(lasm_luau::verify(&chunk), []);
//!
//! let bytes = lasm_luau::write(&chunk)?;
//! assert_eq!(lasm_luau::read(&bytes)?, chunk);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod annotate;
mod builtins;
mod classes;
mod code;
mod constant;
mod convert;
mod flow;
mod frame;
mod identify;
mod instructions;
mod layout;
mod limits;
mod lines;
mod model;
mod observe;
mod operands;
mod read;
mod sizes;
mod string;
mod strip;
mod types;
mod verify;
mod version;
mod wire;
mod write;

pub use annotate::{Annotation, annotate};
pub use builtins::{builtin_id, builtin_path, builtin_paths};
pub use classes::write_with_current_classes;
pub use code::{Instruction, Instructions, predicted_slot};
pub use constant::{Class, Constant, Import};
pub use convert::{ConvertError, convert};
pub use flow::{Block, Edge, EdgeKind, FlowGraph};
pub use instructions::Opcode;
pub use lasm_base::{Diagnostic, Diagnostics, InstructionPlace, Location, Note, ReadError, Severity, Span, TextPlace};
pub use layout::{CodeBuilder, LaidOut, LayoutError};
pub use lines::Lines;
pub use model::{Chunk, DebugInfo, FeedbackSlot, Local, Proto, Spelling, UserdataName};
pub use observe::Section;
pub use operands::{Access, ConstantKind, Derived, Field, Operand, OperandKind};
pub use read::read;
pub use sizes::{FunctionSizes, Sizes, measure};
pub use string::StringRef;
pub use strip::{StripOptions, strip};
pub use types::{Type, TypeInfo, TypedRange, Types};
pub use verify::{Finding, Place, Related, Rule, verify, verify_with};
pub use version::{UnknownVersion, Version};
pub use write::{WriteError, write};

/// What `lasm-lang` needs in order to spell out the parts of unusual chunks. It is no promise, and any release may
/// change it.
#[doc(hidden)]
pub mod internals {
    pub use crate::lines::has_usual_blocks;
    pub use crate::read::{read_constant, read_types};
    pub use crate::write::{write_constant, write_types};
}
