//! Printing Code.

use super::constant::{Mode, Printer};
use crate::instructions::{Form, PRIMITIVES};
use crate::model::{Body, Code, FrameChange, FrameType, Instruction, Operand, PLAIN_FRAME_TYPES, Switch};
use crate::pool::Tag;

impl Printer<'_> {
    /// Prints what follows `.code`. Resolved text leaves out all that has offsets; its instructions come one by one.
    pub(super) fn code(&mut self, code: &Code<'_>) {
        if self.class.header.version.has_short_code() && !code.is_short {
            self.text.word("long");
        }
        self.text.word("stack").integer(code.max_stack).word("locals").integer(code.max_locals).indent();
        if self.mode == Mode::Resolved {
            let has_no_offsets = |body: &Body<'_>| matches!(body, Body::Bytes(_) | Body::Malformed(..));
            code.attributes.iter().filter(|it| has_no_offsets(&it.body)).for_each(|it| self.attribute(it));
        } else {
            self.listing(code);
            self.attributes(&code.attributes);
        }
        self.text.end("code");
    }

    fn listing(&mut self, code: &Code<'_>) {
        // Handlers must stay in their order, so one whose range has begun waits for those before it.
        let mut handlers = code.handlers.iter().peekable();
        let mut frames = code.frames.iter().peekable();
        let starts = code.instructions.iter().map(|instruction| (instruction.at - code.at, Some(instruction)));
        for (offset, instruction) in starts.chain([(code.labels.len() as u32 - 1, None)]) {
            while let Some(handler) = handlers.next_if(|handler| handler.range[0].0 <= offset) {
                self.text.line().word(".catch");
                self.reference(handler.class, Tag::Class);
                self.range(handler.range);
                self.text.word("using");
                self.label(handler.target);
            }
            if let Some(frame) = frames.next_if(|frame| frame.label.0 == offset) {
                if offset > 0 {
                    self.text.blank_line();
                }
                self.frame(&frame.change);
            }
            self.text.labelled_line(Some(offset));
            if let Some(instruction) = instruction {
                self.instruction(instruction, code);
            }
        }
    }

    /// Prints an instruction. Resolved text has no labels, and has the keys of a switch on the same line.
    pub(crate) fn instruction(&mut self, instruction: &Instruction, code: &Code<'_>) {
        let opcode = instruction.opcode();
        if instruction.is_wide {
            self.text.word("wide");
        }
        self.text.word(opcode.name);
        match instruction.operand {
            Operand::None => {}
            Operand::Int(value) => _ = self.text.integer(value),
            Operand::Local(local) => _ = self.text.integer(local),
            Operand::LocalAndStep(local, step) => _ = self.text.integer(local).integer(step),
            Operand::Primitive(index) => _ = self.text.word(PRIMITIVES[usize::from(index)].1),
            Operand::Constant(constant) | Operand::ConstantAndCount(constant, _) => match opcode.form {
                Form::LowConstant => self.low_value(constant),
                Form::Loadable => self.value(constant),
                Form::Class | Form::ClassAndDimensions => self.reference(constant, Tag::Class),
                Form::CallSite => self.constant_by_name(constant),
                _ => self.member(constant),
            },
            Operand::Jump(_) if self.mode == Mode::Resolved => {}
            Operand::Jump(label) => self.label(label),
            Operand::Switch(switch) => self.switch(&code.switches[switch as usize], opcode.form),
        }
        if let Operand::ConstantAndCount(_, count) = instruction.operand {
            self.text.integer(count);
        }
    }

    fn switch(&mut self, switch: &Switch, form: Form) {
        if self.mode == Mode::Resolved {
            return switch.cases.iter().for_each(|&(key, _)| _ = self.text.integer(key));
        }
        if let (Form::Table, Some(&(low, _))) = (form, switch.cases.first()) {
            self.text.integer(low);
        }
        self.text.indent();
        for &(key, label) in &switch.cases {
            self.text.line();
            if form == Form::Lookup {
                self.text.integer(key).word(":");
            }
            self.label(label);
        }
        self.text.line().word("default :").outdent();
        self.label(switch.default);
    }

    pub(crate) fn frame(&mut self, change: &FrameChange) {
        // Which form a frame takes depends on its offset.
        let extends = |is_extended: &bool| *is_extended && self.mode != Mode::Resolved;
        let text = self.text.line().word(".stack");
        match change {
            FrameChange::Same { is_extended } => {
                _ = text.word(if extends(is_extended) { "same_extended" } else { "same" })
            }
            FrameChange::OneOnStack { is_extended, item } => {
                text.word(if extends(is_extended) { "stack_1_extended" } else { "stack_1" });
                self.frame_types(&[*item]);
            }
            FrameChange::Chop(count) => _ = text.word("chop").integer(*count),
            FrameChange::Append(locals) => {
                text.word("append");
                self.frame_types(locals);
            }
            FrameChange::Full { locals, stack } => {
                text.word("full").indent();
                for (word, types) in [("locals", locals), ("stack", stack)] {
                    self.text.line().word(word);
                    self.frame_types(types);
                }
                self.text.end("stack");
            }
        }
    }

    fn frame_types(&mut self, types: &[FrameType]) {
        for &item in types {
            match item {
                FrameType::Plain(number) => _ = self.text.word(PLAIN_FRAME_TYPES[usize::from(number)]),
                FrameType::Object(class) => {
                    self.text.word("Object");
                    self.reference(class, Tag::Class);
                }
                FrameType::Uninitialized(_) if self.mode == Mode::Resolved => _ = self.text.word("Uninitialized"),
                FrameType::Uninitialized(label) => {
                    self.text.word("Uninitialized");
                    self.label(label);
                }
            }
        }
    }
}
