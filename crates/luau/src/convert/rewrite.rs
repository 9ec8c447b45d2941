//! What each instruction becomes in another version.

use super::emit::Emitter;
use super::loops::{self, Loops};
use super::pool::Pool;
use crate::code::Instruction;
use crate::constant::Constant;
use crate::instructions::Opcode;
use crate::limits::MAX_ADDED_INSTRUCTIONS;
use crate::model::Proto;
use crate::operands::{Field, OperandKind};
use crate::version::Version;

/// Rewrites the code of `proto` for `target`. Each added instruction is taken from `budget`.
/// Returns whether anything had to change.
pub(super) fn code(
    proto: &mut Proto,
    pool: &mut Pool,
    source: Version,
    target: Version,
    budget: &mut usize,
) -> Result<bool, String> {
    let mut rewriter = Rewriter { pool, source, target, spare: proto.stack_size, out: Emitter::default() };
    let mut instructions = proto.instructions(source);
    if instructions.all(|(_, instruction)| instruction.is_some_and(|instruction| rewriter.can_stay(instruction))) {
        return Ok(false);
    }
    let loops = Loops::find(proto, source);
    for (pc, instruction) in proto.instructions(source) {
        let instruction = instruction.ok_or_else(|| format!("word {pc} is not an instruction of version {source}"))?;
        rewriter.out.replace(pc);
        if !loops.rewrite(instruction, pc, target, &mut rewriter.out, rewriter.pool)? {
            rewriter.rewrite(instruction, instruction.target(pc))?;
        }
        if rewriter.out.added() > *budget {
            return Err(format!("the chunk would grow past the limit of {MAX_ADDED_INSTRUCTIONS} added instructions"));
        }
    }
    *budget -= rewriter.out.added();
    rewriter.out.finish(proto).map(|()| true)
}

struct Rewriter<'a, 'p> {
    pool: &'a mut Pool<'p>,
    source: Version,
    target: Version,
    /// The first register that the old code does not use.
    spare: u8,
    out: Emitter,
}

impl Rewriter<'_, '_> {
    /// Whether every VM for the target version runs `instruction` as it is.
    fn can_stay(&self, instruction: Instruction) -> bool {
        let op = instruction.op;
        // Only the later VMs for version 2 have what came with it, and the rest is in version 1 too.
        let as_version = if self.target == Version::V2 { Version::V1 } else { self.target };
        let changes = !op.versions().contains(&as_version)
            || self.source.min(self.target) <= Version::V2 && loops::is_part(op)
            || self.target < self.source && builtin(instruction).is_some_and(|id| id > last_builtin(self.target))
            || instruction.constant().is_some_and(|slot| self.pool.has_lost_values(slot));
        !changes
    }

    fn rewrite(&mut self, old: Instruction, label: Option<i64>) -> Result<(), String> {
        let (a, b, c) = (old.a(), old.b(), old.c());
        match old.op {
            _ if self.can_stay(old) => self.out.jump(old, label),
            Opcode::DupTable => self.fill_template(old)?,
            _ if old.constant().is_some_and(|slot| self.pool.has_lost_values(slot)) => {
                return Err(format!("{} of a table with values needs version {}", old.op.name(), Version::V7));
            }
            // The code after a fast call does the same work, only slower.
            op if op.jump_operand().is_some_and(|operand| operand.kind == OperandKind::AfterCall) => {}
            Opcode::CallFb => self.out.push(Instruction::abc(Opcode::Call, a, b, c)),
            Opcode::GetUdataKs => self.plain_field(Opcode::GetTableKs, old),
            Opcode::SetUdataKs => self.plain_field(Opcode::SetTableKs, old),
            Opcode::NameCallUdata => self.plain_field(Opcode::NameCall, old),
            Opcode::SubRk | Opcode::DivRk => {
                // The target register may be shared with a closure, so it serves only when no other is left.
                let left = self.spare(0).or_else(|full| if a == c { Err(full) } else { Ok(a) })?;
                self.out.load_constant(left, b.into());
                let op = if old.op == Opcode::SubRk { Opcode::Sub } else { Opcode::Div };
                self.out.push(Instruction::abc(op, a, left, c));
            }
            Opcode::JumpIfEqK | Opcode::JumpIfNotEqK => self.out.jump(self.new_comparison(old)?, label),
            Opcode::JumpXEqKNil | Opcode::JumpXEqKB | Opcode::JumpXEqKN | Opcode::JumpXEqKS => {
                let comparison = self.old_comparison(old);
                self.out.jump(comparison, label);
            }
            op => {
                let feature = match op {
                    Opcode::IDiv | Opcode::IDivK => "floor division",
                    Opcode::NewClassMember => "a class",
                    _ => "the instruction",
                };
                return Err(format!("{feature} ({}) needs version {}", op.name(), op.versions().start()));
            }
        }
        Ok(())
    }

    fn spare(&self, index: u8) -> Result<u8, String> {
        let register = self.spare.saturating_add(index);
        if register < u8::MAX { Ok(register) } else { Err("it has no register to spare".to_owned()) }
    }

    fn plain_field(&mut self, op: Opcode, old: Instruction) {
        let key = old.get(Field::AUX_LOW16);
        self.out.push(Instruction::abc(op, old.a(), old.b(), old.c()).with(Field::AUX, key));
    }

    /// Copies a template of keys alone, and stores the values that it used to hold.
    fn fill_template(&mut self, copy: Instruction) -> Result<(), String> {
        self.out.push(copy);
        let (table, value) = (copy.a(), self.spare(0)?);
        for (key_slot, value_slot) in self.pool.lost_values(copy.d().into()).to_vec() {
            self.out.load_constant(value, value_slot);
            if let Some(predicted) = self.pool.predicted_slot(key_slot) {
                let store = Instruction::abc(Opcode::SetTableKs, value, table, predicted);
                self.out.push(store.with(Field::AUX, key_slot.into()));
            } else {
                let key = self.spare(1)?;
                self.out.load_constant(key, key_slot);
                self.out.push(Instruction::abc(Opcode::SetTable, value, table, key));
            }
        }
        Ok(())
    }

    fn new_comparison(&self, old: Instruction) -> Result<Instruction, String> {
        let slot = i64::from(old.aux);
        let fits = Field::AUX_LOW24.range().contains(&slot);
        let (op, operand) = match self.pool.get(slot) {
            Some(Constant::Nil) => (Opcode::JumpXEqKNil, 0),
            Some(&Constant::Boolean(value @ (0 | 1))) => (Opcode::JumpXEqKB, value.into()),
            Some(Constant::Number(_)) if fits => (Opcode::JumpXEqKN, slot),
            Some(Constant::String(_)) if fits => (Opcode::JumpXEqKS, slot),
            _ => return Err(format!("{} has no counterpart for constant {slot}", old.op.name())),
        };
        let negated = old.op == Opcode::JumpIfNotEqK;
        Ok(Instruction::abc(op, old.a(), 0, 0).with(Field::AUX, operand).with(Field::AUX_BIT31, negated.into()))
    }

    fn old_comparison(&mut self, new: Instruction) -> Instruction {
        let slot = match new.op {
            Opcode::JumpXEqKNil => self.pool.slot_of(Constant::Nil).into(),
            Opcode::JumpXEqKB => self.pool.slot_of(Constant::Boolean(new.get(Field::AUX_BIT0) as u8)).into(),
            _ => new.get(Field::AUX_LOW24),
        };
        let op = if new.get(Field::AUX_BIT31) == 0 { Opcode::JumpIfEqK } else { Opcode::JumpIfNotEqK };
        Instruction::abc(op, new.a(), 0, 0).with(Field::AUX, slot)
    }
}

fn builtin(instruction: Instruction) -> Option<u8> {
    let first = instruction.op.operands().first()?;
    (first.kind == OperandKind::Builtin).then(|| instruction.a())
}

/// The highest builtin id that even the first VM for `version` has. Ids were added without a change of version.
fn last_builtin(version: Version) -> u8 {
    match version.number() {
        1 => 54,
        2 => 56,
        3 => 58,
        4 => 61,
        5 | 6 => 77,
        7 | 8 => 93,
        9 => 130,
        _ => 132,
    }
}
