//! Turning a collected body into words: constants get their slots, fast calls their calls, and jumps their offsets.

use std::ops::Range;

use lasm_luau::{CodeBuilder, Constant, FeedbackSlot, Field, Instruction, Opcode, OperandKind};

use super::arguments::Position;
use super::body::{Body, Emitted, Origin};
use super::header::Header;
use super::operands::Target;
use super::stretches::Stretch;
use crate::conventions::derived_bits;
use crate::expand::Expander;
use crate::limits::cost;
use crate::report::{Outcome, Problem, Reported};
use crate::slots::{Misplaced, Placed};

/// A function's finished code.
pub(super) struct Code {
    pub(super) words: Vec<u32>,
    /// The line of each word.
    pub(super) lines: Vec<i32>,
    /// The origin of each word.
    pub(super) origins: Vec<Origin>,
    pub(super) feedback: Vec<FeedbackSlot>,
    /// The first word of each instruction of the body, and then the end.
    starts: Vec<u32>,
}

impl Code {
    pub(super) fn words_of<T>(&self, stretch: &Stretch<T>, body: &Body) -> Range<u32> {
        self.word_at(stretch.start, body)..self.word_at(stretch.end, body)
    }

    /// The word at which `position` ended up.
    fn word_at(&self, position: Position, body: &Body) -> u32 {
        match position {
            Position::Before(index) => self.starts[index],
            Position::Label(label) => self.starts[body.labels[label.0 as usize]],
            Position::Word(word) => word,
        }
    }
}

/// Gives the function's constants their slots.
pub(super) fn place_constants(expander: &mut Expander<'_>, function: Origin) -> Outcome<Placed> {
    let entries = expander.pool.len();
    let placed = expander.pool.finish().map_err(|misplaced| {
        for fault in misplaced {
            let (reach, problem) = match fault {
                Misplaced::OutOfReach { reach, slot } => {
                    let message =
                        format!("this constant is in slot {slot}, but the operand only reaches slot {}", reach.limit);
                    let help =
                        "too many constants need or pin the low slots; load this one into a register with `LOADK`";
                    (reach, Problem::error(reach.span, message).help(help))
                }
                Misplaced::BeforeItsParts { reach, slot } => {
                    let message =
                        format!("this constant is in slot {slot}, which leaves no room below it for its parts");
                    let help =
                        "the VM needs the names of an import, and the keys and values of a table, in lower slots";
                    (reach, Problem::error(reach.span, message).help(help))
                }
            };
            expander.report.add_within(problem, reach.expansion);
        }
        Reported
    })?;
    expander.charge(placed.constants.len().saturating_sub(entries) as u64 * cost::EMPTY_SLOT, function.span)?;
    Ok(placed)
}

/// Lays out `body`, after the `prologue` that the assembler adds to it, if any.
pub(super) fn lay_out(
    expander: &mut Expander<'_>,
    header: &Header,
    body: &mut Body,
    placed: &Placed,
    prologue: Option<Emitted>,
) -> Outcome<Code> {
    let calls_with_slots = complete(expander, header, body, placed);
    let all = || prologue.iter().chain(&body.emitted);
    let shift = prologue.iter().len();
    let (mut builder, mut next_call) = (CodeBuilder::with_capacity(shift + body.emitted.len()), 0);
    for (index, emitted) in all().enumerate() {
        let target = match emitted.draft.target {
            Target::Stored => None,
            Target::Label(label) => Some(body.labels[label.0 as usize]),
            Target::AfterNextCall => {
                next_call = call_from(expander, body, next_call.max(index - shift), emitted.origin)?;
                Some(next_call + 1)
            }
        };
        let mut instruction = emitted.draft.instruction;
        if emitted.draft.automatic && instruction.op == Opcode::FastPcall {
            let call = target.and_then(|after| body.emitted.get(after.checked_sub(1)?));
            instruction = instruction.with(Field::B, fixed_arguments(expander, call, emitted.origin)?);
        }
        match target {
            _ if emitted.is_word => builder.push_word(instruction.word),
            Some(target) => builder.push_jump(instruction, target + shift),
            None => builder.push(instruction),
        }
    }
    let laid_out = builder.finish().map_err(|too_far| {
        too_far.jumps().iter().for_each(|index| out_of_reach(expander, &body.emitted[index - shift]));
        Reported
    })?;

    let length = laid_out.code.len();
    let (mut lines, mut origins) = (Vec::with_capacity(length), Vec::with_capacity(length));
    for (emitted, &end) in all().zip(&laid_out.starts[1..]) {
        while lines.len() < end as usize {
            lines.push(emitted.line);
            origins.push(emitted.origin);
        }
    }
    let mut code = Code { words: laid_out.code, lines, origins, feedback: Vec::new(), starts: laid_out.starts };
    code.starts.drain(..shift);
    for &(index, line) in body.aux_lines.iter().filter(|&&(index, _)| index < body.emitted.len()) {
        code.lines[code.starts[index + 1] as usize - 1] = line;
    }
    let calls = header.feedback.iter().chain(&calls_with_slots);
    code.feedback = calls.map(|&call| FeedbackSlot::CallTarget(code.word_at(call, body))).collect();
    Ok(code)
}

/// Fills in constants and feedback slots, and flips bits. Returns the calls that it gave a feedback slot.
fn complete(expander: &mut Expander<'_>, header: &Header, body: &mut Body, placed: &Placed) -> Vec<Position> {
    let mut calls_with_slots = Vec::new();
    for (index, emitted) in body.emitted.iter_mut().enumerate().filter(|(_, emitted)| !emitted.is_word) {
        let draft = &mut emitted.draft;
        draft.instruction = with_constant(
            expander,
            draft.instruction,
            draft.constant.map(|entry| placed.slots[entry.0 as usize]),
            &placed.constants,
        );
        if draft.automatic && draft.instruction.op == Opcode::CallFb {
            draft.instruction.aux = (header.feedback.len() + calls_with_slots.len()) as u32;
            calls_with_slots.push(Position::Before(index));
        }
    }
    for &(index, word, aux) in &body.flips {
        if let Some(emitted) = body.emitted.get_mut(index) {
            emitted.draft.instruction.word ^= word;
            emitted.draft.instruction.aux ^= aux;
        }
    }
    calls_with_slots
}

/// Fills in the slot of the instruction's constant, if it waits for one, and the bits that follow from that constant.
#[inline]
fn with_constant(
    expander: &mut Expander<'_>,
    mut instruction: Instruction,
    slot: Option<u32>,
    constants: &[Constant],
) -> Instruction {
    if let (Some(slot), Some(operand)) = (slot.map(i64::from), instruction.op.constant_operand()) {
        instruction = if operand.field.range().contains(&slot) {
            instruction.with(operand.field, slot)
        } else {
            Instruction::abc(Opcode::LoadKx, instruction.a(), 0, 0).with(Field::AUX, slot)
        };
    }
    let Some(derived) = instruction.op.derived() else { return instruction };
    let constant = instruction.constant().and_then(|slot| constants.get(usize::try_from(slot).ok()?));
    let predicted_slot = |key| expander.strings.predicted_slot(key, &expander.symbols);
    instruction.with(derived.field(), derived_bits(derived, constant, predicted_slot))
}

/// The index of the first `CALL` from `start` on.
fn call_from(expander: &mut Expander<'_>, body: &Body, start: usize, fast_call: Origin) -> Outcome<usize> {
    let found = body.emitted[start..].iter().position(|emitted| emitted.draft.instruction.op == Opcode::Call);
    found.map(|ahead| start + ahead).ok_or_else(|| {
        let problem = Problem::error(fast_call.span, "a fast call needs a `CALL` after it");
        expander
            .report
            .add_within(problem.help("that call runs whenever the VM does not take the fast way"), fast_call.expansion)
    })
}

fn fixed_arguments(expander: &mut Expander<'_>, call: Option<&Emitted>, fast_call: Origin) -> Outcome<i64> {
    call.and_then(|call| call.draft.instruction.b().checked_sub(1)).map(i64::from).ok_or_else(|| {
        let problem = Problem::error(
            fast_call.span,
            "the `CALL` takes an open list, so FASTPCALL must say how many arguments come before it",
        );
        expander.report.add_within(problem, fast_call.expansion)
    })
}

fn out_of_reach(expander: &mut Expander<'_>, jump: &Emitted) {
    let op = jump.draft.instruction.op;
    let message = match op.jump_operand().map(|operand| operand.kind) {
        Some(OperandKind::AfterCall) => {
            format!("the `CALL` of a fast call must come within the {} words after it", u16::from(u8::MAX) + 1)
        }
        _ => format!("this jump is longer than the {} words that JUMPX reaches", Field::E.range().end()),
    };
    expander.report.add_within(Problem::error(jump.origin.span, message), jump.origin.expansion);
}
