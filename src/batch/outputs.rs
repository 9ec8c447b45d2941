//! What the work on one input makes, and its way to the sink and the reporter.

use std::io::{self, Write};

use lasm_base::{Diagnostic, Diagnostics};

use super::name::{Name, Origin};
use super::ordered::{Collect, Turn};
use super::sink::Sink;
use crate::files::FileId;
use crate::report::Reporter;

/// From this size on, an input's output is streamed in its turn instead of being made ahead in memory.
pub(super) const LARGE_INPUT_BYTES: u64 = 4 << 20;

/// Takes the outputs and warnings of one input.
pub(crate) struct Outputs<'a, 'r> {
    made: Made,
    turn: &'a dyn Turn<Collector<'r>>,
    is_large: bool,
}

/// Outputs and diagnostics that wait for their turn.
pub(super) struct Made {
    origin: Origin,
    files: Vec<(Name, Vec<u8>)>,
    diagnostics: Vec<Diagnostics>,
    /// The files that were read besides the input.
    sources: Vec<FileId>,
}

impl<'a, 'r> Outputs<'a, 'r> {
    /// Adds an output. It is dropped if the work goes on to fail.
    pub(crate) fn write(&mut self, name: Name, bytes: impl Into<Vec<u8>>) {
        self.made.files.push((name, bytes.into()));
    }

    /// Adds an output that may be too large to hold. It may be delivered at once, so call this after the last check.
    pub(crate) fn stream(&mut self, name: Name, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if self.is_large || self.turn.is_alone() {
            return self.deliver(&name, content);
        }
        let mut bytes = Vec::new();
        match content(&mut bytes) {
            Ok(()) => self.write(name, bytes),
            Err(error) => self.report(Diagnostic::error(error.to_string()).into()),
        }
    }

    /// Names further files that the work has read, and that no output may replace.
    pub(crate) fn protect(&mut self, sources: impl IntoIterator<Item = FileId>) {
        self.made.sources.extend(sources);
    }

    /// Gets rid of a model that the work is done with. If the program ends with this input, the system frees it faster.
    pub(crate) fn discard<T>(&self, model: T) {
        if self.turn.is_alone() {
            std::mem::forget(model);
        }
    }

    /// Adds diagnostics that do not stop the outputs. An error among them still makes the exit status 1.
    pub(crate) fn report(&mut self, diagnostics: Diagnostics) {
        if !diagnostics.is_empty() {
            self.made.diagnostics.push(diagnostics);
        }
    }

    pub(super) fn new(origin: Origin, turn: &'a dyn Turn<Collector<'r>>) -> Self {
        Self {
            made: Made { origin, files: Vec::new(), diagnostics: Vec::new(), sources: Vec::new() },
            turn,
            is_large: false,
        }
    }

    pub(super) fn expect_size(&mut self, input_bytes: u64) {
        self.is_large = input_bytes >= LARGE_INPUT_BYTES;
    }

    /// Streams a resource, which keeps its name.
    pub(super) fn copy(&mut self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        self.deliver(&Name::resource(), content);
    }

    fn deliver(&mut self, name: &Name, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        let mut content = Some(content);
        self.turn.take(&mut |collector| {
            collector.drain(&mut self.made);
            if let Some(content) = content.take() {
                collector.put(&self.made.origin, name, content);
            }
        });
    }

    pub(super) fn end(mut self, result: Result<(), Diagnostics>) -> Made {
        if let Err(errors) = result {
            self.made.files.clear();
            self.report(errors);
        }
        self.made
    }
}

/// Passes outputs to the sink, and diagnostics to the reporter.
pub(super) struct Collector<'r> {
    sink: Sink,
    reporter: &'r Reporter,
}

impl<'r> Collector<'r> {
    pub(super) fn new(sink: Sink, reporter: &'r Reporter) -> Self {
        Self { sink, reporter }
    }

    fn drain(&mut self, made: &mut Made) {
        self.sink.protect(made.sources.drain(..));
        if self.reporter.denies_warnings() && !made.diagnostics.is_empty() {
            made.files.clear();
        }
        for diagnostics in made.diagnostics.drain(..) {
            self.reporter.report(&made.origin.name, &diagnostics);
        }
        for (name, bytes) in made.files.drain(..) {
            self.put(&made.origin, &name, |writer| writer.write_all(&bytes));
        }
    }

    fn put(&mut self, origin: &Origin, name: &Name, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if self.sink.shows_on_terminal(name) {
            self.reporter.end_progress();
        }
        if let Err(problem) = self.sink.put(origin, name, content) {
            self.reporter.report(&origin.name, &problem);
        }
    }

    pub(super) fn finish(self) {
        let out = self.sink.name();
        if let Err(problem) = self.sink.finish(self.reporter.status() == 0) {
            self.reporter.report(&out, &problem);
        }
    }
}

impl Collect for Collector<'_> {
    type Result = Made;

    fn weight(made: &Made) -> usize {
        // About what the names of an input, or one diagnostic, take.
        const OVERHEAD: usize = 512;
        let diagnostics: usize = made.diagnostics.iter().map(|diagnostics| diagnostics.len()).sum();
        (1 + diagnostics) * OVERHEAD + made.files.iter().map(|(_, bytes)| bytes.capacity()).sum::<usize>()
    }

    fn collect(&mut self, mut made: Made) {
        self.drain(&mut made);
        self.reporter.step();
    }

    fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }
}
