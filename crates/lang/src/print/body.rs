//! A function's statements: labels, attributes, declarations and instructions.

use lasm_luau::{Instruction, Opcode};

use super::attributes::AttributeList;
use super::instruction::FunctionPrinter;
use super::literals;
use super::repeats::Repeats;
use super::stretches::{Action, Event};
use crate::attributes::Attr;

/// What is still to be stated as the walk goes through the code.
struct Ahead<'s> {
    locals: &'s [Event],
    typed_ranges: &'s [Event],
    /// The line that the assembler gives the next instruction unless it is told another.
    line: Option<i32>,
}

impl FunctionPrinter<'_, '_> {
    pub(super) fn write_body(&mut self, out: &mut String, repeats: &mut Repeats) {
        let (survey, proto) = (self.survey, self.survey.proto);
        let line = survey.line.map(|line| line as i32);
        let mut ahead = Ahead { locals: &survey.locals.events, typed_ranges: &survey.typed_ranges.events, line };
        self.constants.declare_pinned(out, &mut self.context);
        for &(pc, instruction) in &survey.instructions[usize::from(survey.implied_prologue)..] {
            self.write_boundary(out, pc, &mut ahead);
            match instruction.filter(|&found| follows_from_its_word(found) && self.parameters.is_empty()) {
                Some(plain) => repeats.write(out, plain.word, |out| self.write_statement(out, pc, instruction)),
                None => self.write_statement(out, pc, instruction),
            }
        }
        self.write_boundary(out, proto.code.len(), &mut ahead);
        self.constants.declare_rest(out, &mut self.context);
        out.push_str("end\n");

        let upvalues = proto.debug.iter().flat_map(|debug| debug.upvalues.iter().copied());
        let lasting = survey.local_list()[survey.locals.first_open..].iter().map(|local| local.name);
        std::iter::once(proto.name).chain(upvalues).chain(lasting).for_each(|name| self.context.strings.mention(name));
    }

    fn write_statement(&mut self, out: &mut String, pc: usize, instruction: Option<Instruction>) {
        if let Some(slot) = instruction.and_then(|instruction| self.survey.constant_of(instruction)) {
            self.constants.prepare(out, &mut self.context, slot);
        }
        out.push_str("    ");
        instruction.into_iter().for_each(|instruction| self.write_oddities(out, pc, instruction));
        self.write_instruction(out, pc, instruction);
        out.push_str(";\n");
    }

    /// Writes what stands before the word at `pc`.
    #[inline]
    fn write_boundary(&mut self, out: &mut String, pc: usize, ahead: &mut Ahead<'_>) {
        if let Some(label) = self.survey.label_at(pc as i64) {
            literals::numbered(out, 'L', label);
            out.push_str(":\n");
        }
        let mut list = AttributeList::new(out, "    @[");
        if let Some(line) = self.survey.proto.lines.as_ref().and_then(|lines| lines.get(pc))
            && ahead.line.replace(line) != Some(line)
        {
            list.number(Attr::Line, line);
        }
        while let Some(events) = next_group(&mut ahead.locals, pc) {
            self.write_locals(&mut list, events);
        }
        while let Some(events) = next_group(&mut ahead.typed_ranges, pc) {
            self.write_typed_ranges(&mut list, events);
        }
    }

    fn write_locals(&mut self, list: &mut AttributeList<'_>, events: &[Event]) {
        let locals = self.survey.local_list();
        let (action, local) = (events[0].action, locals[events[0].index]);
        if action != Action::Start {
            events.iter().for_each(|event| self.context.strings.mention(locals[event.index].name));
        }
        if action == Action::End {
            return list
                .each(Attr::EndLocal, events, |out, event| self.write_any_register(out, locals[event.index].register));
        }
        let parameter = self.parameters.get(usize::from(local.register)).copied().flatten();
        list.with(Attr::Local, |out| {
            self.write_any_register(out, local.register);
            if action == Action::Whole || parameter.is_none() || parameter != self.context.strings.word(local.name) {
                out.push_str(", ");
                self.context.strings.write(out, local.name);
                self.write_ends(out, action, [local.start, local.end]);
            }
        });
    }

    fn write_typed_ranges(&self, list: &mut AttributeList<'_>, events: &[Event]) {
        let ranges = self.survey.types.map_or(&[][..], |types| &types.ranges);
        let (action, range) = (events[0].action, ranges[events[0].index]);
        if action == Action::End {
            return list
                .each(Attr::EndType, events, |out, event| self.write_any_register(out, ranges[event.index].register));
        }
        list.with(Attr::Type, |out| {
            self.write_any_register(out, range.register);
            out.push_str(", ");
            self.context.names.write_quoted_type(out, range.ty);
            self.write_ends(out, action, [range.start, range.end]);
        });
    }

    fn write_ends(&self, out: &mut String, action: Action, ends: [u32; 2]) {
        for pc in ends.into_iter().filter(|_| action == Action::Whole) {
            out.push_str(", ");
            self.write_position(out, pc);
        }
    }

    fn write_any_register(&self, out: &mut String, register: u8) {
        if self.write_register(out, register.into()).is_none() {
            literals::raw(out, register);
        }
    }

    /// Writes stray bits, and a line of the AUX word's own. They share the instruction's line of text, to move with it.
    #[inline]
    fn write_oddities(&self, out: &mut String, pc: usize, instruction: Instruction) {
        let mut list = AttributeList::inline(out);
        if let Some(lines) = self.survey.proto.lines.as_ref().filter(|_| instruction.op.words() == 2)
            && let Some(line) = lines.get(pc + 1).filter(|&line| Some(line) != lines.get(pc))
        {
            list.number(Attr::AuxLine, line);
        }
        let bits = self.flipped_bits(instruction);
        if bits != 0 {
            let words = [bits & u64::from(u32::MAX), bits >> 32];
            list.each(Attr::Flip, words[..1 + usize::from(words[1] != 0)].iter().copied(), literals::hexadecimal);
        }
    }
}

/// Whether the instruction is one word that names no constant, label or child.
#[inline]
fn follows_from_its_word(Instruction { op, .. }: Instruction) -> bool {
    op.words() == 1 && op.constant_operand().is_none() && op.jump_operand().is_none() && op != Opcode::NewClosure
}

/// Takes the events at `pc` that one attribute states: a run of ends, or any other one alone.
#[inline]
fn next_group<'e>(events: &mut &'e [Event], pc: usize) -> Option<&'e [Event]> {
    let first = events.first().filter(|first| first.pc as usize == pc)?;
    let ends = events.iter().take_while(|event| event.pc == first.pc && event.action == Action::End).count();
    events.split_off(..ends.max(1))
}
