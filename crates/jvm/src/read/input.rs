//! The numbers, references, labels and counted lists that a class file is made of.

use lasm_base::ReadError;
use lasm_base::internals::ByteReader;

use crate::model::{Label, NOWHERE};
use crate::pool::Ref;

pub(super) type Read<T> = Result<T, ReadError>;

/// A cursor over big-endian data. Each read names what it is for.
#[derive(Clone)]
pub(super) struct Input<'a>(pub(super) ByteReader<'a>);

impl<'a> Input<'a> {
    pub(super) fn at(&self) -> u32 {
        self.0.offset() as u32
    }

    pub(super) fn u8(&mut self, what: &str) -> Read<u8> {
        self.0.u8(what)
    }

    pub(super) fn u16(&mut self, what: &str) -> Read<u16> {
        self.0.array(what).map(u16::from_be_bytes)
    }

    pub(super) fn u32(&mut self, what: &str) -> Read<u32> {
        self.0.array(what).map(u32::from_be_bytes)
    }

    pub(super) fn i32(&mut self, what: &str) -> Read<i32> {
        self.0.array(what).map(i32::from_be_bytes)
    }

    pub(super) fn flags(&mut self) -> Read<u16> {
        self.u16("access flags")
    }

    pub(super) fn reference(&mut self) -> Read<Ref> {
        self.u16("the index of a constant").map(Ref::slot)
    }

    pub(super) fn references(&mut self) -> Read<Vec<Ref>> {
        self.list("constant indices", Self::reference)
    }

    /// Reads a two-byte count, then the items.
    pub(super) fn list<T>(&mut self, what: &str, item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let count = self.u16("a count")?;
        self.repeat(count.into(), what, item)
    }

    /// Reads a one-byte count, then the items.
    pub(super) fn short_list<T>(&mut self, what: &str, item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let count = self.u8("a count")?;
        self.repeat(count.into(), what, item)
    }

    pub(super) fn repeat<T>(
        &mut self,
        count: usize,
        what: &str,
        mut item: impl FnMut(&mut Self) -> Read<T>,
    ) -> Read<Vec<T>> {
        /// Lists nest, and each could claim all that is left, so a count is trusted only this far.
        const MAX_RESERVED: usize = 1024;
        let mut items = Vec::with_capacity(self.0.check_count(count, 1, what)?.min(MAX_RESERVED));
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads an offset into the code whose instructions start where `labels` says.
    pub(super) fn label(&mut self, labels: &[u32]) -> Read<Label> {
        let at = self.at();
        label(self.u16("an offset in code")?.into(), labels, at)
    }

    /// Reads a start and a length.
    pub(super) fn range(&mut self, labels: &[u32]) -> Read<[Label; 2]> {
        let (start, at) = (self.label(labels)?, self.at());
        Ok([start, label(start.0 + u32::from(self.u16("a length of code")?), labels, at)?])
    }

    /// Requires that nothing is left of `what`.
    pub(super) fn end(&self, what: &str) -> Read<()> {
        match self.0.rest().len() {
            0 => Ok(()),
            1 => Err(error(self.at(), format!("there is a byte after the end of {what}"))),
            left => Err(error(self.at(), format!("there are {left} bytes after the end of {what}"))),
        }
    }
}

/// The label for `offset`, which was read at `at`.
pub(super) fn label(offset: u32, labels: &[u32], at: u32) -> Read<Label> {
    match labels.get(offset as usize) {
        Some(&index) if index != NOWHERE => Ok(Label(offset)),
        _ => Err(error(at, format!("no instruction starts at offset {}", offset as i32))),
    }
}

pub(super) fn error(at: u32, reason: impl Into<String>) -> ReadError {
    ReadError::new(at as usize, reason)
}
