//! The types of the locals and the stack at one place in code.

use std::rc::Rc;

use super::types::Type;

#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    /// Those past the end are `Top`. Most blocks change none, and so share them.
    pub(crate) locals: Rc<Vec<Type>>,
    stack: Vec<Type>,
    stack_words: usize,
    /// Whether this is a constructor that has yet to call another.
    pub(crate) is_constructing: bool,
}

impl State {
    /// The state that a frame describes, where a long or double is one entry of `locals`.
    pub(crate) fn of_frame(locals: &[Type], stack: &[Type]) -> Self {
        Self {
            locals: Rc::new(by_words(locals).collect()),
            stack: stack.to_vec(),
            stack_words: stack.iter().map(|value| value.words()).sum(),
            is_constructing: locals.contains(&Type::UninitializedThis),
        }
    }

    /// The locals as a frame lists them.
    pub(crate) fn frame_locals(&self) -> Vec<Type> {
        let used = self.locals.iter().rposition(|&local| local != Type::Top).map_or(0, |last| last + 1);
        let is_second_half = |index: usize| index > 0 && self.locals[index - 1].words() == 2;
        (0..used).filter(|&index| !is_second_half(index)).map(|index| self.locals[index]).collect()
    }

    /// The state in which a handler starts if `exception` is thrown now.
    pub(crate) fn catching(&self, exception: Type) -> Self {
        Self { locals: self.locals.clone(), stack: vec![exception], stack_words: 1, ..*self }
    }

    pub(crate) fn size(&self) -> usize {
        self.locals.len() + self.stack.len()
    }

    pub(crate) fn stack(&self) -> &[Type] {
        &self.stack
    }

    /// The stack, for changes that keep the size of each value.
    pub(crate) fn stack_mut(&mut self) -> &mut [Type] {
        &mut self.stack
    }

    pub(crate) fn stack_words(&self) -> usize {
        self.stack_words
    }

    pub(crate) fn push(&mut self, value: Type) {
        self.stack.push(value);
        self.stack_words += value.words();
    }

    pub(crate) fn pop(&mut self) -> Option<Type> {
        self.stack.pop().inspect(|value| self.stack_words -= value.words())
    }

    pub(crate) fn local(&self, index: usize) -> Type {
        self.locals.get(index).copied().unwrap_or(Type::Top)
    }

    pub(crate) fn set_local(&mut self, index: usize, value: Type) {
        if self.local(index) == value {
            return;
        }
        let locals = Rc::make_mut(&mut self.locals);
        locals.resize(locals.len().max(index + value.words()), Type::Top);
        if index > 0 && locals[index - 1].words() == 2 {
            locals[index - 1] = Type::Top;
        }
        locals[index..index + value.words()].fill(Type::Top);
        locals[index] = value;
    }

    /// Gives every copy of `old` the type `new`. Both take one word.
    pub(crate) fn replace(&mut self, old: Type, new: Type) {
        let replace =
            |values: &mut [Type]| values.iter_mut().filter(|value| **value == old).for_each(|value| *value = new);
        if self.locals.contains(&old) {
            replace(Rc::make_mut(&mut self.locals).as_mut_slice());
        }
        replace(&mut self.stack);
    }
}

/// `values` with a `Top` after each long or double.
pub(crate) fn by_words(values: &[Type]) -> impl Iterator<Item = Type> {
    values.iter().flat_map(|&value| [value, Type::Top].into_iter().take(value.words()))
}
