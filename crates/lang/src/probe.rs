//! A way to ask the assembler which values one name or expression takes, for an editor to show.

use std::cell::RefCell;

use lasm_base::Span;

use crate::limits::{MAX_HOVER_LOOKS, MAX_HOVER_VALUES};

pub(crate) struct Probe {
    /// A name where it is declared, or an expression with an operator.
    pub(crate) span: Span,
    seen: RefCell<Seen>,
}

#[derive(Default)]
pub(crate) struct Seen {
    /// In LASM's spelling, each once.
    pub(crate) values: Vec<String>,
    /// Whether there are, or may be, more.
    pub(crate) is_partial: bool,
    looks: usize,
}

impl Probe {
    pub(crate) fn new(span: Span) -> Self {
        Self { span, seen: RefCell::default() }
    }

    pub(crate) fn record(&self, spell: impl FnOnce() -> String) {
        let seen = &mut *self.seen.borrow_mut();
        seen.looks += 1;
        seen.is_partial |= seen.looks > MAX_HOVER_LOOKS;
        match (!seen.is_partial).then(spell).filter(|value| !seen.values.contains(value)) {
            Some(value) if seen.values.len() < MAX_HOVER_VALUES => seen.values.push(value),
            Some(_) => seen.is_partial = true,
            None => {}
        }
    }

    /// What was recorded since the last call.
    pub(crate) fn take(&self) -> Seen {
        self.seen.take()
    }
}
