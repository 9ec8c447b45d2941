//! A class to bytes. This module has the outline of the file and its pool.

mod attribute;
mod code;
mod output;

use std::mem::take;

use output::Writer;

use crate::attributes::BOOTSTRAP_METHODS;
use crate::limits::MAX_CLASS_BYTES;
use crate::model::{Attribute, Body, Class, MAGIC, Member};
use crate::pool::{Constant, Pool, Ref, Tag};
use crate::report::Report;
use crate::slots::Slots;

/// Room for this many bytes spares most classes from growing their buffer.
const USUAL_BYTES: usize = 4096;

/// A class file that is written one method at a time. Its bytes mean nothing if an error is reported.
///
/// Constants get their slots as they are met, so the pool, which comes first, is written last.
pub(crate) struct Draft {
    /// All that follows the pool.
    body: Vec<u8>,
    pub(crate) slots: Slots,
}

impl Draft {
    /// Writes what comes before the first method.
    pub(crate) fn start(class: &Class<'_>, mut slots: Slots, report: &mut Report<'_>) -> Self {
        let Class { pool, header, .. } = class;
        let mut writer =
            Writer { out: Vec::with_capacity(USUAL_BYTES), pool, slots: &mut slots, report, at: header.at };
        writer.u16(header.flags);
        writer.reference(header.this);
        writer.reference(header.superclass);
        writer.references(&header.interfaces);
        writer.list(&class.fields, "fields", Writer::member);
        writer.at = header.at;
        let count = writer.count(class.methods.len(), "methods");
        writer.u16(count);
        Self { body: writer.out, slots }
    }

    pub(crate) fn method(&mut self, method: &Member<'_>, pool: &Pool<'_>, report: &mut Report<'_>) {
        let mut writer = Writer { out: take(&mut self.body), pool, slots: &mut self.slots, report, at: method.at };
        writer.member(method);
        self.body = writer.out;
    }

    /// Whether [`finish`](Self::finish) is already sure to refuse the class for its size.
    pub(crate) fn is_too_large(&self) -> bool {
        self.body.len() > MAX_CLASS_BYTES
    }

    /// Writes what follows the methods, and puts the pool in front.
    pub(crate) fn finish(mut self, class: &mut Class<'_>, report: &mut Report<'_>) -> Vec<u8> {
        let Class { pool, header, attributes, .. } = class;
        let implied = Body::BootstrapMethods { name_is_implied: true };
        let implied = Attribute::usual(&BOOTSTRAP_METHODS, implied, pool, header.at);
        let mut writer = Writer { out: self.body, pool, slots: &mut self.slots, report, at: header.at };
        writer.class_attributes(attributes, &implied);
        let body = take(&mut writer.out);

        writer.out.extend(MAGIC);
        writer.u16(header.version.minor);
        writer.u16(header.version.major);
        writer.constants();
        if writer.slots.has_overflowed {
            writer.fail("this class needs more than the 65534 slots of a constant pool, or of a bootstrap table");
        }
        if writer.out.len() + body.len() > MAX_CLASS_BYTES {
            writer.fail_as_too_large();
            return Vec::new();
        }
        prepended(&writer.out, body)
    }
}

/// `head` and then `body`, without a second copy of the body.
fn prepended(head: &[u8], mut body: Vec<u8>) -> Vec<u8> {
    let length = body.len();
    body.reserve_exact(head.len());
    body.extend_from_slice(head);
    body.copy_within(..length, head.len());
    body[..head.len()].copy_from_slice(head);
    body.shrink_to_fit();
    body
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
        let constants = take(&mut self.slots.constants);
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
                // The name of an array in a computed frame is longer than any text that the source has.
                let length = self.count(text.len(), "bytes of text in one constant");
                self.u16(length);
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
