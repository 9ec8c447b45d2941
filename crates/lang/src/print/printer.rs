//! A chunk as a whole: its attributes, its functions in turn, and its pinned strings.

use lasm_luau::{Chunk, FlowGraph, Rule};

use super::attributes::AttributeList;
use super::constants::Context;
use super::instruction::FunctionPrinter;
use super::names::Names;
use super::repeats::Repeats;
use super::strings::{self, Strings};
use super::survey::Survey;
use super::{header, literals};
use crate::attributes::Attr;

pub(super) struct Printer<'c> {
    pub(super) chunk: &'c Chunk,
    pub(super) strings: Strings<'c>,
    upvalues_needed: Vec<u32>,
}

impl<'c> Printer<'c> {
    pub(super) fn new(chunk: &'c Chunk) -> Self {
        Self { chunk, strings: Strings::new(chunk), upvalues_needed: chunk.upvalues_needed() }
    }

    /// Writes the whole chunk. `drain` may take the text after each declaration.
    pub(super) fn chunk<E>(
        mut self,
        out: &mut String,
        mut drain: impl FnMut(&mut String) -> Result<(), E>,
    ) -> Result<(), E> {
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
            let survey = self.survey(index, &names);
            let mut function = self.function(&survey, &names);
            function.write_header(out, index, has_lines);
            function.write_body(out, &mut repeats);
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

    pub(super) fn chunk_attributes(&mut self, out: &mut String, has_lines: bool) {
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

    pub(super) fn survey(&self, index: usize, names: &Names<'c>) -> Survey<'c> {
        Survey::new(self.chunk, index, self.upvalues_needed[index], names)
    }

    pub(super) fn function<'p>(&'p mut self, survey: &'p Survey<'c>, names: &'p Names<'c>) -> FunctionPrinter<'p, 'c> {
        FunctionPrinter {
            chunk: self.chunk,
            constants: survey.constants(self.chunk),
            parameters: header::parameter_names(survey, &self.strings),
            context: Context { strings: &mut self.strings, names },
            survey,
        }
    }
}
