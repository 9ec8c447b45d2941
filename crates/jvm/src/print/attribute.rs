//! Printing attributes, but for Code.

use super::constant::{Mode, Printer};
use crate::attributes::{AttributeKind, Shape};
use crate::flags::Owner;
use crate::model::{Annotation, Attribute, Body, Element, Export, Label, Member, Module, TargetValue, TypeAnnotation};
use crate::pool::{Ref, Tag};

impl Printer<'_> {
    pub(super) fn attributes(&mut self, attributes: &[Attribute<'_>]) {
        attributes.iter().for_each(|attribute| self.attribute(attribute));
    }

    pub(super) fn attribute(&mut self, attribute: &Attribute<'_>) {
        let raw: Option<&[u8]> = match &attribute.body {
            Body::StackMapTable if self.mode != Mode::Exact => return,
            Body::Bytes(bytes) if attribute.kind.is_none() => Some(bytes),
            Body::Malformed(bytes, error) => {
                self.text.line().word("; The next attribute is shown as bytes:").word(error.reason());
                Some(bytes)
            }
            Body::Code(code) if code.verbatim.is_some() && self.mode != Mode::Resolved => {
                self.text.line().word("; The next attribute is shown as bytes: the padding of a switch is not zero");
                code.verbatim
            }
            _ => None,
        };
        self.text.line();
        if raw.is_some() || attribute.length.is_some() || self.mode == Mode::Exact {
            self.text.word(".attribute");
            self.utf8(attribute.name);
        }
        if let Some(length) = attribute.length {
            self.text.word("length").integer(length);
        }
        match (raw, attribute.kind) {
            (None, Some(kind)) => self.body(kind, &attribute.body),
            _ => self.text.bytes(raw.unwrap_or_default()),
        }
    }

    fn body(&mut self, kind: &AttributeKind, body: &Body<'_>) {
        self.text.word(kind.words);
        let name = kind.keyword();
        let tag = if let Shape::One(tag) | Shape::List(tag) = kind.shape { tag } else { Tag::Utf8 };
        match body {
            Body::Empty | Body::StackMapTable | Body::BootstrapMethods { .. } | Body::Malformed(..) => {}
            Body::Bytes(bytes) => self.text.bytes(bytes),
            Body::One(value) if kind.shape == Shape::Value => self.value(*value),
            Body::One(reference) => self.reference(*reference, tag),
            Body::List(references) => self.references(references, tag),
            Body::EnclosingMethod { class, method } => {
                self.reference(*class, Tag::Class);
                self.reference(*method, Tag::NameAndType);
            }
            Body::InnerClasses(rows) => self.rows(name, rows, |printer, row| {
                printer.references(&[row.inner, row.outer], Tag::Class);
                printer.utf8(row.name);
                printer.text.flags(row.flags, Owner::ClassOrField);
            }),
            Body::Parameters(rows) => self.rows(name, rows, |printer, &(name, flags)| {
                printer.utf8(name);
                printer.text.flags(flags, Owner::Other);
            }),
            Body::Lines(rows) => self.rows(name, rows, |printer, &(label, line)| {
                printer.label(label);
                printer.text.integer(line);
            }),
            Body::Variables(rows) => self.rows(name, rows, |printer, row| {
                printer.text.integer(row.local).word("is");
                printer.references(&[row.name, row.descriptor], Tag::Utf8);
                printer.range(row.range);
            }),
            Body::Code(code) => self.code(code),
            Body::Module(module) => self.module(module),
            Body::Record(rows) => self.rows(name, rows, Self::component),
            Body::AnnotationDefault(element) => self.element(element),
            Body::Annotations(rows) => self.rows(name, rows, Self::listed_annotation),
            Body::ParameterAnnotations(rows) => self.rows(name, rows, |printer, row| {
                printer.text.word(".paramannotation");
                printer.rows("paramannotation", row, Self::listed_annotation);
            }),
            Body::TypeAnnotations(rows) => self.rows(name, rows, Self::type_annotation),
        }
    }

    /// Prints an indented line for each row, then `.end` and `name`.
    fn rows<T>(&mut self, name: &str, rows: &[T], print: impl FnMut(&mut Self, &T)) {
        self.indented(rows, print);
        self.text.line().word(".end").word(name);
    }

    fn indented<T>(&mut self, rows: &[T], mut print: impl FnMut(&mut Self, &T)) {
        self.text.indent();
        for row in rows {
            self.text.line();
            print(self, row);
        }
        self.text.outdent();
    }

    fn references(&mut self, references: &[Ref], tag: Tag) {
        references.iter().for_each(|&reference| self.reference(reference, tag));
    }

    pub(super) fn label(&mut self, label: Label) {
        self.text.affixed("L", label.0, "");
    }

    pub(super) fn range(&mut self, [start, end]: [Label; 2]) {
        self.text.affixed("from L", start.0, "").affixed("to L", end.0, "");
    }

    fn component(&mut self, component: &Member<'_>) {
        self.references(&[component.name, component.descriptor], Tag::Utf8);
        if !component.attributes.is_empty() {
            self.text.word("    .attributes").indent();
            self.attributes(&component.attributes);
            self.text.end("attributes");
        }
    }

    fn module(&mut self, module: &Module) {
        self.named_module(module.this.name);
        self.flags_and_version(module.this.flags, Owner::Other, module.this.version);
        self.text.indent();
        for required in &module.requires {
            self.text.line().word(".requires");
            self.reference(required.name, Tag::Module);
            self.flags_and_version(required.flags, Owner::Requirement, required.version);
        }
        module.exports.iter().for_each(|export| self.export(".exports", export));
        module.opens.iter().for_each(|export| self.export(".opens", export));
        for &service in &module.uses {
            self.text.line().word(".uses");
            self.reference(service, Tag::Class);
        }
        for (service, providers) in &module.provides {
            self.text.line().word(".provides");
            self.reference(*service, Tag::Class);
            self.text.word("with");
            self.references(providers, Tag::Class);
        }
        self.text.end("module");
        self.text.blank_line();
    }

    fn flags_and_version(&mut self, flags: u16, owner: Owner, version: Ref) {
        self.text.flags(flags, owner);
        self.text.word("version");
        self.utf8(version);
    }

    fn export(&mut self, directive: &str, export: &Export) {
        self.text.line().word(directive);
        self.reference(export.package, Tag::Package);
        self.text.flags(export.flags, Owner::Other);
        self.text.word("to");
        export.to.iter().for_each(|&module| self.named_module(module));
    }

    fn listed_annotation(&mut self, annotation: &Annotation) {
        self.text.word(".annotation");
        self.annotation(annotation);
    }

    fn annotation(&mut self, annotation: &Annotation) {
        self.utf8(annotation.descriptor);
        self.rows("annotation", &annotation.elements, Self::named_element);
    }

    fn named_element(&mut self, (name, element): &(Ref, Element)) {
        self.utf8(*name);
        self.text.word("=");
        self.element(element);
    }

    fn element(&mut self, element: &Element) {
        match element {
            Element::Value(kind, constant) => {
                self.text.word(kind.word);
                if kind.is_text { self.utf8(*constant) } else { self.value(*constant) }
            }
            Element::Enum { descriptor, name } => {
                self.text.word("enum");
                self.references(&[*descriptor, *name], Tag::Utf8);
            }
            Element::Annotation(annotation) => {
                self.text.word("annotation");
                self.annotation(annotation);
            }
            Element::Array(elements) => {
                self.text.word("array");
                self.rows("array", elements, Self::element);
            }
        }
    }

    fn type_annotation(&mut self, TypeAnnotation { target, path, annotation }: &TypeAnnotation) {
        self.text.word(".typeannotation").integer(target.number).word(target.kind.word).indent();
        for value in &target.values {
            match value {
                TargetValue::Byte(value) => _ = self.text.integer(*value),
                TargetValue::Short(value) => _ = self.text.integer(*value),
                TargetValue::Offset(label) => self.label(*label),
                TargetValue::Ranges(rows) => self.rows("localvar", rows, |printer, &(range, local)| {
                    match range {
                        Some(range) => printer.range(range),
                        None => _ = printer.text.word("nowhere"),
                    }
                    printer.text.integer(local);
                }),
            }
        }
        self.text.line().word(".typepath");
        self.rows("typepath", path, |printer, &[kind, index]| _ = printer.text.integer(kind).integer(index));
        self.text.line();
        self.utf8(annotation.descriptor);
        self.indented(&annotation.elements, Self::named_element);
        self.text.end("typeannotation");
    }
}
