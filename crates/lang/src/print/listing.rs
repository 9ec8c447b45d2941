//! Parts of a chunk as the disassembler writes them, for tools that draw, compare or trace it.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lasm_luau::{Chunk, Constant, Instruction, Opcode, Proto, StringRef};

use super::attributes::AttributeList;
use super::instruction::FunctionPrinter;
use super::names::Names;
use super::printer::Printer;
use super::repeats::Repeats;
use super::strings;
use super::survey::Survey;
use crate::attributes::Attr;

/// The instructions of a chunk one by one, as the disassembler writes them, for tools that show parts of it.
///
/// ```
/// let source = "function main() again: JUMPBACK again; end";
/// let chunk = lasm_lang::assemble("spin.lasm", source, &Default::default())?.chunk;
///
/// let first = &lasm_lang::Listing::new(&chunk).instructions(0)[0];
/// assert_eq!((first.label, first.text.as_str()), (Some(0), "JUMPBACK L0;"));
/// # Ok::<(), lasm_lang::Diagnostics>(())
/// ```
pub struct Listing<'c> {
    names: Names<'c>,
    state: Mutex<(Printer<'c>, Repeats)>,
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
        Self { names: Names::new(chunk, &printer.strings), state: Mutex::new((printer, Repeats::new())) }
    }

    /// The identifier of a function, such as `P_main`; empty if there is no such function.
    pub fn function_name(&self, index: usize) -> &str {
        self.names.function(index).unwrap_or_default()
    }

    /// Every instruction of a function, its `PREPVARARGS` included; none if there is no such function.
    pub fn instructions(&self, index: usize) -> Vec<ListedInstruction> {
        let (printer, _) = &mut *self.state();
        let Some(proto) = printer.chunk.protos.get(index) else { return Vec::new() };
        strings_of(proto).for_each(|string| printer.strings.forget_repeats(string));
        let survey = printer.survey(index, &self.names);
        let mut function = printer.function(&survey, &self.names);
        let listed = survey.instructions.iter().map(|&(pc, instruction)| {
            let mut text = String::new();
            function.write_instruction(&mut text, pc, instruction);
            ListedInstruction { pc, label: survey.label_at(pc as i64), text: text + ";" }
        });
        listed.collect()
    }

    /// The attributes of the chunk, to go with the [outlines](Self::outline) of its functions.
    #[doc(hidden)]
    pub fn attributes(&self) -> String {
        let ((printer, _), mut text) = (&mut *self.state(), String::new());
        printer.chunk.userdata.iter().for_each(|userdata| printer.strings.forget_repeats(userdata.name));
        printer.chunk_attributes(&mut text, true);
        text
    }

    /// A function's text for comparing, not for assembling; empty if there is no such function.
    ///
    /// It is the disassembly without what only keeps the order of the tables, and without unused constants. Only the
    /// names of labels and of functions depend on what else is in the chunk.
    #[doc(hidden)]
    pub fn outline(&self, index: usize) -> String {
        let ((printer, repeats), mut text) = (&mut *self.state(), String::new());
        let (chunk, names) = (printer.chunk, &self.names);
        let Some(proto) = chunk.protos.get(index) else { return text };
        strings_of(proto).for_each(|string| printer.strings.forget_repeats(string));

        let mut survey = printer.survey(index, names);
        let by_slot = !survey.instructions.iter().all(|&(pc, found)| is_spelled(found, pc, &survey, chunk));
        (survey.implied_prologue, survey.implied_children) = (false, !by_slot);
        let mut function = printer.function(&survey, names);
        write_header(&mut text, &mut function, index);
        function.constants.outline(&mut text, &mut function.context, chunk, by_slot);
        function.write_body(&mut text, repeats);

        let slots = strings_of(proto).filter_map(StringRef::slot).filter(|&slot| printer.strings.is_pinned(slot));
        BTreeSet::from_iter(slots).into_iter().for_each(|slot| strings::declare(&mut text, chunk, slot));
        text
    }

    fn state(&self) -> MutexGuard<'_, (Printer<'c>, Repeats)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listing").finish_non_exhaustive()
    }
}

/// Unlike the disassembler's, this header always states the debug name, and nothing that follows from the code.
fn write_header(out: &mut String, function: &mut FunctionPrinter<'_, '_>, index: usize) {
    let proto = function.survey.proto;
    let mut list = AttributeList::new(out, "@[");
    if proto.name != StringRef::NONE {
        list.with(Attr::Name, |out| function.context.strings.write(out, proto.name));
    }
    if let Some(line) = function.survey.line.filter(|&line| line != 0) {
        list.number(Attr::Line, line);
    }
    function.hints(&mut list);
    function.sizes(&mut list);
    list.end_line();
    function.tables(&mut list);
    drop(list);
    out.extend(["function ", function.context.names.function(index).unwrap_or_default(), "("]);
    function.write_parameters(out);
    out.push_str(")\n");
}

/// Whether the instruction's text shows every constant and child that running it can lead to.
fn is_spelled(instruction: Option<Instruction>, pc: usize, survey: &Survey<'_>, chunk: &Chunk) -> bool {
    let Some(instruction) = instruction else { return false };
    let constant = survey.constant_of(instruction).map(|slot| &survey.proto.constants[slot]);
    match (instruction.op, constant) {
        (Opcode::NewClosure, _) => survey.closure_of(instruction, chunk).is_some(),
        (Opcode::GetImport, Some(Constant::Import(import))) => import.0 == instruction.aux,
        (op, None) if op.constant_operand().is_some() => false,
        _ => instruction
            .target(pc)
            .is_none_or(|target| survey.instructions.binary_search_by_key(&target, |&(start, _)| start as i64).is_ok()),
    }
}

fn strings_of(proto: &Proto) -> impl Iterator<Item = StringRef> {
    let constants = proto.constants.iter().filter_map(|constant| match constant {
        Constant::String(string) => Some(*string),
        _ => None,
    });
    let debug =
        proto.debug.iter().flat_map(|debug| debug.locals.iter().map(|local| &local.name).chain(&debug.upvalues));
    constants.chain([proto.name]).chain(debug.copied())
}
