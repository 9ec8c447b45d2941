//! Help for the place of the cursor: what is under it, and which operand comes next.

use std::ops::Range;

use lasm_base::Span;
use lasm_luau::{Opcode, Operand};

use super::describe::{self, Description};
use super::index::{Analysis, Kind, Mention, touches};
use super::site::Site;
use crate::lower::assemble_watched;
use crate::options::AssembleOptions;
use crate::probe::Probe;

/// How the instruction, macro, attribute or form around the cursor is written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// The whole of it.
    pub description: Description,
    /// The bytes of each operand in the description's code, with what it takes, in Markdown.
    pub operands: Vec<(Range<usize>, String)>,
    /// The index of the operand at the cursor. It is past the last if there are too many.
    pub active: usize,
}

impl Analysis {
    /// What is at `offset`, and its description. To show values, this assembles the source with `options`.
    pub fn hover(&self, offset: u32, options: &AssembleOptions<'_>) -> Option<(Span, Description)> {
        if self.is_in_prose(self.in_source(offset)?) {
            return None;
        }
        if let Some(mention) = self.meaning_at(offset) {
            return Some((mention.span, self.describe_mention(mention, options)?));
        }
        let span = *self.calculations.iter().find(|&&span| touches(span, offset))?;
        let code = format!("{}\n{}", describe::quoted(self.text(span)), self.values_comment(span, options)?);
        Some((span, Description { code, markdown: String::new() }))
    }

    /// The signature of the innermost thing whose operands the cursor is among.
    pub fn signature(&self, offset: u32) -> Option<Signature> {
        let site = self.site(self.in_source(offset)?);
        for &list in site.lists[1..].iter().rev().filter(|_| !site.is_heading()) {
            let Some(name) = site.name_before(list).map(|name| self.text(name)) else { continue };
            let attribute = describe::attribute(name).filter(|_| site.is_attribute());
            if let Some(description) = attribute.or_else(|| describe::form(name)) {
                return Some(parenthesized(description, list.commas));
            }
        }
        let (name, active) = (self.text(site.callee()?), site.lists[0].commas);
        match self.macro_named(name) {
            Some(id) => {
                let parameters = self.parameters(id).map(|parameter| (self.text(parameter.heading), String::new()));
                let markdown = self.describe(&self.definitions[id]).markdown;
                Some(statement(&format!("{name}!"), parameters, markdown, active))
            }
            None => {
                let op = Opcode::from_name(name)?;
                let operands = op.operands().iter().map(|operand| (operand.name, describe::operand(operand)));
                Some(statement(name, operands, op.description().trim().to_owned(), active))
            }
        }
    }

    /// The instruction and the operand of it that the cursor is in.
    pub(super) fn operand_at(&self, site: &Site) -> Option<(Opcode, &'static Operand)> {
        let name = self.text(site.callee()?);
        let op = Opcode::from_name(name).filter(|_| self.macro_named(name).is_none())?;
        Some((op, op.operands().get(site.lists[0].commas)?))
    }

    fn describe_mention(&self, mention: Mention, options: &AssembleOptions<'_>) -> Option<Description> {
        let word = self.text(mention.span);
        if let Some(id) = mention.definition {
            let definition = &self.definitions[id];
            let mut description = self.describe(definition);
            let has_value = matches!(definition.kind, Kind::Parameter | Kind::Variable | Kind::Constant);
            if let Some(values) = has_value.then(|| self.values_comment(definition.name, options)).flatten() {
                description.code.extend(["\n", &values]);
            }
            return Some(description);
        }
        match mention.kind {
            Kind::Instruction => describe::instruction(word),
            Kind::Attribute => describe::attribute(word),
            Kind::Form => describe::form(word),
            Kind::Register | Kind::Flag | Kind::Import => {
                let (op, operand) = self.operand_at(&self.site(mention.span.end))?;
                let markdown = format!("`{}`: {}", operand.name, describe::operand(operand));
                Some(Description { code: format!("{};", op.synopsis()), markdown })
            }
            _ => None,
        }
    }

    /// The values that the name or expression at `span` takes while assembling, if it is ever reached.
    fn values_comment(&self, span: Span, options: &AssembleOptions<'_>) -> Option<String> {
        let probe = Probe::new(span);
        let options = AssembleOptions { verify: false, ..options.clone() };
        // The assembler goes on after a mistake, so there are values whether or not it succeeds.
        let _ = assemble_watched(&self.files[0].name, self.files[0].text.as_bytes(), &options, Some(&probe));
        let seen = probe.take();
        let more = if seen.is_partial { ", …" } else { "" };
        (!seen.values.is_empty()).then(|| format!("-- {}{more}", seen.values.join(", ")))
    }
}

fn statement<'a>(
    name: &str,
    parts: impl Iterator<Item = (&'a str, String)>,
    markdown: String,
    active: usize,
) -> Signature {
    let (mut code, mut operands) = (name.to_owned(), Vec::new());
    for (spelling, meaning) in parts {
        code.push_str(if operands.is_empty() { " " } else { ", " });
        operands.push((code.len()..code.len() + spelling.len(), meaning));
        code.push_str(spelling);
    }
    Signature { description: Description { code: code + ";", markdown }, operands, active }
}

/// Finds the operands in a usage such as `local(register[, name])`. After a `…` the last one repeats.
fn parenthesized(description: Description, commas: usize) -> Signature {
    let code = &description.code;
    let (mut at, mut operands) = (code.find('(').map_or(code.len(), |open| open + 1), Vec::new());
    for piece in code[at..].split(',') {
        let word = piece.trim_matches([' ', '[', ']', ')', '…']);
        if let Some(start) = piece.find(word).filter(|_| !word.is_empty()) {
            operands.push((at + start..at + start + word.len(), String::new()));
        }
        at += piece.len() + 1;
    }
    let active = if code.contains('…') { commas.min(operands.len().saturating_sub(1)) } else { commas };
    Signature { description, operands, active }
}
