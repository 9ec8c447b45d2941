//! The bounds past which code stays with the interpreter.

/// The most ops in a unit, inlined ones included. Cranelift's time grows faster than their number.
pub(crate) const MAX_OPS: usize = 2500;
/// How often the translation of a unit may start over.
pub(crate) const MAX_WALKS: usize = 24;
