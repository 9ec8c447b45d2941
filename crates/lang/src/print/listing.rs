//! Parts of a chunk as the disassembler writes them, for tools that draw, compare or trace it.

use std::cell::RefCell;

use lasm_luau::Chunk;

use super::Printer;
use super::names::Names;

/// The instructions of a chunk one by one, as the disassembler writes them, for tools that show parts of it.
pub struct Listing<'c> {
    names: Names<'c>,
    printer: RefCell<Printer<'c>>,
}

/// One instruction of a [`Listing`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedInstruction {
    /// Its first word.
    pub pc: usize,
    /// The `n` of the label `L<n>` that marks it.
    pub label: Option<u32>,
    /// The statement, with its `;`.
    pub text: String,
}

impl<'c> Listing<'c> {
    /// Looks the chunk over once; functions are then listed on demand.
    pub fn new(chunk: &'c Chunk) -> Self {
        let printer = Printer::new(chunk);
        Self { names: Names::new(chunk, &printer.strings), printer: RefCell::new(printer) }
    }

    /// The identifier of a function, such as `P_main`; empty if there is no such function.
    pub fn function_name(&self, index: usize) -> &str {
        self.names.function(index).unwrap_or_default()
    }

    /// Every instruction of a function, its `PREPVARARGS` included; none if there is no such function.
    pub fn instructions(&self, index: usize) -> Vec<ListedInstruction> {
        let printer = &mut *self.printer.borrow_mut();
        let Some(proto) = printer.chunk.protos.get(index) else { return Vec::new() };
        for constant in &proto.constants {
            if let lasm_luau::Constant::String(string) = constant {
                printer.strings.forget_repeats(*string);
            }
        }
        printer.with_function(index, &self.names, |function| {
            let survey = function.survey;
            let listed = survey.instructions.iter().map(|&(pc, instruction)| {
                let mut text = String::new();
                function.write_instruction(&mut text, pc, instruction);
                ListedInstruction { pc, label: survey.label_at(pc as i64), text: text + ";" }
            });
            listed.collect()
        })
    }
}
