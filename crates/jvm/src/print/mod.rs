//! A class that was read, as text. The layout is Krakatau's to the space, so that their output can be compared.

mod attribute;
mod code;
mod constant;
mod pins;
mod text;

pub(crate) use constant::{Mode, Printer};
use lasm_base::ReadError;

use crate::attributes::Shape;
use crate::flags::Owner;
use crate::model::{Attribute, Body, Member};
use crate::pool::Tag;

const AMBIGUITY_WARNING: &str = "\
; Warning: some code in this class can be read in two ways. This is what Java 13 and earlier run.
; Java 14 and later run other instructions, which --no-short-code-attr shows.";

impl Printer<'_> {
    /// Prints the whole class.
    pub(crate) fn whole(&mut self, is_ambiguous: bool, size_hint: usize) {
        self.text.out.reserve(size_hint);
        if is_ambiguous {
            self.text.line().word(AMBIGUITY_WARNING);
        }
        self.header_and_fields();
        for method in &self.class.methods {
            self.text.blank_line();
            self.method(method);
        }
        self.class_attributes();
        self.definitions();
        self.text.line().word(".end class");
    }

    /// Takes the text printed so far, with its last line ended.
    pub(crate) fn take_lines(&mut self) -> Result<String, ReadError> {
        self.text.blank_line();
        self.take()
    }

    /// Takes the text printed so far.
    pub(crate) fn take(&mut self) -> Result<String, ReadError> {
        self.spend(self.text.out.len()).map(|()| self.text.take())
    }

    /// Counts `bytes` towards the limit.
    pub(crate) fn spend(&mut self, bytes: usize) -> Result<(), ReadError> {
        self.text.room = self.text.room.checked_sub(bytes).filter(|_| !self.text.has_overflowed).ok_or_else(|| {
            ReadError::new(0, format!("the text of this class is longer than the limit of {} MiB", self.limit >> 20))
        })?;
        Ok(())
    }

    pub(crate) fn header_and_fields(&mut self) {
        let header = &self.class.header;
        self.text.line().word(".version").integer(header.version.major).integer(header.version.minor);
        self.text.line().word(".class").flags(header.flags, Owner::ClassOrField);
        self.reference(header.this, Tag::Class);
        self.text.line().word(".super");
        self.reference(header.superclass, Tag::Class);
        for &interface in &header.interfaces {
            self.text.line().word(".implements");
            self.reference(interface, Tag::Class);
        }
        self.class.fields.iter().for_each(|field| self.field(field));
    }

    pub(crate) fn class_attributes(&mut self) {
        self.attributes(&self.class.attributes);
    }

    fn field(&mut self, field: &Member<'_>) {
        self.text.line().word(".field").flags(field.flags, Owner::ClassOrField);
        self.utf8(field.name);
        self.utf8(field.descriptor);
        let mut others: Vec<_> = field.attributes.iter().collect();
        let is_value = |attribute: &&Attribute<'_>| attribute.kind.is_some_and(|kind| kind.shape == Shape::Value);
        if let Some(index) = others.iter().position(is_value).filter(|_| self.mode != Mode::Exact)
            && let Body::One(value) = others.remove(index).body
        {
            self.text.word("=");
            self.value(value);
        }
        if !others.is_empty() {
            self.text.word(".fieldattributes").indent();
            others.into_iter().for_each(|attribute| self.attribute(attribute));
            self.text.end("fieldattributes");
        }
    }

    pub(crate) fn method(&mut self, method: &Member<'_>) {
        self.text.line().word(".method").flags(method.flags, Owner::Method);
        self.utf8(method.name);
        self.text.word(":");
        self.utf8(method.descriptor);
        self.text.indent();
        self.attributes(&method.attributes);
        self.text.end("method");
    }
}
