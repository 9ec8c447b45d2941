//! The disassembler. Its text is readable, can be edited, and assembles to the very same bytes.
//!
//! It follows what the assembler will work out from the text so far, and states only where the chunk differs.

mod attributes;
mod body;
mod constants;
mod header;
mod instruction;
mod listing;
pub(crate) mod literals;
mod names;
mod repeats;
mod stretches;
mod strings;
mod survey;

use std::convert::Infallible;
use std::io;

use lasm_luau::{Chunk, FlowGraph, Rule};

use crate::attributes::Attr;
use attributes::AttributeList;
use constants::Context;
use instruction::FunctionPrinter;
use names::Names;
use repeats::Repeats;
use strings::Strings;
use survey::Survey;

pub use listing::{ListedInstruction, Listing};

/// How much text is gathered for one write.
const BUFFER_BYTES: usize = 1 << 16;

/// Disassembles a chunk. For any chunk that [`lasm_luau::read`] gives, sound or not, the text assembles to its bytes.
///
/// ```
/// let options = lasm_lang::AssembleOptions::default();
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
        // Compilers leave dead code behind, and assembling their work should be as quiet as checking it.
        if chunk.protos.iter().any(|proto| FlowGraph::new(proto, chunk.version).reachable().contains(&false)) {
            let mut list = AttributeList::new(out, "@![");
            list.with(Attr::Allow, |out| literals::string(out, Rule::UnreachableCode.code().as_bytes()));
        }
        let mut repeats = Repeats::new();
        for index in 0..chunk.protos.len() {
            out.push('\n');
            self.with_function(index, &names, |function| {
                function.write_header(out, index, has_lines);
                function.write_body(out, &mut repeats);
            });
            drain(out)?;
        }
        chunk.userdata.iter().for_each(|userdata| self.strings.mention(userdata.name));
        for (count, slot) in self.strings.pins().enumerate() {
            if count == 0 {
                out.push_str("\n-- These strings keep their slots, which the order of use would not give them.\n");
            }
            strings::declare(out, chunk, slot);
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
