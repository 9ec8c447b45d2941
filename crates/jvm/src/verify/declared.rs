//! Checking code against the frames that it declares, in one pass, as the JVM does from version 50 on.

use std::collections::BTreeMap;

use super::machine::{Checked, Machine};
use super::state::{State, by_words};
use super::types::{PLAIN_TYPES, Type};
use crate::flow::{Block, EdgeKind};
use crate::instructions::{Call, Effect};
use crate::model::{FrameChange, FrameType};
use crate::report::Fault;

const FRAMES_HELP: &str = "`lasm asm --frames` computes the frames";

/// The state that each frame declares and the frame's position, by the index of its instruction.
pub(crate) type Declared = BTreeMap<usize, (State, u32)>;

/// Checks the code of `machine`, whose `blocks` these are.
pub(crate) fn check(machine: &mut Machine<'_, '_>, blocks: &[Block]) -> Checked {
    let code = machine.code;
    let declared = expand(machine)?;
    let caught = code.handlers.iter().map(|handler| machine.caught_by(handler)).collect::<Checked<Vec<_>>>()?;
    let mut state = machine.entry.clone();
    let mut is_reached = true;
    for block in blocks {
        let check_handlers = |machine: &mut Machine<'_, '_>, state: &State, at| {
            machine.spend(block.edges.len())?;
            block.edges.iter().try_for_each(|edge| match edge.kind {
                EdgeKind::Handler(handler) => {
                    let target = blocks[edge.to].instructions.start;
                    check_arrival(machine, &state.catching(caught[handler]), target, &declared, at)
                }
                _ => Ok(()),
            })
        };
        let mut have_locals_changed = true;
        for index in block.instructions.clone() {
            let instruction = code.instructions[index];
            if let Some((frame, _)) = declared.get(&index) {
                if is_reached {
                    check_arrival(machine, &state, index, &declared, instruction.at)?;
                }
                (state, have_locals_changed) = (frame.clone(), true);
            } else if !is_reached {
                let message = "this instruction needs a frame, since control cannot come from the one before";
                return Err(Fault::new(instruction.at, message).help(FRAMES_HELP));
            }
            if have_locals_changed {
                check_handlers(machine, &state, instruction.at)?;
            }
            machine.execute(index, &mut state)?;
            let effect = instruction.opcode().effect;
            (is_reached, have_locals_changed) = (effect.continues(), matches!(effect, Effect::Store(..)));
            if effect == Effect::Invoke(Call::Special) {
                check_handlers(machine, &state, instruction.at)?;
            }
            for label in code.targets(&instruction) {
                check_arrival(machine, &state, code.index(label), &declared, instruction.at)?;
            }
        }
    }
    machine.spend(0)
}

/// Spells out every frame, each of which is written as a change to the one before.
pub(crate) fn expand(machine: &mut Machine<'_, '_>) -> Checked<Declared> {
    let code = machine.code;
    let mut locals = machine.entry.frame_locals();
    let mut declared = Declared::new();
    for frame in &code.frames {
        let mut convert = |items: &[FrameType]| -> Checked<Vec<Type>> {
            items.iter().map(|&item| declared_type(machine, item).map_err(|fault| fault.at(frame.at))).collect()
        };
        let mut stack = Vec::new();
        match &frame.change {
            FrameChange::Same { .. } => {}
            FrameChange::OneOnStack { item, .. } => stack = convert(&[*item])?,
            FrameChange::Chop(count) => {
                let kept = locals.len().checked_sub((*count).into());
                locals
                    .truncate(kept.ok_or_else(|| Fault::new(frame.at, "this frame drops more locals than there are"))?);
            }
            FrameChange::Append(added) => locals.extend(convert(added)?),
            FrameChange::Full { locals: all, stack: items } => (locals, stack) = (convert(all)?, convert(items)?),
        }
        let (index, state) = (code.index(frame.label), State::of_frame(&locals, &stack));
        if index == code.instructions.len() {
            return Err(Fault::new(frame.at, "no instruction follows this frame"));
        }
        machine.keep(&state).and_then(|()| machine.measure(&state)).map_err(|fault| fault.at(frame.at))?;
        if declared.insert(index, (state, frame.at)).is_some() {
            return Err(Fault::new(frame.at, "there is already a frame for this instruction"));
        }
    }
    Ok(declared)
}

fn declared_type(machine: &mut Machine<'_, '_>, item: FrameType) -> Checked<Type> {
    match item {
        FrameType::Plain(number) => Ok(PLAIN_TYPES[usize::from(number)]),
        FrameType::Object(class) => machine.class(class).map(Type::Object),
        FrameType::Uninitialized(label) => {
            let index = machine.code.index(label);
            match machine.code.instructions.get(index) {
                Some(new) if new.opcode().effect == Effect::New => Ok(Type::Uninitialized(index as u32)),
                _ => Err(machine.fault("the label of an `Uninitialized` type must be at a `new`")),
            }
        }
    }
}

/// Checks that control may go from `at` to the instruction at `target` in `state`.
fn check_arrival(machine: &mut Machine<'_, '_>, state: &State, target: usize, declared: &Declared, at: u32) -> Checked {
    let Some((frame, frame_at)) = declared.get(&target) else {
        let fault = Fault::new(machine.code.instructions[target].at, "this instruction needs a frame");
        return Err(fault.note("control can come from here", at).help(FRAMES_HELP));
    };
    let disagrees = |how: String| Err(Fault::new(at, how).note("the frame", *frame_at).help(FRAMES_HELP));
    machine.spend(1 + frame.size())?;
    let (depth, declared_depth) = (state.stack_words(), frame.stack_words());
    if depth != declared_depth {
        return disagrees(format!(
            "the stack is {depth} words deep, but the frame that is reached has {declared_depth}"
        ));
    }
    let locals = frame.locals.iter().enumerate().map(|(local, &wanted)| (Some(local), state.local(local), wanted));
    let stack = by_words(state.stack()).zip(by_words(frame.stack())).map(|(found, wanted)| (None, found, wanted));
    for (local, found, wanted) in locals.chain(stack) {
        if found != wanted && !machine.is_assignable(found, wanted, at) {
            let place = local.map_or("the stack".to_owned(), |local| format!("local {local}"));
            let [found, wanted] = [found, wanted].map(|shown| machine.types.show(shown));
            return disagrees(format!("{place} has {found}, but the frame that is reached has {wanted}"));
        }
    }
    if state.is_constructing && !frame.is_constructing {
        return disagrees(
            "`this` still needs its constructor, but the frame that is reached does not say so".to_owned(),
        );
    }
    Ok(())
}
