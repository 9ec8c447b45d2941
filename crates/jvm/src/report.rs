//! Turning positions in the input into diagnostics.

use lasm_base::{Diagnostic, Diagnostics, Location, ReadError, Source, Span};

use crate::lex::Lexer;

/// A mistake at a position of the input. It is one pointer wide, so that results stay small.
#[derive(Debug)]
pub(crate) struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    at: u32,
    message: String,
    help: Option<String>,
    note: Option<(&'static str, u32)>,
}

impl Fault {
    #[cold]
    pub(crate) fn new(at: u32, message: impl Into<String>) -> Self {
        Self(Box::new(Details { at, message: message.into(), help: None, note: None }))
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Offers the candidate that `word` is probably a slip for, if there is one.
    pub(crate) fn suggest<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        /// Keeps a file with many names and many mistakes from costing their product.
        const MAX_CANDIDATES: usize = 2000;
        match lasm_base::closest(word, candidates.into_iter().take(MAX_CANDIDATES)) {
            Some(meant) => self.help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }

    pub(crate) fn note(mut self, message: &'static str, at: u32) -> Self {
        self.0.note = Some((message, at));
        self
    }

    /// Places a fault that was made without knowing where it is.
    pub(crate) fn at(mut self, at: u32) -> Self {
        self.0.at = at;
        self
    }
}

impl From<Fault> for ReadError {
    fn from(fault: Fault) -> Self {
        Self::new(fault.0.at as usize, fault.0.message)
    }
}

/// Collects the diagnostics of one source text or class file.
#[derive(Default)]
pub(crate) struct Report<'s> {
    source: Option<&'s Source<'s>>,
    diagnostics: Diagnostics,
    errors: usize,
}

impl<'s> Report<'s> {
    pub(crate) fn on_text(source: &'s Source<'s>) -> Self {
        Self { source: Some(source), ..Self::default() }
    }

    pub(crate) fn error(&mut self, fault: Fault) {
        self.error_in(None, fault);
    }

    /// Reports an error in a method, which a class file has no line to show for.
    pub(crate) fn error_in(&mut self, method: Option<String>, fault: Fault) {
        self.errors += 1;
        self.push(Diagnostic::error, method, fault);
    }

    pub(crate) fn warning(&mut self, fault: Fault) {
        self.push(Diagnostic::warning, None, fault);
    }

    /// How many errors there have been.
    pub(crate) fn errors(&self) -> usize {
        self.errors
    }

    pub(crate) fn is_full(&self) -> bool {
        self.diagnostics.is_full()
    }

    pub(crate) fn finish(mut self) -> Diagnostics {
        self.diagnostics.sort();
        self.diagnostics
    }

    fn push(&mut self, make: fn(String) -> Diagnostic, method: Option<String>, fault: Fault) {
        let Details { at, message, help, note } = *fault.0;
        let mut diagnostic = make(message).at(self.locate(at, method));
        diagnostic.help = help;
        if let Some((message, at)) = note {
            diagnostic = diagnostic.with_note(message, self.locate(at, None));
        }
        self.diagnostics.push(diagnostic);
    }

    fn locate(&self, at: u32, function: Option<String>) -> Location {
        let offset = at as usize;
        match self.source {
            Some(source) => {
                let token = Lexer::new(source.text(), offset).next();
                source.place(Span::new(offset, offset + token.text.len())).into()
            }
            None => Location::Binary { offset, function },
        }
    }
}
