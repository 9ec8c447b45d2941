//! Reading a binary without trusting it.

use std::fmt;

use crate::{Diagnostic, Diagnostics, Location};

/// Why a binary cannot be read, and where. It is one pointer wide, so that results stay small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError(Box<Fault>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Fault {
    offset: usize,
    function: Option<String>,
    reason: String,
}

impl ReadError {
    /// An error at byte `offset`.
    #[cold]
    pub fn new(offset: usize, reason: impl Into<String>) -> Self {
        Self(Box::new(Fault { offset, function: None, reason: reason.into() }))
    }

    /// Names the function or method that was being read.
    #[must_use]
    pub fn in_function(mut self, function: impl Into<String>) -> Self {
        self.0.function = Some(function.into());
        self
    }

    /// The offset of the first byte that makes no sense.
    pub fn offset(&self) -> usize {
        self.0.offset
    }

    /// What is wrong there.
    pub fn reason(&self) -> &str {
        &self.0.reason
    }
}

impl From<ReadError> for Diagnostic {
    fn from(error: ReadError) -> Self {
        let Fault { offset, function, reason } = *error.0;
        Self::error(reason).at(Location::Binary { offset, function })
    }
}

impl From<ReadError> for Diagnostics {
    fn from(error: ReadError) -> Self {
        Diagnostic::from(error).into()
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Diagnostic::from(self.clone()).fmt(f)
    }
}

impl std::error::Error for ReadError {}

/// A cursor over bytes. Each read names what it is for, so that running out says what was cut off.
#[derive(Clone, Debug)]
pub struct ByteReader<'a> {
    rest: &'a [u8],
    end: usize,
}

impl<'a> ByteReader<'a> {
    /// A reader at the start of `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, end: bytes.len() }
    }

    /// The offset of the next byte in the whole input.
    #[inline]
    pub fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    /// The bytes not read yet.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Reads `length` bytes.
    #[inline]
    pub fn bytes(&mut self, length: usize, what: &str) -> Result<&'a [u8], ReadError> {
        let (bytes, rest) = self.rest.split_at_checked(length).ok_or_else(|| self.cut_off(length, what))?;
        self.rest = rest;
        Ok(bytes)
    }

    /// Reads `N` bytes, for `from_le_bytes` or `from_be_bytes`.
    #[inline]
    pub fn array<const N: usize>(&mut self, what: &str) -> Result<[u8; N], ReadError> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or_else(|| self.cut_off(N, what))?;
        self.rest = rest;
        Ok(*bytes)
    }

    /// Reads one byte.
    #[inline]
    pub fn u8(&mut self, what: &str) -> Result<u8, ReadError> {
        self.array(what).map(|[byte]| byte)
    }

    /// Splits off the next `length` bytes as a reader of their own, whose offsets still count from the same start.
    #[inline]
    pub fn section(&mut self, length: usize, what: &str) -> Result<Self, ReadError> {
        let rest = self.bytes(length, what)?;
        Ok(Self { rest, end: self.offset() })
    }

    /// Returns `count` if that many items of at least `item_size` bytes can follow, so that it is safe to allocate by.
    #[inline]
    pub fn check_count(&self, count: usize, item_size: usize, what: &str) -> Result<usize, ReadError> {
        let left = self.rest.len();
        if count.saturating_mul(item_size) > left {
            let reason = format!("the data is cut off or damaged: {count} {what} cannot fit in the {left} bytes left");
            return Err(ReadError::new(self.offset(), reason));
        }
        Ok(count)
    }

    #[cold]
    fn cut_off(&self, length: usize, what: &str) -> ReadError {
        let reason = match self.rest.len() {
            0 => format!("the data is cut off before {what}"),
            left => format!("the data is cut off in {what}, after {left} of {length} bytes"),
        };
        ReadError::new(self.offset(), reason)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_reports_offsets_in_the_whole() {
        let mut reader = ByteReader::new(&[1, 2, 3, 4, 5]);
        reader.u8("a tag").unwrap();
        let mut section = reader.section(2, "a section").unwrap();
        let error = section.array::<4>("a word").unwrap_err();
        assert_eq!((error.offset(), error.reason()), (1, "the data is cut off in a word, after 2 of 4 bytes"));
        assert_eq!(reader.offset(), 3);
    }

    #[test]
    fn counts_are_checked_against_what_is_left() {
        let reader = ByteReader::new(&[0; 8]);
        assert_eq!(reader.check_count(2, 4, "words"), Ok(2));
        assert!(reader.check_count(usize::MAX, 4, "words").is_err());
    }
}
