//! Writing a list of attributes.

use lasm_luau::Spelling;

use super::literals;
use crate::attributes::Attr;

/// Writes `@[a, b(…)]` and a line end, or nothing if no attribute is added.
pub(super) struct AttributeList<'o> {
    out: &'o mut String,
    opener: &'static str,
    closer: &'static str,
    is_open: bool,
}

impl<'o> AttributeList<'o> {
    /// `opener` is the indentation and `@[` or `@![`.
    #[inline]
    pub(super) fn new(out: &'o mut String, opener: &'static str) -> Self {
        Self { out, opener, closer: "]\n", is_open: false }
    }

    /// A list that the statement follows on the same line.
    #[inline]
    pub(super) fn inline(out: &'o mut String) -> Self {
        Self { out, opener: "@[", closer: "] ", is_open: false }
    }

    #[inline]
    pub(super) fn flag(&mut self, attr: Attr) {
        self.out.push_str(if std::mem::replace(&mut self.is_open, true) { ", " } else { self.opener });
        self.out.push_str(attr.name());
    }

    #[inline]
    pub(super) fn with(&mut self, attr: Attr, arguments: impl FnOnce(&mut String)) {
        self.flag(attr);
        self.out.push('(');
        arguments(self.out);
        self.out.push(')');
    }

    #[inline]
    pub(super) fn number(&mut self, attr: Attr, number: impl literals::Whole) {
        self.with(attr, |out| literals::integer(out, number));
    }

    pub(super) fn each<T>(
        &mut self,
        attr: Attr,
        items: impl IntoIterator<Item = T>,
        write: impl FnMut(&mut String, T),
    ) {
        self.with(attr, |out| literals::list(out, items, write));
    }

    /// The bytes that only an unusual writer leaves in a chunk or a function.
    pub(super) fn oddities(&mut self, spellings: &[Spelling], tail: &[u8]) {
        for spelling in spellings {
            self.with(Attr::Spelling, |out| {
                literals::integer(out, spelling.field);
                out.push_str(", ");
                literals::blob(out, &spelling.bytes);
            });
        }
        if !tail.is_empty() {
            self.with(Attr::Tail, |out| literals::blob(out, tail));
        }
    }

    /// Ends the line, so that what is added next starts another list.
    #[inline]
    pub(super) fn end_line(&mut self) {
        if std::mem::take(&mut self.is_open) {
            self.out.push_str(self.closer);
        }
    }
}

impl Drop for AttributeList<'_> {
    #[inline]
    fn drop(&mut self) {
        self.end_line();
    }
}
