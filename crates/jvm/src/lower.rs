//! Widening the instructions whose operands do not fit. Code that fits as it is written is left exactly so.

use indexmap::IndexSet;

use crate::dead_code;
use crate::instructions::{Effect, Form, GOTO_W, JSR_W, LDC, LDC_W, opposite};
use crate::model::{Body, Class, Code, Instruction, Member, Operand, Version, visit_code};
use crate::pool::{Pool, Ref};
use crate::slots::Slots;

/// Widening one jump can push another out of reach. After this many rounds, all that might be are widened at once.
const EXACT_ROUNDS: usize = 16;

/// No instruction grows fourfold, so a jump this short stays in reach whatever else is widened.
const ALWAYS_IN_REACH: usize = 1 << 13;

/// The size of the longest instruction that is not a switch.
const MAX_PLAIN_SIZE: usize = 6;

/// The operands of `ldc` in the methods of a class, in the order of their first use.
#[derive(Default)]
pub(crate) struct Loads(IndexSet<Ref, foldhash::fast::RandomState>);

impl Loads {
    /// Adds those of `method`. Computing its frames will replace unreachable code, which then loads nothing.
    pub(crate) fn add(&mut self, method: &Member<'_>, version: Version, computes_frames: bool) {
        for attribute in &method.attributes {
            let loses_dead_code = computes_frames && matches!(attribute.body, Body::Code(_));
            attribute.visit(&mut |inner| {
                let Body::Code(code) = &inner.body else { return };
                let mut loads = code.instructions.iter().enumerate().filter(|(_, it)| it.number == LDC).peekable();
                let is_searched = loses_dead_code && loads.peek().is_some();
                let dead = if is_searched { dead_code::runs(code, version) } else { Vec::new() };
                for (index, load) in loads {
                    let run = dead.get(dead.partition_point(|run| run.end <= index));
                    match load.operand {
                        Operand::Constant(constant) if run.is_none_or(|run| index < run.start) => {
                            self.0.insert(constant);
                        }
                        _ => {}
                    }
                }
            });
        }
    }
}

/// Gives the operands of `ldc` their slots before all else, since they need low ones, and in the order of the class
/// file. Code that stands outside the methods is widened on the way.
pub(crate) fn give_low_slots(class: &mut Class<'_>, of_methods: &Loads) -> Slots {
    let Class { pool, fields, attributes, .. } = class;
    let mut slots = Slots::new(pool);
    for field in fields {
        visit_code(&mut field.attributes, &mut |code| widen(code, &mut slots, pool));
    }
    for &constant in &of_methods.0 {
        slots.make_low(constant, pool);
    }
    visit_code(attributes, &mut |code| widen(code, &mut slots, pool));
    slots
}

pub(crate) fn widen(code: &mut Code<'_>, slots: &mut Slots, pool: &Pool<'_>) {
    widen_loads(code, slots, pool);
    if !code.switches.is_empty() || code.instructions.len() * MAX_PLAIN_SIZE > ALWAYS_IN_REACH {
        widen_jumps(code);
    }
}

/// Makes each `ldc` an `ldc_w` if no low slot is left for its constant.
fn widen_loads(code: &mut Code<'_>, slots: &mut Slots, pool: &Pool<'_>) {
    for instruction in &mut code.instructions {
        if let (LDC, Operand::Constant(constant)) = (instruction.number, instruction.operand)
            && !slots.make_low(constant, pool)
        {
            instruction.number = LDC_W;
            code.frames_may_extend = true;
        }
    }
}

/// Widens the jumps that cannot reach their labels. A branch becomes the opposite branch over a `goto_w`.
fn widen_jumps(code: &mut Code<'_>) {
    for round in 0.. {
        let offsets = code.offsets();
        let is_too_far = |index: usize, instruction: &Instruction| match instruction.operand {
            Operand::Jump(label) if instruction.opcode().form == Form::Near => {
                let distance = offsets[code.index(label)] as isize - offsets[index] as isize;
                i16::try_from(distance).is_err() || round >= EXACT_ROUNDS && distance.unsigned_abs() > ALWAYS_IN_REACH
            }
            _ => false,
        };
        let far: Vec<_> =
            (0..code.instructions.len()).filter(|&index| is_too_far(index, &code.instructions[index])).collect();
        if far.is_empty() {
            break;
        }
        code.frames_may_extend = true;
        let mut branches = Vec::new();
        for index in far {
            let instruction = &mut code.instructions[index];
            match instruction.opcode().effect {
                Effect::Goto => instruction.number = GOTO_W,
                Effect::CallSubroutine => instruction.number = JSR_W,
                _ => branches.push(index),
            }
        }
        split_branches(code, &branches);
    }
}

/// Puts a `goto_w` after each of the `branches`, which ascend, and adds a label after each for the branch to skip to.
fn split_branches(code: &mut Code<'_>, branches: &[usize]) {
    for index in &mut code.labels {
        *index += branches.partition_point(|&branch| branch < *index as usize) as u32;
    }
    let mut branches = branches.iter().peekable();
    for (index, instruction) in std::mem::take(&mut code.instructions).into_iter().enumerate() {
        if branches.next_if_eq(&&index).is_some() {
            let next = code.label_at(code.instructions.len() + 2);
            code.added_targets.push(next);
            let operand = Operand::Jump(next);
            code.instructions.push(Instruction { number: opposite(instruction.number), operand, ..instruction });
            code.instructions.push(Instruction { number: GOTO_W, ..instruction });
        } else {
            code.instructions.push(instruction);
        }
    }
}
