//! What code needs of its function: how many registers, and how many upvalues.

use crate::code::Instruction;
use crate::constant::Constant;
use crate::instructions::Opcode;
use crate::model::{Chunk, Proto};
use crate::operands::OperandKind;
use crate::version::Version;

impl Instruction {
    /// The capture kind that copies a register.
    pub const CAPTURE_VALUE: u8 = 0;
    /// The capture kind that shares a register.
    pub const CAPTURE_REFERENCE: u8 = 1;
    /// The capture kind that passes on an upvalue.
    pub const CAPTURE_UPVALUE: u8 = 2;

    /// The smallest stack size with which every VM for `version` stays inside the frame.
    #[inline(always)]
    pub fn stack_needed(self, version: Version) -> u64 {
        let Some(mask) = self.op.register_bits() else { return self.stack_needed_by_rule(version) };
        let [_, a, b, c] = (self.word & mask).to_le_bytes();
        u64::from(a.max(b).max(c)) + u64::from(mask != 0)
    }

    #[inline(always)]
    fn stack_needed_by_rule(self, version: Version) -> u64 {
        let (a, b, c) = (u64::from(self.a()), u64::from(self.b()), u64::from(self.c()));
        // A loop calls its iterator above its three registers. Early VMs build the whole call inside the frame.
        let generic_loop = |variables: u64| a + 3 + variables.max(if version == Version::V1 { 3 } else { 2 });
        match self.op {
            Opcode::Call | Opcode::CallFb => a + b.max(c.saturating_sub(1)).max(1),
            Opcode::Return => a + b.saturating_sub(1),
            Opcode::GetVarargs => a + b.saturating_sub(1).max(1),
            Opcode::SetList => (a + 1).max(b + c.saturating_sub(1)),
            Opcode::NameCall | Opcode::NameCallUdata => (a + 2).max(b + 1),
            Opcode::ForNPrep | Opcode::ForNLoop => a + 3,
            Opcode::ForGLoop if version == Version::V1 => generic_loop(self.aux.into()),
            Opcode::ForGLoop => generic_loop(u64::from(self.aux & 0xFF)),
            Opcode::ForGPrep
            | Opcode::ForGPrepNext
            | Opcode::ForGPrepInext
            | Opcode::ForGLoopNext
            | Opcode::ForGLoopInext => generic_loop(2),
            Opcode::Capture if self.a() == Self::CAPTURE_UPVALUE => 0,
            Opcode::Capture => b + 1,
            op => {
                let registers = op.operands().iter().filter(|operand| matches!(operand.kind, OperandKind::Register(_)));
                registers.map(|operand| self.get(operand.field) as u64 + 1).max().unwrap_or(0)
            }
        }
    }

    /// The upvalue of the running function that it uses.
    #[inline]
    pub(crate) fn upvalue(self) -> Option<u8> {
        match self.op {
            Opcode::GetUpval | Opcode::SetUpval => Some(self.b()),
            Opcode::Capture if self.a() == Self::CAPTURE_UPVALUE => Some(self.b()),
            _ => None,
        }
    }
}

impl Proto {
    /// The smallest stack size that holds the parameters and every register that the code uses. It may exceed 255.
    pub fn stack_needed(&self, version: Version) -> u64 {
        let needs = self.instructions(version).filter_map(|(_, instruction)| Some(instruction?.stack_needed(version)));
        needs.fold(self.parameters.into(), u64::max)
    }

    /// The index of the function of which `instruction` makes a closure, if it makes one.
    #[inline]
    pub fn closure_made_by(&self, instruction: Instruction) -> Option<u32> {
        match instruction.op {
            Opcode::NewClosure => self.children.get(usize::try_from(instruction.d()).ok()?).copied(),
            Opcode::DupClosure => match self.constant(instruction.d().into())? {
                Constant::Closure(index) => Some(*index),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Chunk {
    /// For each function, the fewest upvalues that cover those it uses and those that any closure of it is given.
    pub fn upvalues_needed(&self) -> Vec<u32> {
        let mut needed = vec![0; self.protos.len()];
        for (index, proto) in self.protos.iter().enumerate() {
            let (mut closure, mut captures) = (None, 0);
            for (_, instruction) in proto.instructions(self.version) {
                if let Some(upvalue) = instruction.and_then(Instruction::upvalue) {
                    needed[index] = needed[index].max(u32::from(upvalue) + 1);
                }
                if instruction.is_some_and(|instruction| instruction.op == Opcode::Capture) {
                    captures += 1;
                    if let Some(count) = closure.and_then(|closure| needed.get_mut(closure as usize)) {
                        *count = captures.max(*count);
                    }
                } else {
                    (closure, captures) = (instruction.and_then(|instruction| proto.closure_made_by(instruction)), 0);
                }
            }
        }
        needed
    }
}
