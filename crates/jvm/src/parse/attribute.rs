//! Parsing attributes, but for Code and annotations.

use super::cursor::{Parsed, Parser};
use super::mistakes::{MODULE_SECTIONS, OTHER_DIRECTIVES, directives};
use crate::attributes::{AttributeKind, KINDS, Shape};
use crate::lex::Kind;
use crate::model::{Attribute, Body, Export, InnerClass, Member, Module, Variable, VersionedModule};
use crate::mutf8::show;
use crate::pool::Tag;
use crate::report::Fault;

impl<'a> Parser<'a> {
    pub(super) fn attribute(&mut self) -> Parsed<Attribute<'a>> {
        let at = self.token.at;
        if !self.eat(".attribute") {
            let kind = self.attribute_kind()?;
            let body = self.body(kind, at)?;
            return Ok(Attribute::usual(kind, body, &mut self.class.pool, at));
        }
        let name = self.utf8()?;
        let length = self.eat("length").then(|| self.integer()).transpose()?;
        if self.token.kind == Kind::String {
            return Ok(Attribute { name, kind: None, length, body: Body::Bytes(self.string()?), at });
        }
        let kind = self.attribute_kind()?;
        let mut body = self.body(kind, at)?;
        if let Body::BootstrapMethods { name_is_implied } = &mut body {
            *name_is_implied = false;
        }
        Ok(Attribute { name, kind: Some(kind), length, body, at })
    }

    fn attribute_kind(&mut self) -> Parsed<&'static AttributeKind> {
        let directive = self.token.text;
        let after = |kind: &AttributeKind, words: &str| -> Option<&'static str> {
            let rest = kind.words.strip_prefix(words)?;
            if rest.is_empty() { Some(rest) } else { rest.strip_prefix(' ') }
        };
        let Some(mut kind) = KINDS.iter().copied().find(|kind| after(kind, directive).is_some()) else {
            return self.misspelled_attribute();
        };
        self.advance();
        // `.runtime` and `.enclosing` take further words, each of which narrows the choice.
        let mut taken = directive.len();
        while taken < kind.words.len() {
            let words = &kind.words[..taken];
            let choices = KINDS.iter().filter_map(|&kind| Some((kind, after(kind, words)?.split(' ').next()?)));
            let mut names: Vec<_> = choices.clone().map(|(_, word)| word).collect();
            names.sort_unstable();
            names.dedup();
            let chosen = |word: &str| choices.clone().find(|&(_, choice)| choice == word);
            let (narrowed, word) = self.keyword(&format!("another word after `{words}`"), names, chosen)?;
            (kind, taken) = (narrowed, taken + 1 + word.len());
        }
        Ok(kind)
    }

    /// Reports what stands where an attribute should. A slip is read as what was meant, so that its block still parses.
    fn misspelled_attribute(&mut self) -> Parsed<&'static AttributeKind> {
        let found = self.token.text;
        if self.is_at_code() && self.token.kind != Kind::Directive {
            let fault = self.expected("a directive").help("instructions belong between `.code` and `.end code`");
            // One report does for a whole run of them.
            while !self.is_at_line_end() || matches!(self.peek().kind, Kind::Word | Kind::Label) {
                self.advance();
            }
            return Err(fault);
        }
        if self.token.kind != Kind::Directive {
            return Err(self.expected("a directive"));
        }
        if let Some((_, help)) = OTHER_DIRECTIVES.iter().find(|(directive, _)| *directive == found) {
            return Err(Fault::new(self.token.at, format!("`{found}` is not allowed here")).help(*help));
        }
        if directives().any(|directive| directive == found) {
            return Err(Fault::new(self.token.at, format!("`{found}` is not allowed here")));
        }
        let meant = lasm_base::internals::closest(found, directives());
        let fault = Fault::new(self.token.at, format!("unknown directive `{}`", show(found.as_bytes())));
        let fault = fault.suggest(found, meant);
        let Some(kind) = KINDS.iter().find(|kind| Some(kind.words) == meant) else { return Err(fault) };
        self.report.error(fault);
        self.advance();
        Ok(kind)
    }

    fn body(&mut self, kind: &'static AttributeKind, at: u32) -> Parsed<Body<'a>> {
        Ok(match kind.shape {
            Shape::Empty => Body::Empty,
            Shape::Bytes => Body::Bytes(self.string()?),
            Shape::Value => Body::One(self.value()?),
            Shape::One(tag) => Body::One(self.reference(tag)?),
            Shape::List(tag) => Body::List(self.rest_of_line(|parser| parser.reference(tag))?),
            Shape::EnclosingMethod => {
                Body::EnclosingMethod { class: self.reference(Tag::Class)?, method: self.reference(Tag::NameAndType)? }
            }
            Shape::InnerClasses => Body::InnerClasses(self.rows(kind, at, Self::inner_class)),
            Shape::Parameters => Body::Parameters(self.rows(kind, at, |parser| Ok((parser.utf8()?, parser.flags())))),
            Shape::Lines => Body::Lines(self.rows(kind, at, |parser| Ok((parser.label()?, parser.integer()?)))),
            Shape::Variables => Body::Variables(self.rows(kind, at, Self::variable)),
            Shape::Code => self.code(at)?,
            Shape::StackMapTable => self.stack_map_table(at)?,
            Shape::BootstrapMethods => self.bootstrap_methods(at)?,
            Shape::Module => Body::Module(Box::new(self.module(at))),
            Shape::Record => Body::Record(self.rows(kind, at, Self::record_component)),
            Shape::AnnotationDefault => Body::AnnotationDefault(self.element()?),
            Shape::Annotations => Body::Annotations(self.rows(kind, at, Self::listed_annotation)),
            Shape::ParameterAnnotations => Body::ParameterAnnotations(self.rows(kind, at, Self::parameter_annotations)),
            Shape::TypeAnnotations => Body::TypeAnnotations(self.rows(kind, at, Self::type_annotation)),
        })
    }

    fn rows<T>(&mut self, kind: &AttributeKind, at: u32, row: impl FnMut(&mut Self) -> Parsed<T>) -> Vec<T> {
        self.line_break();
        self.list(kind.keyword(), at, row)
    }

    fn bootstrap_methods(&mut self, at: u32) -> Parsed<Body<'a>> {
        if self.depth() > 1 || std::mem::replace(&mut self.class.has_bootstrap_methods, true) {
            return Err(Fault::new(at, "`.bootstrapmethods` may come only once, directly in a class"));
        }
        Ok(Body::BootstrapMethods { name_is_implied: true })
    }

    fn inner_class(&mut self) -> Parsed<InnerClass> {
        let (inner, outer) = (self.reference(Tag::Class)?, self.reference(Tag::Class)?);
        Ok(InnerClass { inner, outer, name: self.utf8()?, flags: self.flags() })
    }

    fn variable(&mut self) -> Parsed<Variable> {
        let at = self.token.at;
        let local = self.integer()?;
        self.expect("is")?;
        Ok(Variable { local, name: self.utf8()?, descriptor: self.utf8()?, range: self.label_range()?, at })
    }

    fn record_component(&mut self) -> Parsed<Member<'a>> {
        let at = self.token.at;
        let mut component = Member { name: self.utf8()?, descriptor: self.utf8()?, at, ..Member::default() };
        if self.eat(".attributes") {
            self.line_break();
            component.attributes = self.list("attributes", at, Self::attribute);
        }
        Ok(component)
    }

    fn module(&mut self, at: u32) -> Module {
        let mut module = Module { this: self.line(Self::versioned_module).unwrap_or_default(), ..Module::default() };
        let mut latest = 0;
        self.block("module", at, |parser| {
            let at = parser.token.at;
            let position = |word: &str| MODULE_SECTIONS.iter().position(|&section| section == word);
            let section = parser.keyword("a part of a module", MODULE_SECTIONS, position)?;
            if section < latest {
                let (this, later) = (MODULE_SECTIONS[section], MODULE_SECTIONS[latest]);
                return Err(Fault::new(at, format!("`{this}` must come before `{later}`")));
            }
            latest = section;
            match MODULE_SECTIONS[section] {
                ".requires" => module.requires.push(parser.versioned_module()?),
                ".exports" => module.exports.push(parser.export()?),
                ".opens" => module.opens.push(parser.export()?),
                ".uses" => module.uses.push(parser.reference(Tag::Class)?),
                _ => {
                    let service = parser.reference(Tag::Class)?;
                    parser.expect("with")?;
                    module.provides.push((service, parser.rest_of_line(|parser| parser.reference(Tag::Class))?));
                }
            }
            Ok(())
        });
        module
    }

    fn versioned_module(&mut self) -> Parsed<VersionedModule> {
        let (name, flags) = (self.reference(Tag::Module)?, self.flags());
        self.expect("version").map_err(|fault| fault.or_help("`version [0]` says that there is none"))?;
        Ok(VersionedModule { name, flags, version: self.utf8()? })
    }

    fn export(&mut self) -> Parsed<Export> {
        let (package, flags) = (self.reference(Tag::Package)?, self.flags());
        let to = if self.eat("to") { self.rest_of_line(|parser| parser.reference(Tag::Module))? } else { Vec::new() };
        Ok(Export { package, flags, to })
    }
}
