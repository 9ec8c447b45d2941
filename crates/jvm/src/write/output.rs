//! The writer's state, and the numbers, references and counted lists that everything is made of.

use crate::limits::MAX_CLASS_BYTES;
use crate::model::{Code, Label};
use crate::pool::{Pool, Ref};
use crate::report::{Fault, Report};
use crate::slots::Slots;

pub(super) struct Writer<'w, 's> {
    pub(super) out: Vec<u8>,
    pub(super) pool: &'w Pool<'w>,
    pub(super) slots: &'w mut Slots,
    pub(super) report: &'w mut Report<'s>,
    /// The position in the source of what is being written.
    pub(super) at: u32,
}

/// The Code that an attribute is in, with the offset of each instruction.
#[derive(Clone, Copy)]
pub(super) struct Layout<'c> {
    pub(super) code: &'c Code<'c>,
    pub(super) offsets: &'c [usize],
}

impl Layout<'_> {
    pub(super) fn offset(self, label: Label) -> usize {
        self.offsets[self.code.index(label)]
    }
}

impl Writer<'_, '_> {
    pub(super) fn fail(&mut self, message: impl Into<String>) {
        self.report.error(Fault::new(self.at, message));
    }

    pub(super) fn fail_as_too_large(&mut self) {
        self.fail(format!("this class is larger than the limit of {} MiB", MAX_CLASS_BYTES >> 20));
    }

    pub(super) fn u8(&mut self, value: u8) {
        self.out.push(value);
    }

    pub(super) fn u16(&mut self, value: u16) {
        self.out.extend_from_slice(&value.to_be_bytes());
    }

    pub(super) fn u32(&mut self, value: u32) {
        self.out.extend_from_slice(&value.to_be_bytes());
    }

    pub(super) fn reference(&mut self, reference: Ref) {
        let slot = self.slots.of(reference, self.pool);
        self.u16(slot);
    }

    pub(super) fn references(&mut self, references: &[Ref]) {
        self.list(references, "names", |writer, &reference| writer.reference(reference));
    }

    /// `count` as the type of its field, which it must fit.
    pub(super) fn count<T: TryFrom<usize> + Default>(&mut self, count: usize, what: &str) -> T {
        T::try_from(count).unwrap_or_else(|_| {
            let most = (1u64 << (8 * size_of::<T>())) - 1;
            self.fail(format!("there are {count} {what} here, but a class file has room for {most}"));
            T::default()
        })
    }

    /// Writes a two-byte count, then the items.
    pub(super) fn list<T>(&mut self, items: &[T], what: &str, mut write: impl FnMut(&mut Self, &T)) {
        let count = self.count(items.len(), what);
        self.u16(count);
        items.iter().for_each(|item| write(self, item));
    }

    /// Writes a one-byte count, then the items.
    pub(super) fn short_list<T>(&mut self, items: &[T], what: &str, mut write: impl FnMut(&mut Self, &T)) {
        let count = self.count(items.len(), what);
        self.u8(count);
        items.iter().for_each(|item| write(self, item));
    }

    /// Writes an offset or a length in code, which has two bytes.
    pub(super) fn code_distance(&mut self, bytes: usize) {
        let bytes = self.count(bytes, "bytes of code up to a label");
        self.u16(bytes);
    }

    /// Writes a label's offset. The parser lets labels be used only where there is a layout.
    pub(super) fn label(&mut self, label: Label, layout: Option<Layout<'_>>) {
        self.code_distance(layout.map_or(0, |layout| layout.offset(label)));
    }

    /// Writes a range as its start and length.
    pub(super) fn range(&mut self, range: [Label; 2], layout: Option<Layout<'_>>) {
        let [start, end] = range.map(|label| layout.map_or(0, |layout| layout.offset(label)));
        if end < start {
            self.fail("this range ends before it starts");
        }
        self.code_distance(start);
        self.code_distance(end.saturating_sub(start));
    }
}
