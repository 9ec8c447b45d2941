//! Errors and warnings as data. Programs render them; `Display` gives a plain form.

use std::fmt;

use crate::limits::{MAX_DIAGNOSTICS, MAX_TEXT_BYTES};
use crate::source::TextPlace;

/// Whether a diagnostic stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// No output is made.
    Error,
    /// Probably a slip, but the output is made.
    Warning,
}

/// What a diagnostic is about.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// The input as a whole.
    #[default]
    Whole,
    /// A place in source text.
    Text(TextPlace),
    /// A place in a binary.
    Binary {
        /// The offset of the first byte concerned.
        offset: usize,
        /// The function or method that the byte belongs to.
        function: Option<String>,
    },
    /// An instruction in a binary.
    Instruction(InstructionPlace),
}

/// An instruction in a binary, with its disassembly.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstructionPlace {
    /// The offset of its first byte.
    pub offset: usize,
    /// Its function, as messages name it.
    pub function: String,
    /// The index of that function.
    pub function_index: usize,
    /// Its position in the function's code.
    pub pc: usize,
    /// Its disassembly, cut short if it is long.
    pub text: String,
}

impl InstructionPlace {
    /// The place of the instruction that disassembles to `text`.
    pub fn new(offset: usize, function: String, function_index: usize, pc: usize, text: &str) -> Self {
        let (shown, rest) = text.split_at(text.floor_char_boundary(MAX_TEXT_BYTES));
        Self {
            offset,
            function,
            function_index,
            pc,
            text: format!("{shown}{}", if rest.is_empty() { "" } else { "…" }),
        }
    }
}

/// A remark that goes with a diagnostic, such as one step in a chain of macro calls.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The remark.
    pub message: String,
    /// What it points at.
    pub location: Location,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// The stable name of the rule, where `lasm explain` has a page on it.
    pub code: Option<&'static str>,
    /// What is wrong: one clause, lower case, with no full stop.
    pub message: String,
    /// Where it is wrong.
    pub location: Location,
    /// Related places and facts.
    pub notes: Vec<Note>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error about the whole input, until [`at`](Self::at) narrows it.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code: None,
            message: message.into(),
            location: Location::Whole,
            notes: Vec::new(),
            help: None,
        }
    }

    /// A warning about the whole input, until [`at`](Self::at) narrows it.
    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// Sets the location.
    #[must_use]
    pub fn at(self, location: impl Into<Location>) -> Self {
        Self { location: location.into(), ..self }
    }

    /// Sets the code.
    #[must_use]
    pub fn with_code(self, code: &'static str) -> Self {
        Self { code: Some(code), ..self }
    }

    /// Sets the advice.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Adds a note.
    #[must_use]
    pub fn with_note(mut self, message: impl Into<String>, location: impl Into<Location>) -> Self {
        self.notes.push(Note { message: message.into(), location: location.into() });
        self
    }

    /// Whether this stops the work.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// Everything found in one input, in the order of finding.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    /// Adds a diagnostic, or only counts it once 1,000 of its severity are held.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let has_room = self.has_room_for(diagnostic.severity);
        *(if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings }) += 1;
        if has_room {
            self.kept.push(diagnostic);
        }
    }

    /// Whether another of this severity would be kept, and not only counted.
    pub fn has_room_for(&self, severity: Severity) -> bool {
        MAX_DIAGNOSTICS > if severity == Severity::Error { self.errors } else { self.warnings }
    }

    /// Whether any is an error.
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether so many errors were found that looking for more is of no use.
    pub fn is_full(&self) -> bool {
        self.errors > MAX_DIAGNOSTICS
    }

    /// How many were counted but not kept.
    pub fn omitted(&self) -> usize {
        self.errors + self.warnings - self.kept.len()
    }

    /// Orders the diagnostics on text by file and position, keeping the order of the others, which come last.
    pub fn sort(&mut self) {
        self.kept.sort_by_cached_key(|diagnostic| match &diagnostic.location {
            Location::Text(place) => (false, place.file.clone(), place.span.start),
            _ => (true, String::new(), 0),
        });
    }
}

impl std::ops::Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.kept
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

impl FromIterator<Diagnostic> for Diagnostics {
    fn from_iter<I: IntoIterator<Item = Diagnostic>>(diagnostics: I) -> Self {
        let mut all = Self::default();
        all.extend(diagnostics);
        all
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.kept.into_iter()
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::from_iter([diagnostic])
    }
}

impl From<TextPlace> for Location {
    fn from(place: TextPlace) -> Self {
        Self::Text(place)
    }
}

impl From<InstructionPlace> for Location {
    fn from(place: InstructionPlace) -> Self {
        Self::Instruction(place)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

impl Location {
    fn write_prefix(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Text(place) => write!(f, "{}:{}:{}: ", place.file, place.line, place.column),
            Self::Binary { offset, function: None } => write!(f, "byte {offset}: "),
            Self::Binary { offset, function: Some(function) } => write!(f, "byte {offset}, in {function}: "),
            Self::Instruction(InstructionPlace { offset, function, pc, text, .. }) => {
                write!(f, "byte {offset}, in {function}, word {pc} (`{text}`): ")
            }
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location.write_prefix(f)?;
        match self.code {
            Some(code) => write!(f, "{}[{code}]: {}", self.severity, self.message)?,
            None => write!(f, "{}: {}", self.severity, self.message)?,
        }
        for note in &self.notes {
            f.write_str("\n  ")?;
            note.location.write_prefix(f)?;
            write!(f, "note: {}", note.message)?;
        }
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.kept.iter().enumerate() {
            write!(f, "{}{diagnostic}", if index == 0 { "" } else { "\n" })?;
        }
        match self.omitted() {
            0 => Ok(()),
            omitted => write!(f, "\n{omitted} more not shown"),
        }
    }
}

impl std::error::Error for Diagnostic {}
impl std::error::Error for Diagnostics {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_warnings_hides_no_error() {
        let mut all: Diagnostics = (0..MAX_DIAGNOSTICS + 5).map(|_| Diagnostic::warning("w")).collect();
        all.push(Diagnostic::error("e"));
        assert_eq!((all.omitted(), all.last().unwrap().message.as_str()), (5, "e"));
    }
}
