//! The files of one program, numbered as if they were one text.

use lasm_base::{Source, Span, TextPlace};

#[derive(Default)]
pub(crate) struct Sources<'a> {
    /// Each file, with the offset at which it starts.
    files: Vec<(u32, Source<'a>)>,
    end: u32,
}

impl<'a> Sources<'a> {
    /// Adds a file and gives its offset, unless the files together are too long to number.
    pub(crate) fn add(&mut self, name: &'a str, text: &'a str) -> Option<u32> {
        let base = self.end;
        // One more, so that a span at the very end of a file is still in it.
        self.end = base.checked_add(u32::try_from(text.len() + 1).ok()?)?;
        self.files.push((base, Source::new(name, text)));
        Some(base)
    }

    /// The index of the file that `span` is in.
    pub(crate) fn index_of(&self, span: Span) -> usize {
        self.files.partition_point(|&(base, _)| base <= span.start) - 1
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
