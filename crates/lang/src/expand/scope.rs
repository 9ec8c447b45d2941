//! The names that are bound inside a function.

use super::value::Value;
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
}

/// A stack of bindings, with a chain through those of each name. The expander's values are `None` where working them
/// out failed.
pub(crate) struct Scopes<T = Option<Value>> {
    bindings: Vec<Binding<T>>,
    innermost: Vec<Option<u32>>,
    /// Bindings below this belong to the callers of the current macro, which cannot see them.
    pub(super) floor: usize,
}

impl Scopes {
    /// The innermost binding of the wanted kind.
    #[inline]
    pub(super) fn find(&self, symbol: Symbol, want: Want) -> Option<Option<Value>> {
        self.find_by(symbol, want, |value| value.map(|value| matches!(value, Value::Label(_))))
    }
}

impl<T: Copy> Scopes<T> {
    pub(crate) fn new(symbols: usize) -> Self {
        Self { bindings: Vec::new(), innermost: vec![None; symbols], floor: 0 }
    }

    pub(crate) fn height(&self) -> usize {
        self.bindings.len()
    }

    pub(crate) fn bind(&mut self, symbol: Symbol, value: T) {
        let hidden = self.innermost[symbol.0 as usize].replace(self.bindings.len() as u32);
        self.bindings.push(Binding { symbol, value, hidden });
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

    /// The innermost binding of the wanted kind. One for which `is_label` has no answer is of either.
    #[inline]
    pub(crate) fn find_by(&self, symbol: Symbol, want: Want, is_label: impl Fn(T) -> Option<bool>) -> Option<T> {
        let mut next = *self.innermost.get(symbol.0 as usize)?;
        while let Some(binding) =
            next.filter(|&index| index as usize >= self.floor).map(|index| &self.bindings[index as usize])
        {
            if want == Want::Anything || is_label(binding.value).is_none_or(|label| label == (want == Want::Label)) {
                return Some(binding.value);
            }
            next = binding.hidden;
        }
        None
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
