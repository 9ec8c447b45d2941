//! The names that are bound inside a function.

use crate::syntax::Symbol;

/// What a name is looked up for. A label and a `let` can share a name, and the operand decides which is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Want {
    Anything,
    Label,
    NoLabel,
}

impl Want {
    /// What a value is looked up for if it is held to the type of this name.
    pub(crate) fn of_type(name: &str) -> Self {
        match name {
            "any" => Self::Anything,
            "label" => Self::Label,
            _ => Self::NoLabel,
        }
    }
}

struct Binding<T> {
    symbol: Symbol,
    value: T,
    /// The binding of the same name that this one hides.
    hidden: Option<u32>,
    /// Of this one and all that it hides, the innermost that may be a label, and that may be another value.
    label: Option<u32>,
    other: Option<u32>,
}

/// A stack of bindings, with a chain through those of each name.
pub(crate) struct Scopes<T> {
    bindings: Vec<Binding<T>>,
    innermost: Vec<Option<u32>>,
    /// Bindings below this belong to the callers of the current macro, which cannot see them.
    pub(super) floor: usize,
}

impl<T: Copy> Scopes<T> {
    pub(crate) fn new(symbols: usize) -> Self {
        Self { bindings: Vec::new(), innermost: vec![None; symbols], floor: 0 }
    }

    pub(crate) fn height(&self) -> usize {
        self.bindings.len()
    }

    /// Binds a name. If `is_label` is not known, it serves for either kind.
    pub(crate) fn bind(&mut self, symbol: Symbol, value: T, is_label: Option<bool>) {
        let this = Some(self.bindings.len() as u32);
        let hidden = std::mem::replace(&mut self.innermost[symbol.0 as usize], this);
        let outer = hidden.map(|index| &self.bindings[index as usize]);
        let label = if is_label == Some(false) { outer.and_then(|outer| outer.label) } else { this };
        let other = if is_label == Some(true) { outer.and_then(|outer| outer.other) } else { this };
        self.bindings.push(Binding { symbol, value, hidden, label, other });
    }

    pub(crate) fn unbind_to(&mut self, height: usize) {
        for binding in self.bindings.drain(height..).rev() {
            self.innermost[binding.symbol.0 as usize] = binding.hidden;
        }
    }

    /// Whether `symbol` was bound since the stack had this height.
    pub(crate) fn is_bound_above(&self, symbol: Symbol, height: usize) -> bool {
        self.innermost[symbol.0 as usize].is_some_and(|index| index as usize >= height)
    }

    /// The innermost binding of the wanted kind.
    #[inline]
    pub(crate) fn find(&self, symbol: Symbol, want: Want) -> Option<T> {
        let innermost = (*self.innermost.get(symbol.0 as usize)?)?;
        let index = match want {
            Want::Anything => innermost,
            Want::Label => self.bindings[innermost as usize].label?,
            Want::NoLabel => self.bindings[innermost as usize].other?,
        } as usize;
        (index >= self.floor).then(|| self.bindings[index].value)
    }

    pub(super) fn visible(&self) -> impl Iterator<Item = Symbol> {
        self.bindings[self.floor..].iter().map(|binding| binding.symbol)
    }

    pub(super) fn is_hidden_by_a_macro(&self, symbol: Symbol) -> bool {
        self.innermost
            .get(symbol.0 as usize)
            .is_some_and(|index| index.is_some_and(|index| (index as usize) < self.floor))
    }
}
