//! Instructions as they stand in a function's code.

use crate::instructions::{Opcode, Opcodes};
use crate::operands::{Field, OperandKind};
use crate::version::Version;

/// One instruction: its kind, and its bits exactly as they are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// The kind.
    pub op: Opcode,
    /// The first word.
    pub word: u32,
    /// The AUX word, or 0 for a kind that has none.
    pub aux: u32,
}

impl Instruction {
    /// An instruction whose operands are all 0.
    #[inline]
    pub fn new(op: Opcode) -> Self {
        Self { op, word: op.number().into(), aux: 0 }
    }

    /// An instruction with these three bytes.
    #[inline]
    pub fn abc(op: Opcode, a: u8, b: u8, c: u8) -> Self {
        Self { op, word: u32::from_le_bytes([op.number(), a, b, c]), aux: 0 }
    }

    /// The instruction that starts at word `pc`, unless `version` lacks its opcode or its AUX word is cut off.
    #[inline]
    pub fn decode(code: &[u32], pc: usize, version: Version) -> Option<Self> {
        Instructions::starting_at(code, pc, version).next()?.1
    }

    /// Adds the instruction's words to `code`.
    #[inline]
    pub fn append_to(self, code: &mut Vec<u32>) {
        code.push(self.word);
        if self.op.words() == 2 {
            code.push(self.aux);
        }
    }

    /// Both words, laid out as in [`Field::mask`].
    #[inline]
    pub fn bits(self) -> u64 {
        u64::from(self.aux) << 32 | u64::from(self.word)
    }

    /// The value of a field.
    #[inline]
    pub fn get(self, field: Field) -> i64 {
        field.extract(self.bits())
    }

    /// The instruction with `value` in `field`.
    ///
    /// # Panics
    ///
    /// With debug assertions, if `value` is outside [`Field::range`]. Without them it is cut to fit.
    #[inline]
    #[must_use]
    pub fn with(self, field: Field, value: i64) -> Self {
        debug_assert!(field.range().contains(&value), "{value} does not fit {}", field.name());
        let bits = field.insert(self.bits(), value);
        Self { op: self.op, word: bits as u32, aux: (bits >> 32) as u32 }
    }

    /// Field A.
    #[inline]
    pub fn a(self) -> u8 {
        (self.word >> 8) as u8
    }

    /// Field B.
    #[inline]
    pub fn b(self) -> u8 {
        (self.word >> 16) as u8
    }

    /// Field C.
    #[inline]
    pub fn c(self) -> u8 {
        (self.word >> 24) as u8
    }

    /// Field D.
    #[inline]
    pub fn d(self) -> i16 {
        (self.word >> 16) as i16
    }

    /// The slot of the constant operand. In a damaged chunk it may be out of range, or negative.
    #[inline]
    pub fn constant(self) -> Option<i64> {
        self.op.constant_operand().map(|operand| self.get(operand.field))
    }

    /// The word that this instruction can jump to if it stands at `pc`. For a fast call, that is the word after its
    /// `CALL`. In a damaged chunk it may be outside the code.
    #[inline(always)]
    pub fn target(self, pc: usize) -> Option<i64> {
        let operand = self.op.jump_operand()?;
        Some((pc as i64).wrapping_add(1 + self.get(operand.field) + i64::from(operand.kind == OperandKind::AfterCall)))
    }

    /// The instruction, standing at `pc`, with `target` as its [`target`](Self::target), if it reaches that far.
    #[inline]
    pub fn aimed_at(self, pc: usize, target: usize) -> Option<Self> {
        let operand = self.op.jump_operand()?;
        let distance = target.checked_signed_diff(pc)? as i64;
        let offset = distance.checked_sub(1 + i64::from(operand.kind == OperandKind::AfterCall))?;
        operand.field.range().contains(&offset).then(|| self.with(operand.field, offset))
    }
}

/// Walks code from its start. Each item is a word's position and the instruction there, or `None` for a word that
/// [does not decode](Instruction::decode).
#[derive(Clone, Debug)]
pub struct Instructions<'a> {
    code: &'a [u32],
    pc: usize,
    opcodes: &'static Opcodes,
}

impl<'a> Instructions<'a> {
    /// The instructions of `code`.
    pub fn new(code: &'a [u32], version: Version) -> Self {
        Self::starting_at(code, 0, version)
    }

    #[inline]
    pub(crate) fn starting_at(code: &'a [u32], pc: usize, version: Version) -> Self {
        Self { code, pc, opcodes: Opcode::opcodes(version) }
    }
}

impl Iterator for Instructions<'_> {
    type Item = (usize, Option<Instruction>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let pc = self.pc;
        let word = *self.code.get(pc)?;
        let (op, has_aux) = self.opcodes[usize::from(word as u8)];
        // Whether an AUX word follows is hard to predict, so it is picked up without a branch.
        let Some(&last) = self.code.get(pc + usize::from(has_aux)) else {
            self.pc += 1;
            return Some((pc, None));
        };
        self.pc += 1 + usize::from(has_aux);
        Some((pc, op.map(|op| Instruction { op, word, aux: last * u32::from(has_aux) })))
    }
}

/// The hash slot in which the VM looks for `key` first. It is only a hint: any value is safe.
pub fn predicted_slot(key: &[u8]) -> u8 {
    let mix = |hash: u32, &byte: &u8| hash ^ (hash << 5).wrapping_add(hash >> 2).wrapping_add(byte.into());
    key.iter().rev().fold(key.len() as u32, mix) as u8
}
