//! A look at a function before it is written: where its labels go, and what the assembler would not work out alone.

use foldhash::HashMap;
use lasm_luau::{Chunk, FeedbackSlot, Instruction, Local, Opcode, OperandKind, Proto, TypeInfo, Types, Version};

use super::constants::Constants;
use super::names::Names;
use super::stretches::{Action, Schedule, Stretch, schedule};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    /// An AUX word.
    Inside,
    Boundary,
    Label(u32),
}

pub(super) struct Survey<'c> {
    pub(super) proto: &'c Proto,
    pub(super) instructions: Vec<(usize, Option<Instruction>)>,
    /// Those that jump, make a closure, give feedback or are a prologue: all that the later steps look at.
    notable: Vec<(usize, Instruction)>,
    /// One for each word, and one for the end.
    marks: Vec<Mark>,
    /// For each fast call that stands in for the next `CALL`, its word; in order.
    plain_fast_calls: Vec<usize>,
    /// The first slot of each function among the children.
    child_slots: HashMap<u32, usize>,
    /// The line that the function's own attribute gives.
    pub(super) line: Option<u32>,
    /// Whether the first instruction is the `PREPVARARGS` that the assembler would add.
    pub(super) implied_prologue: bool,
    pub(super) implied_children: bool,
    pub(super) implied_feedback: bool,
    /// The type information, if annotations and attributes can say all of it.
    pub(super) types: Option<&'c TypeInfo>,
    pub(super) stack_needed: u64,
    pub(super) upvalues_needed: usize,
    /// Whether the assembler, left to itself, would mend something.
    pub(super) verbatim: bool,
    pub(super) locals: Schedule,
    pub(super) typed_ranges: Schedule,
}

impl<'c> Survey<'c> {
    pub(super) fn new(chunk: &'c Chunk, index: usize, upvalues_needed: u32, names: &Names<'_>) -> Self {
        let proto = &chunk.protos[index];
        let first_line = proto.lines.as_ref().and_then(|lines| lines.get(0)).map(|line| line as u32);
        let no_events = || Schedule { events: Vec::new(), first_open: 0 };
        let mut survey = Self {
            proto,
            instructions: Vec::with_capacity(proto.code.len()),
            notable: Vec::with_capacity(proto.code.len()),
            marks: vec![Mark::Inside; proto.code.len() + 1],
            plain_fast_calls: Vec::new(),
            child_slots: proto.children.iter().enumerate().rev().map(|(slot, &child)| (child, slot)).collect(),
            line: if chunk.version.has_line_defined() { Some(proto.line_defined) } else { first_line },
            implied_prologue: false,
            implied_children: false,
            implied_feedback: false,
            types: expressible_types(proto, chunk, names),
            stack_needed: proto.parameters.into(),
            upvalues_needed: upvalues_needed as usize,
            verbatim: false,
            locals: no_events(),
            typed_ranges: no_events(),
        };
        survey.decode(chunk.version);
        survey.mark_jumps();
        survey.follow_children(chunk);
        survey.follow_feedback();
        survey.follow_sizes(first_line);
        survey.schedule_stretches();
        let labels = survey.marks.iter_mut().filter(|mark| matches!(mark, Mark::Label(_)));
        labels.zip(0..).for_each(|(mark, number)| *mark = Mark::Label(number));
        survey
    }

    fn decode(&mut self, version: Version) {
        for (pc, instruction) in self.proto.instructions(version) {
            self.instructions.push((pc, instruction));
            self.marks[pc] = Mark::Boundary;
            let Some(instruction) = instruction else { continue };
            self.stack_needed = self.stack_needed.max(instruction.stack_needed(version));
            let op = instruction.op;
            if op.jump_operand().is_some()
                || matches!(op, Opcode::NewClosure | Opcode::DupClosure | Opcode::CallFb | Opcode::PrepVarargs)
            {
                self.notable.push((pc, instruction));
            }
        }
        self.marks[self.proto.code.len()] = Mark::Boundary;
    }

    pub(super) fn constants(&self, chunk: &Chunk) -> Constants<'c> {
        Constants::new(chunk, self.proto, self.instructions.iter().filter_map(|&(_, found)| self.constant_of(found?)))
    }

    /// The slot of the instruction's constant, if there is one of the kind that it takes.
    #[inline]
    pub(super) fn constant_of(&self, instruction: Instruction) -> Option<usize> {
        let operand = instruction.op.constant_operand()?;
        let (OperandKind::Constant(kind), slot) = (operand.kind, instruction.get(operand.field)) else { return None };
        self.proto.constant(slot)?.is(kind).then_some(slot as usize)
    }

    /// The function of which `instruction` makes a closure, if its name stands for that operand.
    pub(super) fn closure_of(&self, instruction: Instruction, chunk: &Chunk) -> Option<u32> {
        let function =
            self.proto.closure_made_by(instruction).filter(|&index| (index as usize) < chunk.protos.len())?;
        (instruction.op == Opcode::DupClosure || self.child_slots[&function] == instruction.d() as usize)
            .then_some(function)
    }

    #[inline]
    pub(super) fn label_at(&self, pc: i64) -> Option<u32> {
        match self.marks.get(usize::try_from(pc).ok()?)? {
            Mark::Label(number) => Some(*number),
            _ => None,
        }
    }

    pub(super) fn is_plain_fast_call(&self, pc: usize) -> bool {
        self.plain_fast_calls.binary_search(&pc).is_ok()
    }

    pub(super) fn local_list(&self) -> &'c [Local] {
        self.proto.debug.as_ref().map_or(&[], |debug| &debug.locals)
    }

    fn want_label(marks: &mut [Mark], pc: i64) {
        if let Some(mark @ Mark::Boundary) = usize::try_from(pc).ok().and_then(|pc| marks.get_mut(pc)) {
            *mark = Mark::Label(0);
        }
    }

    fn mark_jumps(&mut self) {
        let mut calls = self
            .instructions
            .iter()
            .filter(|(_, found)| found.is_some_and(|found| found.op == Opcode::Call))
            .peekable();
        for &(pc, instruction) in &self.notable {
            let Some((operand, target)) = instruction.op.jump_operand().zip(instruction.target(pc)) else { continue };
            let mut after_next_call = || {
                while calls.next_if(|&&(call, _)| call < pc).is_some() {}
                calls.peek().map(|&&(call, _)| call as i64 + 1)
            };
            if operand.kind == OperandKind::AfterCall && after_next_call() == Some(target) {
                self.plain_fast_calls.push(pc);
            } else if instruction.op != Opcode::LoadB || instruction.c() != 0 {
                Self::want_label(&mut self.marks, target);
            }
        }
    }

    fn follow_children(&mut self, chunk: &Chunk) {
        let mut closures = self.notable.iter().filter_map(|&(_, instruction)| self.closure_of(instruction, chunk));
        let listed = closures.try_fold(0, |listed, function| match *self.child_slots.get(&function)? {
            slot if slot > listed => None,
            slot => Some(listed.max(slot + 1)),
        });
        self.implied_children = listed == Some(self.proto.children.len());
    }

    fn follow_feedback(&mut self) {
        let calls: Vec<_> = (self.notable.iter().copied())
            .filter(|(_, call)| call.op == Opcode::CallFb && call.aux != FeedbackSlot::SEALED)
            .map(|(pc, call)| (call.aux, FeedbackSlot::CallTarget(pc as u32)))
            .collect();
        self.implied_feedback = calls.iter().copied().eq((0..).zip(self.proto.feedback.iter().copied()));
        for (slot, call) in calls.into_iter().filter(|_| !self.implied_feedback) {
            if let Some(&listed @ FeedbackSlot::CallTarget(pc)) = self.proto.feedback.get(slot as usize)
                && listed == call
            {
                Self::want_label(&mut self.marks, pc.into());
            }
        }
    }

    fn follow_sizes(&mut self, first_line: Option<u32>) {
        let proto = self.proto;
        let names = proto.debug.as_ref().map(|debug| debug.upvalues.len());
        let types = self.types.map(|types| types.upvalues.len()).filter(|&count| count > 0);
        self.upvalues_needed = self.upvalues_needed.max(names.unwrap_or(0)).max(types.unwrap_or(0));
        let prologues = self.notable.iter().filter(|(_, instruction)| instruction.op == Opcode::PrepVarargs).count();
        self.verbatim = self.stack_needed > proto.stack_size.into()
            || self.upvalues_needed > proto.upvalues.into()
            || names.into_iter().chain(types).any(|count| count != usize::from(proto.upvalues))
            || (proto.vararg && prologues == 0);

        let (locals, ranges) = self.stretches();
        self.implied_prologue = proto.vararg
            && !self.verbatim
            && prologues == 1
            && proto.code[0] == Instruction::abc(Opcode::PrepVarargs, proto.parameters, 0, 0).word
            && (first_line.is_none() || first_line == self.line)
            && self.marks[0] == Mark::Boundary
            && locals.iter().chain(&ranges).all(|stretch| stretch.start > 0 && stretch.end > 0);
    }

    fn stretches(&self) -> (Vec<Stretch>, Vec<Stretch>) {
        let ranges = self.types.iter().flat_map(|types| &types.ranges);
        (
            self.local_list()
                .iter()
                .map(|local| Stretch { register: local.register, start: local.start, end: local.end })
                .collect(),
            ranges.map(|range| Stretch { register: range.register, start: range.start, end: range.end }).collect(),
        )
    }

    fn schedule_stretches(&mut self) {
        let (first, last) = (self.implied_prologue.into(), self.proto.code.len() as u32);
        let (locals, ranges) = self.stretches();
        for (stretches, planned) in [(locals, &mut self.locals), (ranges, &mut self.typed_ranges)] {
            if stretches.is_empty() {
                continue;
            }
            *planned = schedule(
                &stretches,
                |pc| self.marks.get(pc as usize).is_some_and(|&mark| mark != Mark::Inside),
                first,
                last,
            );
            for event in planned.events.iter().filter(|event| event.action == Action::Whole) {
                let stretch = stretches[event.index];
                [stretch.start, stretch.end].into_iter().for_each(|pc| Self::want_label(&mut self.marks, pc.into()));
            }
        }
    }
}

fn expressible_types<'c>(proto: &'c Proto, chunk: &Chunk, names: &Names<'_>) -> Option<&'c TypeInfo> {
    let Some(Types::Known(types)) = &proto.types else { return None };
    let signature = types.signature.as_deref();
    let fits =
        signature.is_none_or(|signature| !signature.is_empty() && signature.len() == usize::from(proto.parameters));
    let mut all =
        signature.into_iter().flatten().chain(&types.upvalues).chain(types.ranges.iter().map(|range| &range.ty));
    let named =
        all.all(|&ty| names.of_type(ty).is_some() && (ty.userdata_index().is_none() || chunk.types_version == 3));
    (fits && named && *types != TypeInfo::default()).then_some(types)
}
