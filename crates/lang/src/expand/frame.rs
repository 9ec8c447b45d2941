//! An entry of the stack that the walk over a function's statements keeps.

use crate::report::Expansion;
use crate::syntax::{For, Statement};

/// A block being walked.
pub(super) struct Frame<'s> {
    pub(super) rest: std::slice::Iter<'s, Statement>,
    /// The label that its next label statement places.
    pub(super) next_label: u32,
    /// The height of the scopes before it, and before its parameters or its loop variable.
    pub(super) height: usize,
    pub(super) kind: FrameKind<'s>,
}

#[derive(Clone, Copy)]
pub(super) enum FrameKind<'s> {
    Plain,
    Round { of: &'s For, value: f64, last: f64, step: f64 },
    Macro { caller: Expansion, callers_floor: usize },
}
