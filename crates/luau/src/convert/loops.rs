//! Generic `for` loops, whose instructions changed between versions 2 and 3.
//!
//! Before, a loop only ever called its generator, and those over `pairs` and `ipairs` ended in instructions of their
//! own. Since, one `FORGLOOP` ends them all, and `FORGPREP` also takes a table or a value with `__iter`.

use std::collections::{BTreeMap, HashMap};

use super::emit::Emitter;
use super::pool::Pool;
use crate::code::{Instruction, predicted_slot};
use crate::instructions::Opcode;
use crate::model::Proto;
use crate::operands::Field;
use crate::version::Version;

/// A far jump to a far loop passes this many plain jumps.
const MAX_HOPS: usize = 3;

/// The registers from a loop's first that [`choose_iterator`] uses.
const PREAMBLE_REGISTERS: u8 = 7;

pub(super) fn is_part(op: Opcode) -> bool {
    is_start(op) || matches!(op, Opcode::ForGLoop | Opcode::ForGLoopNext | Opcode::ForGLoopInext)
}

fn is_start(op: Opcode) -> bool {
    matches!(op, Opcode::ForGPrep | Opcode::ForGPrepNext | Opcode::ForGPrepInext)
}

/// The loops of a function.
pub(super) struct Loops<'a> {
    code: &'a [u32],
    version: Version,
    /// The instructions that end loops, by their first register and their position.
    ends: BTreeMap<(u8, usize), Instruction>,
    /// By the position of a loop's end: the kind of instruction that starts it, or `FORGPREP` if there are several.
    starts: HashMap<usize, Opcode>,
    /// The same for the loops that are only jumped into.
    entries_are_plain: HashMap<usize, bool>,
}

impl<'a> Loops<'a> {
    pub(super) fn find(proto: &'a Proto, version: Version) -> Self {
        let ends = proto.instructions(version).filter_map(|(pc, instruction)| {
            instruction.filter(|end| is_part(end.op) && !is_start(end.op)).map(|end| ((end.a(), pc), end))
        });
        let (starts, entries_are_plain) = (HashMap::new(), HashMap::new());
        let mut loops = Self { code: &proto.code, version, ends: ends.collect(), starts, entries_are_plain };
        if loops.ends.is_empty() {
            return loops;
        }
        for (pc, instruction) in proto.instructions(version) {
            let Some(start) = instruction.filter(|instruction| is_start(instruction.op)) else { continue };
            if let Some((end, _)) = loops.end_of(start, pc) {
                let kind = loops.starts.entry(end).or_insert(start.op);
                *kind = if *kind == start.op { start.op } else { Opcode::ForGPrep };
            }
        }
        for (pc, instruction) in proto.instructions(version).filter(|_| version <= Version::V2) {
            let Some(jump) = instruction else { continue };
            if let Some((end, _)) = loops.entered_by(jump, pc) {
                *loops.entries_are_plain.entry(end).or_insert(true) &= jump.op == Opcode::Jump && pc < end;
            }
        }
        loops
    }

    /// Emits the form that `old` has in `target`, and returns true, if it is part of a loop.
    pub(super) fn rewrite(
        &self,
        old: Instruction,
        pc: usize,
        target: Version,
        out: &mut Emitter,
        pool: &mut Pool,
    ) -> Result<bool, String> {
        let new = match old.op {
            Opcode::ForGPrep if target <= Version::V2 => {
                choose_iterator(old.a(), old.target(pc), out, pool)?;
                Instruction::new(Opcode::Jump)
            }
            op if is_part(op) && target <= Version::V2 => self.old_form(old, pc),
            // Starting a loop over a function changes nothing, so it may be done in every round.
            Opcode::ForGLoop if !self.starts.contains_key(&pc) && !self.has_plain_entries(pc) => {
                let start = out.jump_forward(on_base(Opcode::ForGPrep, old));
                out.land(start);
                old
            }
            op if is_part(op) => new_form(old),
            Opcode::Jump if self.version <= Version::V2 && target > Version::V2 => match self.entered_by(old, pc) {
                Some((at, end)) if self.has_plain_entries(at) => on_base(Opcode::ForGPrep, end),
                _ => return Ok(false),
            },
            _ => return Ok(false),
        };
        out.jump(new, old.target(pc));
        Ok(true)
    }

    fn old_form(&self, old: Instruction, pc: usize) -> Instruction {
        match old.op {
            Opcode::ForGLoop => match self.special_end(old, pc) {
                Some(op) => on_base(op, old),
                None => on_base(Opcode::ForGLoop, old).with(Field::AUX, old.get(Field::AUX_BYTE0)),
            },
            // An old FORGLOOP would hand the iterator that these set up to the generator.
            Opcode::ForGPrepNext | Opcode::ForGPrepInext => match self.end_of(old, pc) {
                Some((at, end)) if end.op != Opcode::ForGLoop || self.special_end(end, at).is_some() => old,
                _ => Instruction::new(Opcode::Jump),
            },
            _ => old,
        }
    }

    /// The old instruction for `pairs` or `ipairs` that can stand for the `FORGLOOP` at `pc`.
    fn special_end(&self, end: Instruction, pc: usize) -> Option<Opcode> {
        match (self.starts.get(&pc)?, end.get(Field::AUX_BIT31), end.get(Field::AUX_BYTE0)) {
            (Opcode::ForGPrepNext, 0, ..=2) => Some(Opcode::ForGLoopNext),
            (Opcode::ForGPrepInext, 1, ..=2) => Some(Opcode::ForGLoopInext),
            _ => None,
        }
    }

    /// The `FORGLOOP` that the jump at `pc` leads to from outside its loop, if nothing starts that loop.
    fn entered_by(&self, jump: Instruction, pc: usize) -> Option<(usize, Instruction)> {
        let (at, end) = self.destination(jump, pc).filter(|(_, end)| end.op == Opcode::ForGLoop)?;
        let (first, _) = self.follow(end.target(at)?, |op| op == Opcode::JumpX, 1)?;
        (!(first..=at).contains(&pc) && !self.starts.contains_key(&at)).then_some((at, end))
    }

    /// Whether each way into the loop that ends at `pc` is a plain jump from above, which can become its start.
    fn has_plain_entries(&self, pc: usize) -> bool {
        self.entries_are_plain.get(&pc) == Some(&true)
    }

    /// The end of the loop that `start` begins. In edited code, other instructions may come between its label and that.
    fn end_of(&self, start: Instruction, pc: usize) -> Option<(usize, Instruction)> {
        let (from, _) = self.destination(start, pc)?;
        self.ends.range((start.a(), from)..=(start.a(), usize::MAX)).next().map(|(&(_, at), &end)| (at, end))
    }

    /// The first instruction other than a plain jump that the one at `pc` leads to.
    fn destination(&self, jump: Instruction, pc: usize) -> Option<(usize, Instruction)> {
        self.follow(jump.target(pc)?, |op| matches!(op, Opcode::Jump | Opcode::JumpX), MAX_HOPS)
    }

    fn follow(&self, pc: i64, passes: fn(Opcode) -> bool, hops: usize) -> Option<(usize, Instruction)> {
        let pc = usize::try_from(pc).ok()?;
        match Instruction::decode(self.code, pc, self.version)? {
            jump if hops > 0 && passes(jump.op) => self.follow(jump.target(pc)?, passes, hops - 1),
            instruction => Some((pc, instruction)),
        }
    }
}

fn new_form(old: Instruction) -> Instruction {
    let with_two_variables = on_base(Opcode::ForGLoop, old).with(Field::AUX, 2);
    match old.op {
        Opcode::ForGLoopNext => with_two_variables,
        Opcode::ForGLoopInext => with_two_variables.with(Field::AUX_BIT31, 1),
        _ => old,
    }
}

/// An instruction of kind `op` for the same loop as `part`.
fn on_base(op: Opcode, part: Instruction) -> Instruction {
    Instruction::abc(op, part.a(), 0, 0)
}

/// Does the work of `FORGPREP` for a loop at `base` that ends at the old word `end`, as this Luau would:
///
/// ```luau
/// if type(generator) ~= "function" then
///     local meta = getmetatable(generator)
///     if type(meta) == "table" and rawget(meta, "__iter") then
///         generator, state, control = rawget(meta, "__iter")(generator)
///     elseif type(meta) ~= "table" or not rawget(meta, "__call") then
///         generator, state, control = next, generator, nil
///     end
/// end
/// ```
fn choose_iterator(base: u8, end: Option<i64>, out: &mut Emitter, pool: &mut Pool) -> Result<(), String> {
    if base.checked_add(PREAMBLE_REGISTERS).is_none() {
        return Err("it has too few registers to spare for a generic `for`".to_owned());
    }
    // Each round of the loop overwrites all registers above its own three, so they are free.
    let [generator, state, control, meta, field] = [0, 1, 2, 3, 4].map(|offset| base + offset);
    let mut code = Preamble { out, pool };

    code.call(meta, "type", generator, None);
    let is_function = code.comparison(Opcode::JumpIfEqK, meta, "function");
    code.out.jump(is_function, end);

    code.call(meta, "getmetatable", generator, None);
    code.call(field, "type", meta, None);
    let is_not_table = code.comparison(Opcode::JumpIfNotEqK, field, "table");
    let no_metatable = code.out.jump_forward(is_not_table);

    code.call(field, "rawget", meta, Some("__iter"));
    let no_iter = code.out.jump_forward(Instruction::abc(Opcode::JumpIfNot, field, 0, 0));
    code.copy(field + 1, generator);
    code.out.push(Instruction::abc(Opcode::Call, field, 2, 4));
    (0..3).for_each(|index| code.copy(generator + index, field + index));
    code.out.jump(Instruction::new(Opcode::Jump), end);

    code.out.land(no_iter);
    code.call(field, "rawget", meta, Some("__call"));
    code.out.jump(Instruction::abc(Opcode::JumpIf, field, 0, 0), end);

    code.out.land(no_metatable);
    code.copy(state, generator);
    code.global(generator, "next");
    code.out.push(Instruction::abc(Opcode::LoadNil, control, 0, 0));
    Ok(())
}

struct Preamble<'a, 'p> {
    out: &'a mut Emitter,
    pool: &'a mut Pool<'p>,
}

impl Preamble<'_, '_> {
    fn copy(&mut self, target: u8, source: u8) {
        self.out.push(Instruction::abc(Opcode::Move, target, source, 0));
    }

    fn global(&mut self, target: u8, name: &'static str) {
        let load = Instruction::abc(Opcode::GetGlobal, target, 0, predicted_slot(name.as_bytes()));
        self.out.push(load.with(Field::AUX, self.pool.slot_of_text(name).into()));
    }

    /// `target = function(first, second)`.
    fn call(&mut self, target: u8, function: &'static str, first: u8, second: Option<&'static str>) {
        self.global(target, function);
        self.copy(target + 1, first);
        if let Some(text) = second {
            self.out.load_constant(target + 2, self.pool.slot_of_text(text));
        }
        self.out.push(Instruction::abc(Opcode::Call, target, 2 + u8::from(second.is_some()), 2));
    }

    fn comparison(&mut self, op: Opcode, register: u8, text: &'static str) -> Instruction {
        Instruction::abc(op, register, 0, 0).with(Field::AUX, self.pool.slot_of_text(text).into())
    }
}
