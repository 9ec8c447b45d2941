//! Encoding attributes, but for Code.

use super::output::{Layout, Writer};
use crate::limits::MAX_CLASS_BYTES;
use crate::model::{
    Annotation, Attribute, Body, Element, Export, Member, Module, TargetValue, TypeAnnotation, VersionedModule,
};
use crate::pool::Constant;

impl Writer<'_, '_> {
    /// Writes a record component, or what follows the flags of a field or method.
    pub(super) fn component(&mut self, member: &Member<'_>, layout: Option<Layout<'_>>) {
        self.at = member.at;
        self.reference(member.name);
        self.reference(member.descriptor);
        self.attributes(&member.attributes, layout);
    }

    pub(super) fn attributes(&mut self, attributes: &[Attribute<'_>], layout: Option<Layout<'_>>) {
        self.list(attributes, "attributes", |writer, attribute| writer.attribute(attribute, layout));
    }

    pub(super) fn attribute(&mut self, attribute: &Attribute<'_>, layout: Option<Layout<'_>>) {
        self.at = attribute.at;
        self.reference(attribute.name);
        self.u32(0);
        let start = self.out.len();
        self.body(&attribute.body, layout);
        let length = attribute.length.unwrap_or((self.out.len() - start) as u32);
        self.out[start - 4..start].copy_from_slice(&length.to_be_bytes());
    }

    fn body(&mut self, body: &Body<'_>, layout: Option<Layout<'_>>) {
        match body {
            Body::Empty => {}
            Body::Bytes(bytes) => self.out.extend_from_slice(bytes),
            Body::Malformed(bytes, _) => self.out.extend_from_slice(bytes),
            Body::One(reference) => self.reference(*reference),
            Body::List(references) => self.references(references),
            Body::EnclosingMethod { class, method } => [class, method].into_iter().for_each(|&it| self.reference(it)),
            Body::InnerClasses(rows) => self.list(rows, "inner classes", |writer, row| {
                [row.inner, row.outer, row.name].into_iter().for_each(|reference| writer.reference(reference));
                writer.u16(row.flags);
            }),
            Body::Parameters(rows) => self.short_list(rows, "parameters", |writer, &(name, flags)| {
                writer.reference(name);
                writer.u16(flags);
            }),
            Body::Lines(rows) => self.list(rows, "lines", |writer, &(label, line)| {
                writer.label(label, layout);
                writer.u16(line);
            }),
            Body::Variables(rows) => self.list(rows, "variables", |writer, row| {
                writer.at = row.at;
                writer.range(row.range, layout);
                writer.reference(row.name);
                writer.reference(row.descriptor);
                writer.u16(row.local);
            }),
            Body::Code(code) => self.code(code),
            Body::StackMapTable => layout.into_iter().for_each(|layout| self.frames(layout)),
            Body::BootstrapMethods { .. } => self.bootstrap_methods(),
            Body::Module(module) => self.module(module),
            Body::Record(rows) => self.list(rows, "components", |writer, row| writer.component(row, layout)),
            Body::AnnotationDefault(element) => self.element(element),
            Body::Annotations(annotations) => self.annotations(annotations),
            Body::ParameterAnnotations(rows) => {
                self.short_list(rows, "parameters", |writer, row| writer.annotations(row))
            }
            Body::TypeAnnotations(rows) => {
                self.list(rows, "annotations", |writer, row| writer.type_annotation(row, layout));
            }
        }
    }

    fn bootstrap_methods(&mut self) {
        // A hole repeats the next entry, since the JVM checks even those that nothing uses.
        let mut entries = Vec::new();
        let mut next = &[][..];
        for entry in self.slots.bootstraps.iter().rev() {
            next = entry.and_then(|entry| self.pool.get(entry)).map_or(next, Constant::parts);
            entries.extend(next.split_first());
        }
        if entries.iter().map(|(_, arguments)| 2 * arguments.len()).sum::<usize>() > MAX_CLASS_BYTES {
            return self.fail_as_too_large();
        }
        entries.reverse();
        self.list(&entries, "bootstrap methods", |writer, &(&handle, arguments)| {
            writer.reference(handle);
            writer.references(arguments);
        });
    }

    fn module(&mut self, module: &Module) {
        self.versioned_module(&module.this);
        self.list(&module.requires, "required modules", Self::versioned_module);
        self.list(&module.exports, "exports", Self::export);
        self.list(&module.opens, "open packages", Self::export);
        self.references(&module.uses);
        self.list(&module.provides, "services", |writer, (service, providers)| {
            writer.reference(*service);
            writer.references(providers);
        });
    }

    fn versioned_module(&mut self, module: &VersionedModule) {
        self.reference(module.name);
        self.u16(module.flags);
        self.reference(module.version);
    }

    fn export(&mut self, export: &Export) {
        self.reference(export.package);
        self.u16(export.flags);
        self.references(&export.to);
    }

    fn annotations(&mut self, annotations: &[Annotation]) {
        self.list(annotations, "annotations", Self::annotation);
    }

    fn annotation(&mut self, annotation: &Annotation) {
        self.reference(annotation.descriptor);
        self.list(&annotation.elements, "elements", |writer, (name, element)| {
            writer.reference(*name);
            writer.element(element);
        });
    }

    fn element(&mut self, element: &Element) {
        match element {
            Element::Value(kind, constant) => {
                self.u8(kind.letter);
                self.reference(*constant);
            }
            Element::Enum { descriptor, name } => {
                self.u8(b'e');
                self.reference(*descriptor);
                self.reference(*name);
            }
            Element::Annotation(annotation) => {
                self.u8(b'@');
                self.annotation(annotation);
            }
            Element::Array(elements) => {
                self.u8(b'[');
                self.list(elements, "values", Self::element);
            }
        }
    }

    fn type_annotation(&mut self, annotation: &TypeAnnotation, layout: Option<Layout<'_>>) {
        self.u8(annotation.target.number);
        for value in &annotation.target.values {
            match value {
                TargetValue::Byte(value) => self.u8(*value),
                TargetValue::Short(value) => self.u16(*value),
                TargetValue::Offset(label) => self.label(*label, layout),
                TargetValue::Ranges(rows) => self.list(rows, "ranges", |writer, &(range, local)| {
                    match range {
                        Some(range) => writer.range(range, layout),
                        None => writer.u32(u32::MAX),
                    }
                    writer.u16(local);
                }),
            }
        }
        self.short_list(&annotation.path, "steps of a type path", |writer, step| writer.out.extend(step));
        self.annotation(&annotation.annotation);
    }
}
