//! Luau bytecode chunks of versions 1 to 14, as data.
//!
//! [`read`] turns bytes into a [`Chunk`] and [`write()`] turns it back. Whatever reads comes back byte for byte.
//!
//! ```
//! use lasm_luau::{Chunk, Instruction, Opcode, Proto, Version};
//!
//! let mut main = Proto::default();
//! Instruction::abc(Opcode::Return, 0, 1, 0).append_to(&mut main.code);
//! let mut chunk = Chunk::new(Version::V6);
//! chunk.protos.push(main);
//!
//! let bytes = lasm_luau::write(&chunk)?;
//! let again = lasm_luau::read(&bytes)?;
//! assert_eq!(again, chunk);
//! assert_eq!(again.protos[0].instructions(again.version).next().unwrap().1.unwrap().op, Opcode::Return);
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
pub use lasm_base::ReadError;
pub use layout::{CodeBuilder, LaidOut};
pub use lines::Lines;
pub use model::{Chunk, DebugInfo, FeedbackSlot, Local, Proto, Spelling, StringRef, UserdataName};
pub use observe::Section;
pub use operands::{Access, ConstantKind, Derived, Field, Operand, OperandKind};
pub use read::{read, read_constant, read_types};
pub use sizes::{FunctionSizes, Sizes, measure};
pub use strip::{StripOptions, strip};
pub use types::{Type, TypeInfo, TypedRange, Types};
pub use verify::{Finding, Place, Related, Rule, verify, verify_with};
pub use version::Version;
pub use write::{WriteError, write, write_constant, write_types};
