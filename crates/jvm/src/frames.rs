//! Computing the limits and the stack map frames of a method.

use std::collections::BTreeSet;
use std::ops::Range;

use foldhash::HashSet;

use crate::attributes::{CODE, STACK_MAP_TABLE};
use crate::flow::{self, EdgeKind};
use crate::hierarchy::{ClassHeader, Hierarchy};
use crate::instructions::{ATHROW, Effect, NOP};
use crate::limits::MAX_U16;
use crate::model::{Body, Code, Frame, FrameChange, FrameType, Handler, Header, Instruction, Member, Operand};
use crate::pool::{Constant, Pool, Tag};
use crate::report::{Fault, Report};
use crate::verify::infer::{MISSING_CLASS_HELP, OnMissing, infer};
use crate::verify::machine::{Checked, Machine, Signature};
use crate::verify::state::State;
use crate::verify::types::{PLAIN_TYPES, THROWABLE, Type, Types};
use crate::verify::{check_length, declared};

/// Makes frames for the methods of one class.
pub(crate) struct Framer<'f, 'a> {
    pool: &'f mut Pool<'a>,
    header: &'f Header,
    fields: &'f [Member<'a>],
    types: Types<'f>,
    /// What has been said about missing classes, so that it is said once.
    reported: HashSet<String>,
}

impl<'f, 'a> Framer<'f, 'a> {
    pub(crate) fn new(
        pool: &'f mut Pool<'a>,
        header: &'f Header,
        fields: &'f [Member<'a>],
        hierarchy: &'f dyn Hierarchy,
    ) -> Self {
        Self {
            types: Types::new(hierarchy, ClassHeader::of(pool, header)),
            pool,
            header,
            fields,
            reported: HashSet::default(),
        }
    }

    /// Replaces the limits and frames of `code`, whose jumps have been widened.
    pub(crate) fn compute(&mut self, method: Signature, code: &mut Code<'a>, report: &mut Report<'_>) -> Checked {
        check_length(code)?;
        let blocks = flow::blocks(code)?;
        let mut machine = Machine::new(self.pool, self.header, self.fields, method, code, &mut self.types)?;
        let states = infer(&mut machine, &blocks, OnMissing::Fail)?;
        let Machine { entry, used: [mut stack, locals], trusted, .. } = machine;
        for (class, at) in trusted {
            let message = format!("{}, so there is no telling whether this verifies", self.types.why_unknown(class));
            if self.reported.insert(message.clone()) {
                report.error(Fault::new(at, message).help(MISSING_CLASS_HELP));
            }
        }

        let mut framed = Vec::new();
        if takes_frames(code, self.header) {
            let mut is_target = vec![false; blocks.len()];
            let jumps = blocks.iter().flat_map(|block| &block.edges).filter(|edge| edge.kind != EdgeKind::FallThrough);
            jumps.for_each(|edge| is_target[edge.target] = true);
            for ((block, mut states), is_target) in blocks.iter().zip(states).zip(is_target) {
                let state = match states.pop() {
                    Some(state) if is_target => state,
                    Some(_) => continue,
                    None => State::default().catching(Type::Object(THROWABLE)),
                };
                stack = stack.max(state.stack_words());
                framed.push((block.instructions.start, state));
            }
        }
        let locals = locals.max(code.described_locals(self.pool)).min(MAX_U16);
        (code.max_stack, code.max_locals) = (stack as u16, locals as u16);

        // A table that was given a place keeps it.
        let name = Some(STACK_MAP_TABLE.name.as_bytes());
        code.attributes.retain(|attribute| match attribute.body {
            _ if self.pool.utf8(attribute.name) != name => true,
            Body::StackMapTable => !framed.is_empty() && attribute.length.is_none(),
            _ => false,
        });
        self.set_frames(code, &entry, framed)
    }

    /// Adds to the given frames of `code` those that its widened branches call for.
    pub(crate) fn patch(&mut self, method: Signature, code: &mut Code<'a>) -> Checked {
        let mut machine = Machine::new(self.pool, self.header, self.fields, method, code, &mut self.types)?;
        let mut declared = declared::expand(&mut machine)?;
        let targets: BTreeSet<_> = code.added_targets.iter().map(|&label| code.index(label)).collect();
        for &target in targets.range(..code.instructions.len()) {
            // Control runs straight from the last frame to the branch, and the `goto_w` after that changes no type.
            let last = declared.range(..=target).next_back().map(|(&index, (state, _))| (index, state));
            let (start, mut state) = last.map_or((0, machine.entry.clone()), |(index, state)| (index, state.clone()));
            (start..target).try_for_each(|index| machine.execute(index, &mut state))?;
            machine.keep(&state)?;
            declared.insert(target, (state, code.at));
        }
        let entry = machine.entry;
        self.set_frames(code, &entry, declared.into_iter().map(|(index, (state, _))| (index, state)).collect())
    }

    /// Gives `code` a frame for each state, in its shortest form.
    fn set_frames(&mut self, code: &mut Code<'a>, entry: &State, states: Vec<(usize, State)>) -> Checked {
        code.frames.clear();
        code.frames_may_extend = true;
        let mut before = entry.frame_locals();
        for (index, state) in states {
            let (at, locals) = (code.instructions[index].at, state.frame_locals());
            if state.is_constructing && !locals.contains(&Type::UninitializedThis) {
                let message = "`this` still needs its constructor on some path to here, but is in no local on all";
                return Err(Fault::new(at, message));
            }
            let mut convert = |types: &[Type]| Vec::from_iter(types.iter().map(|&it| self.frame_type(it, code)));
            let is_same = locals == before;
            let change = match (state.stack(), locals.strip_prefix(&before[..]), before.strip_prefix(&locals[..])) {
                ([], ..) if is_same => FrameChange::Same { is_extended: false },
                (stack @ [_], ..) if is_same => FrameChange::OneOnStack { is_extended: false, item: convert(stack)[0] },
                ([], Some(added), _) if added.len() <= 3 => FrameChange::Append(convert(added)),
                ([], _, Some(dropped)) if dropped.len() <= 3 => FrameChange::Chop(dropped.len() as u8),
                (stack, ..) => FrameChange::Full { locals: convert(&locals), stack: convert(stack) },
            };
            let label = code.label_at(index);
            code.frames.push(Frame { label, change, at });
            before = locals;
        }
        code.place_frames(self.pool);
        Ok(())
    }

    fn frame_type(&mut self, value: Type, code: &mut Code<'_>) -> FrameType {
        match value {
            Type::Object(name) => {
                let name = self.pool.intern_utf8(self.types.text(name).to_vec());
                FrameType::Object(self.pool.intern(Constant::Named(Tag::Class, name)))
            }
            Type::Uninitialized(index) => FrameType::Uninitialized(code.label_at(index as usize)),
            plain => FrameType::Plain(PLAIN_TYPES.iter().position(|&each| each == plain).unwrap_or(0) as u8),
        }
    }
}

/// Whether `code` is to have frames. None can describe a subroutine, for which version 50 falls back on inference.
fn takes_frames(code: &Code<'_>, header: &Header) -> bool {
    header.version.has_frames() && !code.has_subroutines()
}

/// Warns of each Code attribute that is given as bytes, and so keeps its limits and frames.
pub(crate) fn warn_of_raw_code(methods: &[Member<'_>], pool: &Pool<'_>, report: &mut Report<'_>) {
    for attribute in methods.iter().flat_map(|method| &method.attributes) {
        if matches!(attribute.body, Body::Bytes(_)) && pool.utf8(attribute.name) == Some(CODE.name.as_bytes()) {
            let message = "this code is given as bytes, so its limits and frames are not computed";
            report.warning(Fault::new(attribute.at, message));
        }
    }
}

/// Replaces each run of unreachable instructions by `nop`s and an `athrow`, outside every handler's range.
///
/// The JVM checks such code too, but no path gives it types. The replacement has a frame that always holds.
pub(crate) fn disarm_dead_code(code: &mut Code<'_>, header: &Header, report: &mut Report<'_>) {
    // Code whose blocks cannot be found is reported when its frames are computed.
    let Some(Ok(blocks)) = takes_frames(code, header).then(|| flow::blocks(code)) else { return };
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (block, _) in blocks.iter().zip(flow::reachable(&blocks)).filter(|(_, is_reached)| !is_reached) {
        match runs.last_mut() {
            Some(run) if run.end == block.instructions.start => run.end = block.instructions.end,
            _ => runs.push(block.instructions.clone()),
        }
    }
    for run in &runs {
        let instructions = &mut code.instructions[run.clone()];
        if let [nops @ .., last] = &*instructions
            && (nops.iter().any(|it| it.number != NOP) || last.opcode().effect != Effect::Throw)
        {
            let message = "this code cannot be reached, so it is replaced by `nop` and `athrow`";
            report.warning(Fault::new(instructions[0].at, message));
        }
        for (index, instruction) in run.clone().zip(instructions) {
            let number = if index + 1 == run.end { ATHROW } else { NOP };
            *instruction = Instruction { number, is_wide: false, operand: Operand::None, at: instruction.at };
        }
    }
    for handler in std::mem::take(&mut code.handlers) {
        let [mut start, end] = handler.range.map(|label| code.index(label));
        if start >= end {
            code.handlers.push(handler);
        }
        let later_runs = runs[runs.partition_point(|run| run.end <= start)..].iter().cloned();
        for gap in later_runs.take_while(|run| run.start < end).chain(std::iter::once(end..end)) {
            if start < gap.start {
                let range = [code.label_at(start), code.label_at(gap.start)];
                code.handlers.push(Handler { range, ..handler });
            }
            start = gap.end;
        }
    }
}
