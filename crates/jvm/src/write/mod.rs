//! A class to bytes. This module has the outline of the file and its pool.

mod attribute;
mod code;
mod output;

use output::Writer;

use crate::attributes::BOOTSTRAP_METHODS;
use crate::limits::MAX_CLASS_BYTES;
use crate::model::{Attribute, Body, Class, MAGIC, Member};
use crate::pool::{Constant, Ref, Tag};
use crate::report::Report;
use crate::slots::Slots;

/// Encodes `class`. The bytes mean nothing if an error was reported.
pub(crate) fn write(class: &mut Class<'_>, slots: Slots, report: &mut Report<'_>) -> Vec<u8> {
    let header = &class.header;
    let implied = Body::BootstrapMethods { name_is_implied: true };
    let implied = Attribute::usual(&BOOTSTRAP_METHODS, implied, &mut class.pool, header.at);

    // Constants get their slots as they are met, so the pool, which comes first, is written last.
    let mut writer = Writer::new(&class.pool, slots, report, header.at);
    writer.u16(header.flags);
    writer.reference(header.this);
    writer.reference(header.superclass);
    writer.references(&header.interfaces);
    writer.list(&class.fields, "fields", Writer::member);
    writer.at = header.at;
    writer.list(&class.methods, "methods", Writer::member);
    writer.at = header.at;
    writer.class_attributes(&class.attributes, &implied);
    let body = std::mem::take(&mut writer.out);

    writer.out.extend(MAGIC);
    writer.u16(header.version.minor);
    writer.u16(header.version.major);
    writer.constants();
    if writer.slots.has_overflowed {
        writer.fail("this class needs more than the 65534 slots of a constant pool, or of a bootstrap table");
    }
    if writer.out.len() + body.len() > MAX_CLASS_BYTES {
        writer.fail_as_too_large();
    }
    [writer.out, body].concat()
}

impl Writer<'_, '_> {
    fn member(&mut self, member: &Member<'_>) {
        self.u16(member.flags);
        self.component(member, None);
    }

    /// Writes the attributes of the class, among which the bootstrap table can only be filled in at the end.
    fn class_attributes(&mut self, attributes: &[Attribute<'_>], implied: &Attribute<'_>) {
        let count_at = self.out.len();
        self.u16(0);
        let mut placed = None;
        for attribute in attributes {
            if let Body::BootstrapMethods { name_is_implied } = attribute.body {
                placed = Some((attribute, self.out.len()));
                if !name_is_implied {
                    self.slots.of(attribute.name, self.pool);
                }
            } else {
                self.attribute(attribute, None);
            }
        }
        self.slots.complete(self.pool);

        let is_implied = placed.is_none() && !self.slots.bootstraps.is_empty();
        if let Some((attribute, position)) = placed.or(is_implied.then_some((implied, self.out.len()))) {
            let later = self.out.split_off(position);
            self.attribute(attribute, None);
            self.out.extend(later);
        }
        self.at = implied.at;
        let count: u16 = self.count(attributes.len() + usize::from(is_implied), "attributes");
        self.out[count_at..][..2].copy_from_slice(&count.to_be_bytes());
    }

    fn constants(&mut self) {
        let constants = std::mem::take(&mut self.slots.constants);
        self.u16(constants.len() as u16);
        let mut slots = constants.into_iter().skip(1);
        while let Some(slot) = slots.next() {
            let filler = Constant::Utf8(Default::default());
            let constant = self.pool.get(slot.unwrap_or(Ref::NONE)).unwrap_or(&filler);
            self.constant(constant);
            if constant.is_wide() {
                slots.next();
            }
        }
    }

    fn constant(&mut self, constant: &Constant<'_>) {
        self.u8(constant.tag().unwrap_or(Tag::Utf8) as u8);
        match constant {
            Constant::Utf8(text) => {
                self.u16(text.len() as u16);
                self.out.extend_from_slice(text);
            }
            Constant::Int(value) => self.out.extend(value.to_be_bytes()),
            Constant::Float(bits) => self.out.extend(bits.to_be_bytes()),
            Constant::Long(value) => self.out.extend(value.to_be_bytes()),
            Constant::Double(bits) => self.out.extend(bits.to_be_bytes()),
            Constant::Handle(kind, _) => self.u8(*kind),
            _ => {}
        }
        constant.parts().iter().for_each(|&part| self.reference(part));
    }
}
