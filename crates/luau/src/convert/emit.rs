//! A function's new code, and the way from each old position to the new one.

use crate::code::Instruction;
use crate::instructions::Opcode;
use crate::layout::{CodeBuilder, LaidOut};
use crate::lines::Lines;
use crate::model::{FeedbackSlot, Proto};
use crate::operands::Field;
use crate::types::Types;

/// Where a new instruction jumps.
#[derive(Clone, Copy)]
enum Target {
    Nowhere,
    /// To what the instruction at this word has become.
    Old(i64),
    /// To the new instruction with this index.
    New(usize),
}

/// A jump within the replacement of one instruction, which [`Emitter::land`] must aim.
#[must_use]
pub(super) struct Forward(usize);

/// Collects what each old instruction becomes.
#[derive(Default)]
pub(super) struct Emitter {
    instructions: Vec<(Instruction, Target)>,
    /// The word at which each old instruction starts, and the index of the first new one for it.
    origins: Vec<(usize, usize)>,
}

impl Emitter {
    /// What follows stands for the old instruction at `pc`.
    pub(super) fn replace(&mut self, pc: usize) {
        self.origins.push((pc, self.instructions.len()));
    }

    /// How many more instructions there are than there were.
    pub(super) fn added(&self) -> usize {
        self.instructions.len().saturating_sub(self.origins.len())
    }

    pub(super) fn push(&mut self, instruction: Instruction) {
        self.instructions.push((instruction, Target::Nowhere));
    }

    /// Adds an instruction that jumps to the `old` word, if there is one.
    pub(super) fn jump(&mut self, instruction: Instruction, old: Option<i64>) {
        self.instructions.push((instruction, old.map_or(Target::Nowhere, Target::Old)));
    }

    pub(super) fn jump_forward(&mut self, instruction: Instruction) -> Forward {
        self.push(instruction);
        Forward(self.instructions.len() - 1)
    }

    /// Aims `jump` at the next instruction.
    pub(super) fn land(&mut self, jump: Forward) {
        self.instructions[jump.0].1 = Target::New(self.instructions.len());
    }

    pub(super) fn load_constant(&mut self, register: u8, slot: u32) {
        self.push(match i16::try_from(slot) {
            Ok(slot) => Instruction::abc(Opcode::LoadK, register, 0, 0).with(Field::D, slot.into()),
            Err(_) => Instruction { aux: slot, ..Instruction::abc(Opcode::LoadKx, register, 0, 0) },
        });
    }

    /// Gives `proto` the new code, and moves all that points into it.
    pub(super) fn finish(mut self, proto: &mut Proto) -> Result<(), String> {
        self.replace(proto.code.len());
        let mut builder = CodeBuilder::default();
        for &(instruction, target) in &self.instructions {
            match target {
                Target::Nowhere => builder.push(instruction),
                Target::New(index) => builder.push_jump(instruction, index),
                Target::Old(pc) => {
                    let origin = self.origins.binary_search_by_key(&pc, |&(start, _)| start as i64);
                    let origin = origin.map_err(|_| format!("it jumps to word {pc}, where no instruction starts"))?;
                    builder.push_jump(instruction, self.origins[origin].1);
                }
            }
        }
        let LaidOut { code, starts } = builder.finish().map_err(|_| "a jump would no longer reach".to_owned())?;

        if let Some(old) = &proto.lines {
            let mut lines = Vec::with_capacity(code.len());
            for (&(pc, _), &(_, next)) in self.origins.iter().zip(&self.origins[1..]) {
                lines.resize(starts[next] as usize, old.get(pc).unwrap_or_default());
            }
            proto.lines = Some(Lines::new(&lines));
        }
        proto.code = code;
        let moved = |pc: &mut u32| {
            let origin = self.origins.partition_point(|&(start, _)| start < *pc as usize).min(self.origins.len() - 1);
            *pc = starts[self.origins[origin].1];
        };
        for local in proto.debug.iter_mut().flat_map(|debug| &mut debug.locals) {
            [&mut local.start, &mut local.end].into_iter().for_each(moved);
        }
        if let Some(Types::Known(types)) = &mut proto.types {
            types.ranges.iter_mut().flat_map(|range| [&mut range.start, &mut range.end]).for_each(moved);
        }
        proto.feedback.iter_mut().for_each(|FeedbackSlot::CallTarget(pc)| moved(pc));
        Ok(())
    }
}
