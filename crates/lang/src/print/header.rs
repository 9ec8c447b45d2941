//! A function's attributes and signature.

use lasm_luau::{FeedbackSlot, Proto, StringRef, Type};

use super::attributes::AttributeList;
use super::instruction::FunctionPrinter;
use super::literals;
use super::strings::Strings;
use super::survey::Survey;
use crate::attributes::{ATTRIBUTES, Attr};
use crate::conventions::FUNCTION_PREFIX;
use crate::lex::Keyword;

/// The names of the parameters, from the locals that hold them throughout. Other names in a function start with a
/// capital, so these must not.
pub(super) fn parameter_names<'c>(survey: &Survey<'c>, strings: &Strings<'c>) -> Vec<Option<&'c str>> {
    let proto = survey.proto;
    let lasting =
        survey.local_list()[survey.locals.first_open..].iter().filter(|local| local.start <= proto.vararg.into());
    let mut names = Vec::new();
    for local in lasting.filter(|local| local.register < proto.parameters) {
        let is_free = |name: &&str| {
            name.trim_start_matches('_').starts_with(|first: char| first.is_ascii_lowercase())
                && Keyword::of(name.as_bytes()).is_none()
                && !names.contains(&Some(*name))
        };
        let name = strings.word(local.name).filter(is_free);
        names.resize(proto.parameters.into(), None);
        names[usize::from(local.register)] = names[usize::from(local.register)].or(name);
    }
    names
}

impl FunctionPrinter<'_, '_> {
    /// `chunk_has_lines` is what the assembler assumes of a function that does not say.
    pub(super) fn write_header(&mut self, out: &mut String, index: usize, chunk_has_lines: bool) {
        let mut list = AttributeList::new(out, "@[");
        self.identity(&mut list, index);
        self.hints(&mut list);
        self.sizes(&mut list);
        self.line_encoding(&mut list, chunk_has_lines);
        list.end_line();
        self.tables(&mut list);
        drop(list);
        out.extend(["function ", self.context.names.function(index).unwrap_or_default(), "("]);
        self.write_parameters(out);
        out.push_str(")\n");
    }

    fn identity(&mut self, list: &mut AttributeList<'_>, index: usize) {
        let (names, name) = (self.context.names, self.survey.proto.name);
        if names.pinned && index == self.chunk.main as usize {
            list.flag(Attr::Main);
        }
        self.survey.line.into_iter().for_each(|line| list.number(Attr::Line, line));
        match names.function(index).and_then(|identifier| identifier.strip_prefix(FUNCTION_PREFIX)) {
            None if name == StringRef::NONE => {}
            Some(_) if name == StringRef::NONE => list.flag(Attr::Anonymous),
            Some(implied) if Some(implied) == self.context.strings.word(name) => {}
            _ => list.with(Attr::Name, |out| self.context.strings.write(out, name)),
        }
    }

    pub(super) fn hints(&self, list: &mut AttributeList<'_>) {
        let proto = self.survey.proto;
        let mut flags = proto.flags;
        for row in ATTRIBUTES.iter().filter(|_| proto.flags != 0) {
            if let Attr::Flag(flag) = row.attr
                && flags & flag != 0
            {
                list.flag(row.attr);
                flags &= !flag;
            }
        }
        if flags != 0 {
            list.with(Attr::Flags, |out| literals::hexadecimal(out, flags.into()));
        }
        match proto.cost {
            0 => {}
            cost @ ..=0xFF => list.number(Attr::Cost, cost),
            // Each byte is a figure of its own, and all eight only fit an integer.
            cost => list.with(Attr::Cost, |out| {
                literals::hexadecimal(out, cost);
                out.extend((cost >> f64::MANTISSA_DIGITS != 0).then_some('i'));
            }),
        }
    }

    pub(super) fn sizes(&self, list: &mut AttributeList<'_>) {
        let (survey, proto) = (self.survey, self.survey.proto);
        if survey.verbatim {
            list.flag(Attr::Verbatim);
        }
        if survey.verbatim || survey.stack_needed < proto.stack_size.into() {
            list.number(Attr::Stack, proto.stack_size);
        }
        if survey.verbatim || survey.upvalues_needed < proto.upvalues.into() {
            list.number(Attr::UpvalueCount, proto.upvalues);
        }
    }

    fn line_encoding(&self, list: &mut AttributeList<'_>, chunk_has_lines: bool) {
        let Proto { lines, .. } = self.survey.proto;
        match lines {
            None if chunk_has_lines => list.with(Attr::Lines, |out| out.push_str("false")),
            Some(lines) if !lasm_luau::internals::has_usual_blocks(lines) => {
                let numbers = std::iter::once(lines.gap().into()).chain(lines.bases().iter().copied());
                list.each(Attr::LineBlocks, numbers, literals::integer);
            }
            _ => {}
        }
    }

    /// The attributes that can be long, each on its own line.
    pub(super) fn tables(&mut self, list: &mut AttributeList<'_>) {
        let (survey, proto, names) = (self.survey, self.survey.proto, self.context.names);
        match &proto.debug {
            Some(debug) if !debug.upvalues.is_empty() => {
                list.each(Attr::UpvalueNames, &debug.upvalues, |out, &name| self.context.strings.write(out, name));
            }
            Some(debug) if debug.locals.is_empty() => list.flag(Attr::Debug),
            _ => {}
        }
        list.end_line();
        match (survey.types, &proto.types) {
            (Some(types), _) if !types.upvalues.is_empty() => {
                list.each(Attr::UpvalueTypes, &types.upvalues, |out, &ty| names.write_quoted_type(out, ty));
            }
            (None, Some(types)) => {
                list.with(Attr::RawTypes, |out| {
                    literals::blob(out, &lasm_luau::internals::write_types(types, self.chunk.types_version))
                });
            }
            _ => {}
        }
        list.end_line();
        if !survey.implied_children {
            list.each(Attr::Children, &proto.children, |out, &child| match names.function(child as usize) {
                Some(name) => out.push_str(name),
                None => literals::raw(out, child),
            });
            list.end_line();
        }
        if !survey.implied_feedback && !proto.feedback.is_empty() {
            list.each(Attr::Feedback, &proto.feedback, |out, slot| {
                if let &FeedbackSlot::CallTarget(pc) = slot {
                    self.write_position(out, pc);
                }
            });
            list.end_line();
        }
        list.oddities(&proto.spellings, &proto.tail);
    }

    pub(super) fn write_parameters(&self, out: &mut String) {
        let proto = self.survey.proto;
        let signature = self.survey.types.and_then(|types| types.signature.as_deref()).unwrap_or_default();
        // One annotation is enough to give the others the type `any`.
        let all_any = signature.iter().all(|&ty| ty == Type::ANY);
        literals::list(out, 0..proto.parameters, |out, register| {
            self.write_register(out, register.into());
            if let Some(&ty) = signature.get(usize::from(register)).filter(|&&ty| all_any || ty != Type::ANY) {
                out.push_str(": ");
                self.context.names.write_type(out, ty);
            }
        });
        if proto.vararg {
            out.push_str(if proto.parameters == 0 { "..." } else { ", ..." });
        }
    }
}
