//! Raising errors, and the wording of the machine's own.

use super::{Machine, Slot, Throw, Value};

impl Machine {
    pub(crate) fn throw(&mut self, value: Value) -> Throw {
        self.error = value;
        Throw::Error
    }

    pub(crate) fn throw_message(&mut self, message: &[u8]) -> Throw {
        match self.string(message) {
            Ok(message) => self.throw(message.into()),
            Err(throw) => throw,
        }
    }

    /// Makes sure that the machine holds the value of an error that is being caught.
    pub(crate) fn settle_error(&mut self, throw: Throw) {
        if throw == Throw::Memory {
            self.error = self.memory_message.into();
            self.heap.due = true;
        }
    }

    /// An error at the position of the function at `level` of the stack.
    #[cold]
    pub(crate) fn fail_at(&mut self, level: usize, message: &[u8]) -> Throw {
        let mut text = self.position(level);
        text.extend_from_slice(message);
        self.throw_message(&text)
    }

    /// An error in the running function.
    #[cold]
    pub(crate) fn fail(&mut self, message: &str) -> Throw {
        self.fail_at(0, message.as_bytes())
    }

    /// An attempt to do something to a value of the wrong type, which came from `slot` if that is known.
    #[cold]
    pub(super) fn type_error(&mut self, action: &str, value: Value, slot: Option<Slot>) -> Throw {
        let mut text = format!("attempt to {action} ").into_bytes();
        match slot.and_then(|slot| self.stack.current().describe(slot)) {
            Some(name) => {
                let type_name = value.type_name().as_bytes();
                text.extend([name.kind.as_bytes(), b" '", name.text(), b"' (a ", type_name, b" value)"].concat());
            }
            None => text.extend(format!("a {} value", value.type_name()).bytes()),
        }
        self.fail_at(0, &text)
    }

    #[cold]
    pub(super) fn order_error(&mut self, a: Value, b: Value) -> Throw {
        self.fail(&match (a.type_name(), b.type_name()) {
            (a, b) if a == b => format!("attempt to compare two {a} values"),
            (a, b) => format!("attempt to compare {a} with {b}"),
        })
    }
}
