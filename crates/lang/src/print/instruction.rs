//! One instruction as text, from its row of the instruction table.

use lasm_luau::{Chunk, FeedbackSlot, Instruction, Opcode, Operand, OperandKind, Version};

use super::constants::{Constants, Context};
use super::literals;
use super::survey::Survey;
use crate::conventions::{CAPTURE_KINDS, LAST_REGISTER, MAX_HASH_FIELD, PROTECTORS, SEALED, WORD, derived_bits};

/// What writing the instructions of one function needs.
pub(super) struct FunctionPrinter<'p, 'c> {
    pub(super) chunk: &'c Chunk,
    pub(super) survey: &'p Survey<'c>,
    pub(super) constants: Constants<'c>,
    pub(super) context: Context<'p, 'c>,
    /// The names of the first registers, where the parameters have any.
    pub(super) parameters: Vec<Option<&'c str>>,
}

impl FunctionPrinter<'_, '_> {
    /// Writes the statement, without its `;`.
    #[inline]
    pub(super) fn write_instruction(&mut self, out: &mut String, pc: usize, instruction: Option<Instruction>) {
        let Some(instruction) = instruction else {
            out.extend([WORD, " "]);
            return literals::hexadecimal(out, self.survey.proto.code[pc].into());
        };
        out.push_str(instruction.op.name());
        let mut operands = instruction.op.operands();
        while let [before @ .., last] = operands
            && last.default.is_some()
            && self.is_implied(last, instruction, pc)
        {
            operands = before;
        }
        for (index, operand) in operands.iter().enumerate() {
            if index > 0 {
                out.push(',');
            }
            out.push(' ');
            let stored = instruction.get(operand.field);
            if self.write_operand(out, operand.kind, stored, instruction, pc).is_none() {
                literals::raw(out, stored);
            }
        }
    }

    fn is_implied(&self, operand: &Operand, instruction: Instruction, pc: usize) -> bool {
        match operand.kind {
            OperandKind::AfterCall => self.survey.is_plain_fast_call(pc),
            OperandKind::Feedback => self.survey.implied_feedback && instruction.aux != FeedbackSlot::SEALED,
            OperandKind::FixedArguments => false,
            OperandKind::Flag(_) if self.lacks_flag(instruction) => true,
            _ => operand.default.map(i64::from) == Some(instruction.get(operand.field)),
        }
    }

    /// In version 1 the bit of `INEXT` is still part of the count.
    fn lacks_flag(&self, instruction: Instruction) -> bool {
        instruction.op == Opcode::ForGLoop && self.chunk.version == Version::V1
    }

    /// The bits in which the instruction differs from what its text assembles to.
    #[inline]
    pub(super) fn flipped_bits(&self, instruction: Instruction) -> u64 {
        let op = instruction.op;
        let spelled = match op.derived() {
            Some(derived) => {
                let constant = instruction.constant().and_then(|slot| self.survey.proto.constant(slot));
                instruction.with(
                    derived.field(),
                    derived_bits(derived, constant, |string| self.context.strings.predicted_slot(string)),
                )
            }
            None if self.lacks_flag(instruction) => instruction.with(op.operands()[3].field, 0),
            None => instruction,
        };
        spelled.bits() & op.used_bits() ^ instruction.bits()
    }

    /// Writes an operand, unless only `raw` can say it.
    #[inline]
    fn write_operand(
        &mut self,
        out: &mut String,
        kind: OperandKind,
        stored: i64,
        instruction: Instruction,
        pc: usize,
    ) -> Option<()> {
        let word = |words: &[&'static str]| words.get(stored as usize).copied();
        match kind {
            OperandKind::Register(_) => self.write_register(out, stored)?,
            OperandKind::Captured if instruction.a() != Instruction::CAPTURE_UPVALUE => {
                self.write_register(out, stored)?
            }
            OperandKind::Upvalue | OperandKind::Captured => {
                literals::numbered(out, 'U', (stored <= LAST_REGISTER.into()).then_some(stored)?)
            }
            OperandKind::Constant(_) => {
                self.constants.write(out, &mut self.context, self.survey.constant_of(instruction)?)
            }
            OperandKind::Child => {
                out.push_str(self.context.names.function(self.survey.closure_of(instruction, self.chunk)? as usize)?)
            }
            OperandKind::Label | OperandKind::AfterCall => {
                literals::numbered(out, 'L', self.survey.label_at(instruction.target(pc)?)?)
            }
            OperandKind::Count if stored == 0 => out.push_str("..."),
            OperandKind::Count => literals::integer(out, stored - 1),
            OperandKind::TableIndex => literals::integer(out, stored + 1),
            OperandKind::HashSize => literals::integer(out, (stored <= MAX_HASH_FIELD).then(|| 1_u64 << stored >> 1)?),
            OperandKind::Boolean => out.push_str(word(&["false", "true"])?),
            OperandKind::Flag(flag) => out.push_str(flag),
            OperandKind::CaptureKind => out.push_str(word(&CAPTURE_KINDS)?),
            OperandKind::Builtin if let Some(path) = lasm_luau::builtin_path(stored as u8) => out.extend(["_G.", path]),
            OperandKind::Protector if let Some(path) = word(&PROTECTORS) => out.extend(["_G.", path]),
            OperandKind::Feedback if stored == FeedbackSlot::SEALED.into() => out.push_str(SEALED),
            _ => literals::integer(out, stored),
        }
        Some(())
    }

    #[inline]
    pub(super) fn write_register(&self, out: &mut String, register: i64) -> Option<()> {
        match self.parameters.get(register as usize) {
            Some(Some(name)) => out.push_str(name),
            _ => {
                literals::numbered(out, 'R', u8::try_from(register).ok().filter(|&register| register <= LAST_REGISTER)?)
            }
        }
        Some(())
    }

    /// Writes a place in the code: its label, or else its number.
    pub(super) fn write_position(&self, out: &mut String, pc: u32) {
        match self.survey.label_at(pc.into()) {
            Some(label) => literals::numbered(out, 'L', label),
            None => literals::integer(out, pc),
        }
    }
}
