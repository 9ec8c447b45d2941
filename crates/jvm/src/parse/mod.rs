//! Source text to classes, one at a time. This module has the outline of a class; its neighbours have the parts.

mod annotation;
mod attribute;
mod code;
mod constant;
mod cursor;
mod labels;
mod mistakes;

use std::mem::take;

pub(crate) use cursor::Parser;
use cursor::{ClassState, Parsed};

use crate::attributes::{CODE, CONSTANT_VALUE};
use crate::lex::Kind;
use crate::lower::Loads;
use crate::model::{Attribute, Body, Class, Header, Member, Version};
use crate::pool::Tag;

/// Room for this many constants spares most classes from growing their table.
const USUAL_CONSTANTS: usize = 400;

/// The methods that end within this much of a class's text are kept whole. That is all of nearly any class.
///
/// A parsed method can take several times the memory of its text, and none can be written before the last is parsed,
/// since any line may pin a slot or need a low one. So later methods are dropped, and parsed again in their turn.
const WHOLE_METHODS_BYTES: u32 = 4 << 20;

/// A class as it is parsed.
#[derive(Default)]
pub(crate) struct ParsedClass<'a> {
    pub(crate) class: Class<'a>,
    /// How many of the first methods have their attributes. The others need [`Parser::attributes_again`].
    pub(crate) whole_methods: usize,
    /// What `ldc` loads in all of the methods.
    pub(crate) loads: Loads,
}

impl<'a> Parser<'a> {
    /// The next class that makes sense as a whole. Any lines of it that have mistakes are reported and left out.
    pub(crate) fn next_class(&mut self) -> Option<ParsedClass<'a>> {
        while self.find_class() {
            self.class.pool.floating.reserve(USUAL_CONSTANTS);
            let mut parsed = ParsedClass::default();
            parsed.class.header = self.header();
            self.block("class", parsed.class.header.at, |parser| parser.class_item(&mut parsed));
            self.line_break();
            if self.take_pool(&mut parsed.class) {
                return Some(parsed);
            }
        }
        None
    }

    /// The next class, with nothing but its header and the constants that it defines. Other lines are skipped unread.
    pub(crate) fn next_header(&mut self) -> Option<Class<'a>> {
        if !self.find_class() {
            return None;
        }
        let mut class = Class { header: self.header(), ..Class::default() };
        while self.token.kind != Kind::End && !self.is_at_class() {
            match self.token.text {
                ".const" | ".bootstrap" => _ = self.line(Self::definition),
                _ => self.skip_line(),
            }
        }
        self.take_pool(&mut class);
        Some(class)
    }

    /// Parses the attributes of a method of `class` that was not kept whole.
    pub(crate) fn attributes_again(&self, method: &Member<'a>, class: &mut Class<'a>) -> Vec<Attribute<'a>> {
        let state = ClassState { version: class.header.version, pool: take(&mut class.pool), ..ClassState::default() };
        let mut parser = self.again(method.at, state);
        let method = parser.method().unwrap_or_default();
        class.pool = parser.class.pool;
        method.attributes
    }

    fn is_at_class(&self) -> bool {
        matches!(self.token.text, ".version" | ".class")
    }

    /// Moves to the start of a class, and tells whether there is one. Whatever comes before it is one mistake.
    fn find_class(&mut self) -> bool {
        if self.token.kind != Kind::End && !self.is_at_class() {
            self.report.error(self.expected_with("`.class` or `.version`", &[".class", ".version"]));
            while self.token.kind != Kind::End && !self.is_at_class() {
                self.skip_line();
            }
        }
        self.is_at_class()
    }

    /// Ends `class` by giving it its constants, and tells whether they and its header all have a meaning.
    fn take_pool(&mut self, class: &mut Class<'a>) -> bool {
        let ClassState { pool, symbols, is_broken, .. } = take(&mut self.class);
        let errors = self.report.errors();
        class.pool = pool;
        symbols.resolve(&mut class.pool, &mut self.report);
        !is_broken && self.report.errors() == errors
    }

    fn header(&mut self) -> Header {
        let (mut header, errors) = (Header::default(), self.report.errors());
        if self.eat(".version") {
            let version = self.line(|parser| Ok(Version { major: parser.integer()?, minor: parser.integer()? }));
            header.version = version.unwrap_or_default();
        }
        self.class.version = header.version;
        header.at = self.token.at;
        self.line(|parser| {
            parser.expect(".class")?;
            header.flags = parser.flags();
            header.this = parser.reference(Tag::Class)?;
            Ok(())
        });
        if self.eat(".super") {
            header.superclass = self.line(|parser| parser.reference(Tag::Class)).unwrap_or_default();
        } else {
            let help = "most classes have `.super java/lang/Object`; `.super [0]` says that there is none";
            self.report.error(self.expected_word(".super").or_help(help));
        }
        while self.eat(".implements") {
            header.interfaces.extend(self.line(|parser| parser.reference(Tag::Class)));
        }
        self.class.is_broken = self.report.errors() > errors;
        header
    }

    fn class_item(&mut self, parsed: &mut ParsedClass<'a>) -> Parsed<()> {
        match self.token.text {
            ".const" | ".bootstrap" => self.definition().inspect_err(|_| self.class.is_broken = true)?,
            ".field" => parsed.class.fields.push(self.field()?),
            ".method" => self.add_method(parsed),
            _ => parsed.class.attributes.push(self.attribute()?),
        }
        Ok(())
    }

    fn field(&mut self) -> Parsed<Member<'a>> {
        let at = self.advance().at;
        let field = self.field_head(at);
        if field.is_err() {
            while !self.is_at_line_end() && self.token.text != ".fieldattributes" {
                self.advance();
            }
        }
        let mut attributes = Vec::new();
        if self.eat(".fieldattributes") {
            self.line_break();
            attributes = self.list("fieldattributes", at, Self::attribute);
        }
        let mut field = field?;
        field.attributes.append(&mut attributes);
        Ok(field)
    }

    fn field_head(&mut self, at: u32) -> Parsed<Member<'a>> {
        let (flags, name, descriptor) = (self.flags(), self.utf8()?, self.utf8()?);
        let mut attributes = Vec::new();
        if self.eat("=") {
            let value = Body::One(self.value()?);
            attributes.push(Attribute::usual(&CONSTANT_VALUE, value, &mut self.class.pool, at));
        }
        Ok(Member { flags, name, descriptor, attributes, at })
    }

    fn add_method(&mut self, ParsedClass { class, whole_methods, loads }: &mut ParsedClass<'a>) {
        let Some(mut method) = self.method() else { return };
        loads.add(&method, class.header.version, self.computes_frames);
        if self.token.at - class.header.at <= WHOLE_METHODS_BYTES {
            *whole_methods += 1;
        } else {
            method.attributes = Vec::new();
        }
        class.methods.push(method);
    }

    fn method(&mut self) -> Option<Member<'a>> {
        let at = self.advance().at;
        let head = self.line(|parser| {
            let (flags, name) = (parser.flags(), parser.utf8()?);
            parser.expect(":").map_err(|fault| fault.or_help("a method starts like `.method public run : ()V`"))?;
            Ok((flags, name, parser.utf8()?))
        });
        let attributes = if self.is_at_code() {
            let code = self.implied_code(at);
            vec![Attribute::usual(&CODE, code, &mut self.class.pool, at)]
        } else {
            self.list("method", at, Self::attribute)
        };
        let (flags, name, descriptor) = head?;
        Some(Member { flags, name, descriptor, attributes, at })
    }
}
