//! Encoding Code and its frames.

use super::output::{Layout, Writer};
use crate::instructions::{Form, PRIMITIVES, WIDE};
use crate::model::{Code, FrameChange, FrameType, Instruction, Operand, Switch, switch_padding};
use crate::report::Fault;

/// The largest distance from the last frame that fits in the first byte of a frame.
const MAX_SHORT_DELTA: usize = 63;

impl Writer<'_, '_> {
    pub(super) fn code(&mut self, code: &Code<'_>) {
        let offsets = code.offsets();
        let layout = Layout { code, offsets: &offsets };
        let length = offsets[code.instructions.len()];
        if code.is_short {
            let limits: [u8; 2] = [code.max_stack, code.max_locals].map(|limit| self.count(limit.into(), "words"));
            self.out.extend(limits);
            let length = self.count(length, "bytes of code");
            self.u16(length);
        } else {
            self.u16(code.max_stack);
            self.u16(code.max_locals);
            self.u32(length as u32);
        }
        for (instruction, &offset) in code.instructions.iter().zip(&offsets) {
            self.instruction(instruction, offset, layout);
        }
        self.list(&code.handlers, "handlers", |writer, handler| {
            writer.at = handler.at;
            for label in [handler.range[0], handler.range[1], handler.target] {
                writer.label(label, Some(layout));
            }
            writer.reference(handler.class);
        });
        self.at = code.at;
        self.attributes(&code.attributes, Some(layout));
    }

    fn instruction(&mut self, instruction: &Instruction, offset: usize, layout: Layout<'_>) {
        let Instruction { number, is_wide, operand, .. } = *instruction;
        let form = instruction.opcode().form;
        if is_wide {
            self.u8(WIDE);
        }
        self.u8(number);
        match operand {
            Operand::None => {}
            Operand::Int(value) => self.byte_or_two(value as u16, form == Form::Short),
            Operand::Local(local) => self.byte_or_two(local, is_wide),
            Operand::LocalAndStep(local, step) => {
                self.byte_or_two(local, is_wide);
                self.byte_or_two(step as u16, is_wide);
            }
            Operand::Primitive(index) => self.u8(PRIMITIVES[usize::from(index)].0),
            Operand::Constant(constant) => {
                let slot = self.slots.of(constant, self.pool);
                self.byte_or_two(slot, form != Form::LowConstant);
                if form == Form::CallSite {
                    self.u16(0);
                }
            }
            Operand::ConstantAndCount(constant, count) => {
                self.reference(constant);
                self.u8(count);
                if form == Form::InterfaceMethod {
                    self.u8(0);
                }
            }
            Operand::Jump(label) => {
                let distance = layout.offset(label).wrapping_sub(offset);
                if form == Form::Far { self.u32(distance as u32) } else { self.u16(distance as u16) }
            }
            Operand::Switch(switch) => self.switch(&layout.code.switches[switch as usize], form, offset, layout),
        }
    }

    fn byte_or_two(&mut self, value: u16, is_two: bool) {
        if is_two { self.u16(value) } else { self.u8(value as u8) }
    }

    fn switch(&mut self, switch: &Switch, form: Form, offset: usize, layout: Layout<'_>) {
        let distance = |label| layout.offset(label).wrapping_sub(offset) as u32;
        self.out.extend_from_slice(&[0; 3][..switch_padding(offset)]);
        self.u32(distance(switch.default));
        if form == Form::Table {
            switch.cases.first().into_iter().chain(switch.cases.last()).for_each(|&(key, _)| self.u32(key as u32));
        } else {
            self.u32(switch.cases.len() as u32);
        }
        for &(key, label) in &switch.cases {
            if form == Form::Lookup {
                self.u32(key as u32);
            }
            self.u32(distance(label));
        }
    }

    pub(super) fn frames(&mut self, layout: Layout<'_>) {
        let mut earliest = 0;
        self.list(&layout.code.frames, "frames", |writer, frame| {
            writer.at = frame.at;
            let offset = layout.offset(frame.label);
            match offset.checked_sub(earliest) {
                Some(delta) => writer.frame(&frame.change, delta, layout),
                None => writer.fail("there is already a frame for this instruction"),
            }
            earliest = offset + 1;
        });
    }

    fn frame(&mut self, change: &FrameChange, delta: usize, layout: Layout<'_>) {
        let types = |writer: &mut Self, types: &[FrameType]| types.iter().for_each(|&it| writer.frame_type(it, layout));
        match change {
            FrameChange::Same { is_extended } => self.frame_head(delta, (!is_extended).then_some(0), 251, layout),
            FrameChange::OneOnStack { is_extended, item } => {
                self.frame_head(delta, (!is_extended).then_some(64), 247, layout);
                types(self, &[*item]);
            }
            FrameChange::Chop(count) => self.frame_head(delta, None, 251 - count, layout),
            FrameChange::Append(locals) => {
                self.frame_head(delta, None, 251 + locals.len() as u8, layout);
                types(self, locals);
            }
            FrameChange::Full { locals, stack } => {
                self.frame_head(delta, None, 255, layout);
                for list in [locals, stack] {
                    self.list(list, "types", |writer, &item| types(writer, &[item]));
                }
            }
        }
    }

    /// Writes `short` plus the delta if that is wanted and fits, and otherwise `long` and then the delta.
    fn frame_head(&mut self, delta: usize, short: Option<u8>, long: u8, layout: Layout<'_>) {
        match short {
            Some(short) if delta <= MAX_SHORT_DELTA => self.u8(short + delta as u8),
            Some(_) if !layout.code.frames_may_extend => {
                let message = format!("this kind of frame spans at most {MAX_SHORT_DELTA} bytes of code, not {delta}");
                let help = "add `_extended` to its kind, or have the frames computed with `--frames`";
                self.report.error(Fault::new(self.at, message).help(help));
            }
            _ => {
                self.u8(long);
                self.code_distance(delta);
            }
        }
    }

    fn frame_type(&mut self, item: FrameType, layout: Layout<'_>) {
        match item {
            FrameType::Plain(number) => self.u8(number),
            FrameType::Object(class) => {
                self.u8(7);
                self.reference(class);
            }
            FrameType::Uninitialized(label) => {
                self.u8(8);
                self.label(label, Some(layout));
            }
        }
    }
}
