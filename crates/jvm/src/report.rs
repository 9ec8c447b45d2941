//! Turning positions in the input into diagnostics.

use lasm_base::{Diagnostic, Diagnostics, Location, ReadError, Severity, Source, Span};

use crate::lex::Lexer;
use crate::limits::MAX_SUGGESTION_STEPS;

const LONE_CR_HELP: &str =
    "this line has a carriage return, which ends no line where others end in LF; save it with one kind of line end";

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

    /// Gives advice, unless there is some already.
    pub(crate) fn or_help(self, help: impl Into<String>) -> Self {
        if self.0.help.is_some() { self } else { self.help(help) }
    }

    /// Offers the candidate that `word` is probably a slip for, if there is one.
    pub(crate) fn suggest<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match lasm_base::internals::closest(word, candidates) {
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
    suggestion_steps: usize,
}

impl<'s> Report<'s> {
    pub(crate) fn on_text(source: &'s Source<'s>) -> Self {
        Self { source: Some(source), ..Self::default() }
    }

    pub(crate) fn error(&mut self, fault: Fault) {
        self.error_in(None, fault);
    }

    /// Reports that `name` is not defined, and offers the one among `defined` that it is probably a slip for.
    pub(crate) fn undefined(&mut self, fault: Fault, name: &str, defined: &[&str]) {
        /// What a comparison costs beyond its characters, as a number of them.
        const OVERHEAD: usize = 8;
        let affordable = defined.iter().copied().take_while(|other| {
            let steps = (name.len() + OVERHEAD).saturating_mul(other.len() + OVERHEAD);
            self.suggestion_steps = self.suggestion_steps.saturating_add(steps);
            self.suggestion_steps <= MAX_SUGGESTION_STEPS
        });
        let fault = fault.suggest(name, affordable);
        self.error(fault);
    }

    /// Reports an error in a method, which a class file has no line to show for.
    pub(crate) fn error_in(&mut self, method: Option<String>, fault: Fault) {
        self.errors += 1;
        self.push(Severity::Error, method, fault);
    }

    pub(crate) fn warning(&mut self, fault: Fault) {
        self.push(Severity::Warning, None, fault);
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

    fn push(&mut self, severity: Severity, method: Option<String>, fault: Fault) {
        let Details { at, message, help, note } = *fault.0;
        let mut diagnostic =
            if severity == Severity::Error { Diagnostic::error(message) } else { Diagnostic::warning(message) };
        // Finding a place costs the length of its line, which is wasted on what is only counted.
        if self.diagnostics.has_room_for(severity) {
            diagnostic = diagnostic.at(self.locate(at, method));
            let has_lone_cr =
                matches!(&diagnostic.location, Location::Text(it) if it.excerpt.trim_end().contains('\r'));
            diagnostic.help = if has_lone_cr { Some(LONE_CR_HELP.to_owned()) } else { help };
            if let Some((message, at)) = note {
                diagnostic = diagnostic.with_note(message, self.locate(at, None));
            }
        }
        self.diagnostics.push(diagnostic);
    }

    fn locate(&self, at: u32, function: Option<String>) -> Location {
        let Some(source) = self.source else { return Location::Binary { offset: at as usize, function } };
        let start = before_line_end(source.text(), at as usize);
        let token = Lexer::new(source.text(), start).next();
        source.place(Span::new(start, start + token.text.len())).into()
    }
}

/// `offset`, but for the end of a line or of the text, which are put where they would be whatever ends the line.
fn before_line_end(text: &str, offset: usize) -> usize {
    match text.as_bytes().split_at(offset) {
        ([line @ .., b'\r', b'\n'] | [line @ .., b'\n'], []) | ([line @ .., b'\r'], [b'\n', ..]) => line.len(),
        _ => offset,
    }
}
