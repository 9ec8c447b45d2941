//! What the top level of a program declares.

use lasm_base::Span;
use lasm_luau::Chunk;

use super::value::Value;
use crate::report::Outcome;
use crate::syntax::{Binding, Expr, Name, Routine, TypeName};

/// A function that the program can name. Its id is its index among the expander's.
#[derive(Clone, Copy)]
pub(crate) struct Function<'s> {
    pub(crate) supplier: Supplier<'s>,
    /// Its name where it is declared.
    pub(crate) span: Span,
    /// Its slot, if its name pins one or an earlier pass found it.
    pub(crate) slot: Option<u32>,
    pub(super) pinned: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Supplier<'s> {
    Source {
        routine: &'s Routine,
        unit: usize,
    },
    Chunk {
        name: &'s str,
        chunk: &'s Chunk,
    },
    /// An `extern` that nothing supplies.
    Nobody,
}

/// A top-level name, other than a macro's.
pub(super) struct Global<'s> {
    pub(super) name: Name,
    /// The source, main or linked, that declares it.
    pub(super) unit: usize,
    pub(super) state: State<'s>,
}

/// How far the working out of its value has got.
#[derive(Clone, Copy)]
pub(super) enum State<'s> {
    Waiting(Definition<'s>),
    Busy,
    Done(Outcome<Value>),
}

#[derive(Clone, Copy)]
pub(super) enum Definition<'s> {
    Let(&'s Expr, Option<TypeName>),
    Const(&'s Binding),
    String(&'s Expr, Option<u32>),
}
