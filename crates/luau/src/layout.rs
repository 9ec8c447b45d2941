//! Placing instructions: from jumps that name an instruction to jumps that count words.

use std::fmt;

use crate::code::Instruction;
use crate::instructions::Opcode;
use crate::operands::OperandKind;

/// Widening one jump can push another out of reach. After this many rounds, all that could be pushed are widened at once.
const MAX_EXACT_ROUNDS: usize = 8;
/// The most that widening can multiply a distance by.
const MAX_GROWTH: i64 = 3;

/// Collects instructions, then lays them out. A jump that does not reach is sent through a `JUMPX`.
///
/// ```
/// use lasm_luau::{CodeBuilder, Instruction, Opcode};
///
/// let mut builder = CodeBuilder::default();
/// builder.push_jump(Instruction::new(Opcode::Jump), 40_001);
/// (0..40_000).for_each(|_| builder.push(Instruction::new(Opcode::Nop)));
/// assert_eq!(builder.finish().unwrap().code[0], 40_000 << 8 | u32::from(Opcode::JumpX.number()));
/// ```
#[derive(Clone, Debug, Default)]
pub struct CodeBuilder {
    words: Vec<u32>,
    starts: Vec<u32>,
    jumps: Vec<Jump>,
}

/// Code that is laid out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LaidOut {
    /// The words.
    pub code: Vec<u32>,
    /// The first word of each instruction that was pushed, and then the length of the code.
    pub starts: Vec<u32>,
}

/// Why code cannot be laid out: some jumps cannot be made to reach their targets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LayoutError(Vec<usize>);

impl LayoutError {
    /// The index of each of those jumps among the instructions that were pushed, in order.
    pub fn jumps(&self) -> &[usize] {
        &self.0
    }
}

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the instructions {:?} cannot reach their targets", self.0)
    }
}

impl std::error::Error for LayoutError {}

#[derive(Clone, Debug)]
struct Jump {
    instruction: Instruction,
    index: usize,
    target: usize,
    wide: bool,
}

impl CodeBuilder {
    /// A builder with room for so many instructions.
    ///
    /// # Panics
    ///
    /// As [`Vec::with_capacity`] does, if no memory could hold that many.
    pub fn with_capacity(instructions: usize) -> Self {
        Self {
            words: Vec::with_capacity(2 * instructions),
            starts: Vec::with_capacity(instructions + 1),
            jumps: Vec::new(),
        }
    }

    /// Adds an instruction as it is.
    #[inline]
    pub fn push(&mut self, instruction: Instruction) {
        self.starts.push(self.words.len() as u32);
        instruction.append_to(&mut self.words);
    }

    /// Adds a word, which counts as an instruction.
    pub fn push_word(&mut self, word: u32) {
        self.starts.push(self.words.len() as u32);
        self.words.push(word);
    }

    /// Adds an instruction whose [target](Instruction::target) is the instruction with index `target`, or the end.
    pub fn push_jump(&mut self, instruction: Instruction, target: usize) {
        self.jumps.push(Jump { instruction, index: self.starts.len(), target, wide: false });
        self.push(instruction);
    }

    /// Lays the code out. Only a fast call too far from its `CALL`, a jump beyond what `JUMPX` reaches, or one to no
    /// instruction makes that fail.
    pub fn finish(mut self) -> Result<LaidOut, LayoutError> {
        self.starts.push(self.words.len() as u32);
        let starts = self.widen();
        let mut code = Vec::with_capacity(starts[starts.len() - 1] as usize);
        let (mut copied, mut too_far) = (0, Vec::new());
        for jump in &self.jumps {
            code.extend(&self.words[copied..self.starts[jump.index] as usize]);
            copied = self.starts[jump.index + 1] as usize;
            if starts.get(jump.target).and_then(|&target| jump.write(&mut code, target as usize)).is_none() {
                too_far.push(jump.index);
                code.resize(starts[jump.index + 1] as usize, 0);
            }
        }
        code.extend(&self.words[copied..]);
        if too_far.is_empty() { Ok(LaidOut { code, starts }) } else { Err(LayoutError(too_far)) }
    }

    /// Decides which jumps are wide, and gives the start of each instruction then.
    fn widen(&mut self) -> Vec<u32> {
        let mut starts = self.starts.clone();
        for round in 0.. {
            let growth = if round < MAX_EXACT_ROUNDS { 1 } else { MAX_GROWTH };
            let mut widened = false;
            for jump in self.jumps.iter_mut().filter(|jump| !jump.wide) {
                jump.wide = jump.needs_widening(&starts, growth);
                widened |= jump.wide;
            }
            if widened {
                self.shift(&mut starts);
            }
            if !widened || growth > 1 {
                break;
            }
        }
        starts
    }

    /// Moves each start past the words that the wide jumps before it add.
    fn shift(&self, starts: &mut [u32]) {
        let mut wide = self.jumps.iter().filter(|jump| jump.wide).peekable();
        let mut added = 0;
        for (index, (start, narrow)) in starts.iter_mut().zip(&self.starts).enumerate() {
            *start = narrow + added;
            added += wide.next_if(|jump| jump.index == index).map_or(0, Jump::added_words);
        }
    }
}

impl Jump {
    fn needs_widening(&self, starts: &[u32], growth: i64) -> bool {
        let (Some(operand), Some(&target)) = (self.instruction.op.jump_operand(), starts.get(self.target)) else {
            return false;
        };
        let offset = (i64::from(target) - i64::from(starts[self.index])) * growth - 1;
        operand.kind == OperandKind::Label
            && self.instruction.op != Opcode::JumpX
            && !operand.field.range().contains(&offset)
    }

    fn added_words(&self) -> u32 {
        match self.instruction.op {
            Opcode::Jump | Opcode::JumpBack => 0,
            Opcode::LoadB => 1,
            _ => 2,
        }
    }

    fn write(&self, code: &mut Vec<u32>, target: usize) -> Option<()> {
        let pc = code.len();
        let mut put = |instruction: Instruction, target: usize| {
            instruction.aimed_at(code.len(), target).map(|aimed| aimed.append_to(code))
        };
        let far = Instruction::new(Opcode::JumpX);
        match self.instruction.op {
            _ if !self.wide => put(self.instruction, target),
            Opcode::Jump | Opcode::JumpBack => put(far, target),
            Opcode::LoadB => put(self.instruction, pc + 1).and_then(|()| put(far, target)),
            // As Luau's compiler does it: hop over a JUMPX that the instruction jumps back to.
            _ => {
                put(Instruction::new(Opcode::Jump), pc + 2)?;
                put(far, target)?;
                put(self.instruction, pc + 1)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::version::Version;

    /// Where control ends up when the jump laid out from `pc` on is taken.
    fn destination(code: &[u32], mut pc: usize, end: usize) -> usize {
        let start = pc;
        while (start..end).contains(&pc) {
            pc = Instruction::decode(code, pc, Version::V6).unwrap().target(pc).unwrap() as usize;
        }
        pc
    }

    #[test]
    fn a_long_cascade_of_widenings_ends_with_every_jump_on_target() {
        // Each jump just reaches, until the one after it is widened.
        let (jumps, reach) = (40, 32_768);
        let target =
            |index: usize| if index == jumps - 1 { 2 * reach } else { index + reach - 2 * (jumps - 2 - index) };
        let mut builder = CodeBuilder::default();
        (0..jumps).for_each(|index| builder.push_jump(Instruction::new(Opcode::JumpIf), target(index)));
        (0..2 * reach).for_each(|_| builder.push(Instruction::new(Opcode::Nop)));
        let LaidOut { code, starts } = builder.finish().unwrap();
        for index in 0..jumps {
            let reached = destination(&code, starts[index] as usize, starts[index + 1] as usize);
            assert_eq!(reached, starts[target(index)] as usize);
        }
    }

    #[test]
    fn a_fast_call_is_never_widened() {
        let mut builder = CodeBuilder::default();
        builder.push_jump(Instruction::new(Opcode::FastCall), 300);
        (0..300).for_each(|_| builder.push(Instruction::new(Opcode::Nop)));
        assert_eq!(builder.finish().unwrap_err().jumps(), [0]);
    }
}
