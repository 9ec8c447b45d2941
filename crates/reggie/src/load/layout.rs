//! Where a function's local registers lie in its frame.

use crate::instructions::{Opcode, Type};
use crate::model::{Function, Register, Signature};
use crate::runtime::Slot;

pub(super) struct Layout {
    /// The slot of register 0 of each type. That of LD0 is always 0, where `const_C` expects it.
    offsets: [Slot; Type::ALL.len()],
    /// The first slot that holds no local register.
    pub(super) locals_end: Slot,
    /// The first slot beyond any call window of a packed function.
    pub(super) windows_end: Slot,
}

impl Layout {
    pub(super) fn of(function: &Function, functions: &[Function], signatures: &[Signature]) -> Self {
        let mut counts = [0; Type::ALL.len()];
        let (mut trimmed, mut values) = (0, usize::from(function.parameters));
        let mut include = |ty: Type, end: usize| counts[ty as usize] = end.max(counts[ty as usize]);
        for instruction in &function.code {
            let first = instruction.register.map(|register| (instruction.ty, register));
            for (ty, register) in first.into_iter().chain(instruction.second_register()) {
                match register {
                    Register::Local(number) => include(ty, usize::from(number) + instruction.span()),
                    Register::Argument(number) => values = values.max(usize::from(number) + 1),
                }
            }
            match instruction.opcode {
                Opcode::ForPrepare => include(Type::F, usize::from(instruction.number()) + instruction.span()),
                Opcode::Trim => trimmed = trimmed.max(instruction.index()),
                Opcode::ConstFunction => {
                    functions[instruction.index()]
                        .captured_locals()
                        .for_each(|number| include(Type::D, usize::from(number) + 1));
                }
                Opcode::TypedCall | Opcode::TypedNativeCall => {
                    values = values.max(signatures[instruction.index()].width())
                }
                _ => {}
            }
        }
        function.variables.iter().for_each(|variable| include(variable.ty, usize::from(variable.number) + 1));
        values = values.max(function.signature.map_or(0, |index| signatures[index as usize].width()));

        let (mut offsets, mut end) = ([0; Type::ALL.len()], 0);
        for (offset, count) in offsets.iter_mut().zip(counts) {
            *offset = if function.packed { 0 } else { end as Slot };
            end = end.max(usize::from(*offset) + count);
        }
        Self { offsets, locals_end: end as Slot, windows_end: end.max(trimmed + 1 + values) as Slot }
    }

    pub(super) fn local(&self, ty: Type, number: u16) -> Slot {
        self.offsets[ty as usize] + number
    }
}
