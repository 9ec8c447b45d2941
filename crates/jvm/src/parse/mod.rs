//! Source text to classes, one at a time. This module has the outline of a class; its neighbours have the parts.

mod annotation;
mod attribute;
mod code;
mod constant;
mod cursor;
mod labels;

use cursor::Parsed;
pub(crate) use cursor::Parser;

use crate::attributes::{CODE, CONSTANT_VALUE};
use crate::lex::Kind;
use crate::model::{Attribute, Body, Class, Header, Member, Version};
use crate::pool::Tag;

/// Room for this many constants spares most classes from growing their table.
const USUAL_CONSTANTS: usize = 400;

impl<'a> Parser<'a> {
    /// The next class that makes sense as a whole. Any lines of it that have mistakes are reported and left out.
    pub(crate) fn next_class(&mut self) -> Option<Class<'a>> {
        while self.token.kind != Kind::End {
            if !matches!(self.token.text, ".version" | ".class") {
                self.report
                    .error(self.expected("`.class` or `.version`").suggest(self.token.text, [".class", ".version"]));
                while self.token.kind != Kind::End && !matches!(self.token.text, ".version" | ".class") {
                    self.skip_line();
                }
            } else if let Some(class) = self.whole_class() {
                return Some(class);
            }
        }
        None
    }

    fn whole_class(&mut self) -> Option<Class<'a>> {
        self.class.pool.floating.reserve(USUAL_CONSTANTS);
        let errors = self.report.errors();
        let mut class = Class { header: self.header(), ..Class::default() };
        self.class.is_broken = self.report.errors() > errors;
        self.block("class", class.header.at, |parser| parser.class_item(&mut class));
        self.line_break();

        let state = std::mem::take(&mut self.class);
        class.pool = state.pool;
        let errors = self.report.errors();
        state.symbols.resolve(&mut class.pool, &mut self.report);
        (!state.is_broken && self.report.errors() == errors).then_some(class)
    }

    fn header(&mut self) -> Header {
        let mut header = Header::default();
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
            self.report.error(self.expected("`.super`").help(help));
        }
        while self.eat(".implements") {
            header.interfaces.extend(self.line(|parser| parser.reference(Tag::Class)));
        }
        header
    }

    fn class_item(&mut self, class: &mut Class<'a>) -> Parsed<()> {
        match self.token.text {
            ".const" | ".bootstrap" => self.definition().inspect_err(|_| self.class.is_broken = true)?,
            ".field" => class.fields.push(self.field()?),
            ".method" => class.methods.extend(self.method()),
            _ => class.attributes.push(self.attribute()?),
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

    fn method(&mut self) -> Option<Member<'a>> {
        let at = self.advance().at;
        let head = self.line(|parser| {
            let (flags, name) = (parser.flags(), parser.utf8()?);
            parser.expect(":").map_err(|fault| fault.help("a method starts like `.method public run : ()V`"))?;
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
