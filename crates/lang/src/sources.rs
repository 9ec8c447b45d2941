//! The files of one program, numbered as if they were one text.

use lasm_base::{Diagnostic, Diagnostics, Source, Span, TextPlace};

use crate::limits::MAX_PROGRAM_BYTES;

#[derive(Default)]
pub(crate) struct Sources<'a> {
    /// Each file, with the offset at which it starts.
    files: Vec<(u32, Source<'a>)>,
    end: u32,
}

impl<'a> Sources<'a> {
    /// Adds a file and gives its offset.
    pub(crate) fn add(&mut self, name: &'a str, text: &'a str) -> Result<u32, Diagnostics> {
        let base = self.end;
        // One more, so that a span at the very end of a file is still in it.
        let end = (base as usize).checked_add(text.len() + 1).filter(|&end| end <= MAX_PROGRAM_BYTES);
        let too_long = || format!("the files together are longer than the limit of {MAX_PROGRAM_BYTES} bytes");
        self.end = end.ok_or_else(|| Diagnostic::error(too_long()))? as u32;
        self.files.push((base, Source::new(name, text)));
        Ok(base)
    }

    /// The index of the file that `span` is in.
    pub(crate) fn index_of(&self, span: Span) -> usize {
        self.files.partition_point(|&(base, _)| base <= span.start) - 1
    }

    /// The name of the file that `span` is in.
    pub(crate) fn name(&self, span: Span) -> &'a str {
        self.resolve(span).0.name()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'a str> {
        self.files.iter().map(|(_, source)| source.name())
    }

    /// Each file, with the offset at which it starts.
    pub(crate) fn files(&self) -> &[(u32, Source<'a>)] {
        &self.files
    }

    /// The whole of the file that `span` is in.
    pub(crate) fn whole_file(&self, span: Span) -> Span {
        let (base, source) = &self.files[self.index_of(span)];
        Span { start: *base, end: base + source.text().len() as u32 }
    }

    pub(crate) fn text(&self, span: Span) -> &'a str {
        let (source, span) = self.resolve(span);
        &source.text()[span.range()]
    }

    pub(crate) fn line(&self, span: Span) -> u32 {
        let (source, span) = self.resolve(span);
        source.line(span.start)
    }

    pub(crate) fn place(&self, span: Span) -> TextPlace {
        let (source, span) = self.resolve(span);
        source.place(span)
    }

    fn resolve(&self, span: Span) -> (&Source<'a>, Span) {
        let (base, source) = &self.files[self.index_of(span)];
        (source, Span { start: span.start - base, end: span.end - base })
    }
}
