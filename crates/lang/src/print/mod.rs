//! The disassembler. Its text is readable, can be edited, and assembles to the very same bytes.
//!
//! It follows what the assembler will work out from the text so far, and states only where the chunk differs.

mod attributes;
mod body;
mod constants;
mod header;
mod instruction;
mod literals;
mod names;
mod stretches;
mod strings;
mod survey;

use std::cell::RefCell;
use std::convert::Infallible;
use std::io;

use lasm_luau::Chunk;

use crate::attributes::Attr;
use attributes::AttributeList;
use constants::Context;
use instruction::FunctionPrinter;
use names::Names;
use strings::Strings;
use survey::Survey;

/// How much text is gathered for one write.
const BUFFER_BYTES: usize = 1 << 16;

/// Disassembles a chunk. For any chunk that [`lasm_luau::read`] gives, sound or not, the text assembles to its bytes.
///
/// ```
/// let options = lasm_lang::Options::default();
/// let first = lasm_lang::assemble("a.lasm", "function main() LOADK R0, 'hi'; RETURN R0, 1; end", &options)?;
///
/// let text = lasm_lang::disassemble(&first.chunk);
/// assert!(text.contains("    LOADK R0, \"hi\";\n"));
/// assert_eq!(lasm_lang::assemble("b.lasm", text, &options)?.bytes, first.bytes);
/// # Ok::<(), lasm_lang::Diagnostics>(())
/// ```
pub fn disassemble(chunk: &Chunk) -> String {
    let mut text = String::new();
    let Ok(()) = Printer::new(chunk).chunk(&mut text, |_| Ok::<_, Infallible>(()));
    text
}

/// Like [`disassemble`], but hands the text to `out` as it is made.
pub fn disassemble_to<W: io::Write + ?Sized>(chunk: &Chunk, out: &mut W) -> io::Result<()> {
    let mut text = String::with_capacity(2 * BUFFER_BYTES);
    Printer::new(chunk).chunk(&mut text, |text| {
        if text.len() >= BUFFER_BYTES {
            out.write_all(text.as_bytes())?;
            text.clear();
        }
        io::Result::Ok(())
    })?;
    out.write_all(text.as_bytes())
}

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

struct Printer<'c> {
    chunk: &'c Chunk,
    strings: Strings<'c>,
    upvalues_needed: Vec<u32>,
}

impl<'c> Printer<'c> {
    fn new(chunk: &'c Chunk) -> Self {
        Self { chunk, strings: Strings::new(chunk), upvalues_needed: chunk.upvalues_needed() }
    }

    /// Writes the whole chunk. `drain` may take the text after each declaration.
    fn chunk<E>(mut self, out: &mut String, mut drain: impl FnMut(&mut String) -> Result<(), E>) -> Result<(), E> {
        let chunk = self.chunk;
        let names = Names::new(chunk, &self.strings);
        let has_lines = chunk.protos.iter().any(|proto| proto.lines.is_some());
        self.chunk_attributes(out, has_lines);
        for index in 0..chunk.protos.len() {
            out.push('\n');
            self.with_function(index, &names, |function| {
                function.write_header(out, index, has_lines);
                function.write_body(out);
            });
            drain(out)?;
        }
        chunk.userdata.iter().for_each(|userdata| self.strings.mention(userdata.name));
        for (count, slot) in self.strings.pins().enumerate() {
            if count == 0 {
                out.push_str("\n-- These strings keep their slots, which the order of use would not give them.\n");
            }
            out.push_str("string ");
            literals::numbered(out, 'S', slot);
            out.push_str(" = ");
            literals::string(out, &chunk.strings[slot]);
            out.push_str(";\n");
            drain(out)?;
        }
        Ok(())
    }

    fn chunk_attributes(&mut self, out: &mut String, has_lines: bool) {
        let chunk = self.chunk;
        let mut list = AttributeList::new(out, "@![");
        list.number(Attr::Version, chunk.version.number());
        list.end_line();
        if chunk.types_version != chunk.version.usual_types_version() {
            list.number(Attr::TypesVersion, chunk.types_version);
        }
        if !has_lines {
            list.with(Attr::Lines, |out| out.push_str("false"));
        }
        if chunk.main as usize >= chunk.protos.len() {
            list.with(Attr::Main, |out| literals::raw(out, chunk.main));
        }
        list.oddities(&chunk.spellings, &chunk.tail);
        for userdata in &chunk.userdata {
            list.end_line();
            list.with(Attr::Userdata, |out| {
                self.strings.write(out, userdata.name);
                out.push_str(", ");
                literals::integer(out, userdata.index);
            });
        }
    }

    fn with_function<T>(
        &mut self,
        index: usize,
        names: &Names<'c>,
        work: impl FnOnce(&mut FunctionPrinter<'_, 'c>) -> T,
    ) -> T {
        let survey = Survey::new(self.chunk, index, self.upvalues_needed[index], names);
        work(&mut FunctionPrinter {
            chunk: self.chunk,
            constants: survey.constants(self.chunk),
            parameters: header::parameter_names(&survey, &self.strings),
            context: Context { strings: &mut self.strings, names },
            survey: &survey,
        })
    }
}
