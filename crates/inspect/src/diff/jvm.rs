//! A JVM class as it is compared.

use lasm_jvm::{FrameOutline, InstructionOutline, MethodOutline, Outline};

use super::model::{DiffOptions, Function, LABEL_LINE, Module, Writer};
use crate::language::displayed;

const INDENT: &str = "        ";

impl Module {
    /// Prepares a class.
    ///
    /// # Panics
    ///
    /// May panic if `class` was changed after [`lasm_jvm::outline`] made it, so that an index in it leads nowhere.
    pub fn of_class(class: &Outline, options: &DiffOptions) -> Self {
        let mut header = Writer::default();
        header.text(&class.text);
        Self {
            header: header.finish(displayed(&class.name), [None, None]),
            functions: class.methods.iter().map(|method| function(method, options)).collect(),
            main: None,
        }
    }
}

fn function(method: &MethodOutline, options: &DiffOptions) -> Function {
    let mut writer = MethodWriter { method, out: Writer::default() };
    let is_code = |line: &&str| line.trim_start().starts_with(".code ");
    let opening = method.text.split_inclusive('\n').find(is_code);
    let code_at = opening.and_then(|line| Some(method.text.find(line)? + line.len())).unwrap_or(method.text.len());
    writer.out.text(&method.text[..code_at]);
    writer.code(options);
    writer.out.text(&method.text[code_at..]);

    let signature = format!("{}{}", method.name, method.descriptor);
    writer.out.finish(displayed(&signature), [Some(signature.into_bytes()), Some(method.name.clone().into_bytes())])
}

struct MethodWriter<'m> {
    method: &'m MethodOutline,
    out: Writer,
}

impl MethodWriter<'_> {
    fn code(&mut self, options: &DiffOptions) {
        let MethodOutline { instructions, handlers, frames, .. } = self.method;
        let mut is_named = vec![false; instructions.len() + 1];
        for handler in handlers {
            let places = [handler.instructions.start, handler.instructions.end, handler.target];
            self.out.text(INDENT).text(".catch ").text(&handler.text);
            for (word, place) in [" from ", " to ", " using "].into_iter().zip(places) {
                self.label(word, place);
                is_named[place] = true;
            }
            self.out.text("\n");
        }
        let jumps = instructions.iter().flat_map(|instruction| &instruction.targets);
        jumps.chain(frames.iter().flat_map(|frame| &frame.targets)).for_each(|&target| is_named[target] = true);

        let (mut frames, mut line) = (frames.iter().peekable(), None);
        for (index, is_named) in is_named.into_iter().enumerate() {
            if is_named {
                self.label("", index).text(LABEL_LINE);
            }
            while let Some(frame) = frames.next_if(|frame| frame.instruction <= index) {
                self.frame(frame);
            }
            let Some(instruction) = instructions.get(index) else { break };
            if let Some(number) =
                instruction.line.filter(|&number| options.lines && line.replace(number) != Some(number))
            {
                self.out.text(INDENT).text(&format!("; line {number}\n"));
            }
            self.instruction(instruction);
        }
    }

    fn label(&mut self, before: &str, index: usize) -> &mut Writer {
        let offset = self.method.instructions.get(index).map(|instruction| instruction.offset.to_string());
        self.out.text(before).label(&format!("L{}", offset.as_deref().unwrap_or("end")))
    }

    fn frame(&mut self, frame: &FrameOutline) {
        let mut targets = frame.targets.iter().peekable();
        for line in frame.text.lines().filter(|line| !line.is_empty()) {
            self.out.text(INDENT);
            let mut is_class = false;
            for (index, word) in line.split(' ').enumerate() {
                self.out.text(if index == 0 { "" } else { " " }).text(word);
                if let Some(&target) = targets.next_if(|_| word == "Uninitialized" && !is_class) {
                    self.label(" ", target);
                }
                is_class = word == "Object" && !is_class;
            }
            self.out.text("\n");
        }
    }

    fn instruction(&mut self, instruction: &InstructionOutline) {
        let InstructionOutline { text, targets, .. } = instruction;
        if let [] | [_] = targets[..] {
            self.out.text(INDENT).text(text);
            targets.iter().for_each(|&target| _ = self.label(" ", target));
        } else {
            // Each case of a switch has a line, so that a changed one shows alone.
            self.out.text(INDENT).text(instruction.opcode.name());
            for (key, &target) in text.split(' ').skip(1).chain(["default"]).zip(targets) {
                self.label(&format!("\n{INDENT}    {key} : "), target);
            }
        }
        self.out.text("\n");
    }
}
