//! From mistakes at spans to diagnostics: with their chain of macro calls, each said once, unless it is allowed.

use foldhash::HashSet;
use lasm_base::{Diagnostic, Diagnostics, Location, Span};

use crate::limits::{MAX_CALLS_SHOWN, MAX_SUGGESTIONS};
use crate::sources::Sources;

/// Proof that a mistake is on record, so that whatever depends on it can give up in silence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reported;

pub(crate) type Outcome<T> = Result<T, Reported>;

/// A diagnostic whose places are still spans.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    span: Span,
    diagnostic: Diagnostic,
    notes: Vec<(Span, String)>,
}

impl Problem {
    pub(crate) fn new(span: Span, diagnostic: Diagnostic) -> Self {
        Self { span, diagnostic, notes: Vec::new() }
    }

    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(span, Diagnostic::error(message))
    }

    pub(crate) fn warning(span: Span, lint: Lint, message: impl Into<String>) -> Self {
        Self::new(span, Diagnostic::warning(message).with_code(lint.code()))
    }

    /// How many bytes of text it took to say.
    pub(crate) fn length(&self) -> usize {
        self.diagnostic.message.len() + self.diagnostic.help.as_ref().map_or(0, String::len)
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.diagnostic.help = Some(help.into());
        self
    }

    pub(crate) fn suggesting(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub(crate) fn note(mut self, span: Span, message: impl Into<String>) -> Self {
        self.notes.push((span, message.into()));
        self
    }
}

/// The warnings of the assembler itself.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lint {
    UnusedLabel,
    UnpinnedIndex,
    ConstAsNumber,
    NumberAsRegister,
}

impl Lint {
    pub(crate) const ALL: [Self; 4] =
        [Self::UnusedLabel, Self::UnpinnedIndex, Self::ConstAsNumber, Self::NumberAsRegister];

    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::UnusedLabel => "unused-label",
            Self::UnpinnedIndex => "unpinned-index",
            Self::ConstAsNumber => "const-as-number",
            Self::NumberAsRegister => "number-as-register",
        }
    }
}

/// The codes of all warnings, the verifier's included.
pub(crate) fn warning_codes() -> impl Iterator<Item = &'static str> + Clone {
    let rules = lasm_luau::Rule::ALL.iter().filter(|rule| rule.severity() == lasm_base::Severity::Warning);
    rules.map(|rule| rule.code()).chain(Lint::ALL.map(Lint::code))
}

/// One expansion of a macro; the default stands for code outside any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Expansion(u32);

struct MacroCall {
    /// The macro's name in the call.
    name: Span,
    caller: Expansion,
    outermost: Expansion,
    /// A bit for each of the report's `allowed` that covers this call, or one that led to it.
    allowed: u32,
}

/// Where one warning is silenced.
struct Allowed {
    code: &'static str,
    /// Sorted, and none inside another.
    spans: Vec<Span>,
}

impl Allowed {
    fn covers(&self, site: Span) -> bool {
        let before = &self.spans[..self.spans.partition_point(|span| span.start <= site.start)];
        before.last().is_some_and(|last| site.start < last.end)
    }
}

pub(crate) struct Report<'s> {
    pub(crate) sources: &'s Sources<'s>,
    diagnostics: Diagnostics,
    deny_warnings: bool,
    calls: Vec<MacroCall>,
    allowed: Vec<Allowed>,
    seen_places: HashSet<(Span, Option<Span>, Option<&'static str>)>,
    seen_messages: HashSet<(Span, String)>,
    errors: usize,
}

impl<'s> Report<'s> {
    pub(crate) fn new(sources: &'s Sources<'s>, deny_warnings: bool) -> Self {
        Self {
            sources,
            diagnostics: Diagnostics::default(),
            deny_warnings,
            calls: Vec::new(),
            allowed: Vec::new(),
            seen_places: HashSet::default(),
            seen_messages: HashSet::default(),
            errors: 0,
        }
    }

    pub(crate) fn finish(mut self) -> Diagnostics {
        self.diagnostics.sort();
        self.diagnostics
    }

    /// How many mistakes were met, repeats included. Denied warnings do not count: they spoil nothing.
    pub(crate) fn errors(&self) -> usize {
        self.errors
    }

    /// Counts a mistake that spoils one more statement, as through a name whose definition failed.
    pub(crate) fn met_again(&mut self, reported: Reported) -> Reported {
        self.errors += 1;
        reported
    }

    pub(crate) fn is_full(&self) -> bool {
        self.diagnostics.is_full()
    }

    /// The candidate that `name` is probably a slip for.
    pub(crate) fn closest<'c>(&self, name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
        (self.errors < MAX_SUGGESTIONS).then(|| lasm_base::internals::closest(name, candidates)).flatten()
    }

    pub(crate) fn enter_macro(&mut self, name: Span, caller: Expansion) -> Expansion {
        let expansion = Expansion(self.calls.len() as u32 + 1);
        let (outermost, inherited) = self.call(caller).map_or((expansion, 0), |call| (call.outermost, call.allowed));
        let covering = self.allowed.iter().enumerate().filter(|(_, allowed)| allowed.covers(name));
        let allowed = covering.fold(inherited, |bits, (index, _)| bits | 1 << index);
        self.calls.push(MacroCall { name, caller, outermost, allowed });
        expansion
    }

    /// The call, outside any macro, that `expansion` comes from.
    pub(crate) fn outermost_call(&self, expansion: Expansion) -> Option<Span> {
        Some(self.call(self.call(expansion)?.outermost)?.name)
    }

    fn call(&self, expansion: Expansion) -> Option<&MacroCall> {
        self.calls.get((expansion.0 as usize).checked_sub(1)?)
    }

    fn chain(&self, expansion: Expansion) -> impl Iterator<Item = Span> {
        std::iter::successors(self.call(expansion), |call| self.call(call.caller)).map(|call| call.name)
    }

    /// Silences warnings in stretches of text, and in the macros that those call.
    pub(crate) fn allow(&mut self, mut stretches: Vec<(&'static str, Span)>) {
        stretches.sort_by_key(|&(code, span)| (code, span.start, std::cmp::Reverse(span.end)));
        stretches.dedup_by(|(code, inner), (same, outer)| code == same && inner.end <= outer.end);
        let allowed = |run: &[(&'static str, Span)]| Allowed {
            code: run[0].0,
            spans: run.iter().map(|&(_, span)| span).collect(),
        };
        self.allowed = stretches.chunk_by(|one, next| one.0 == next.0).map(allowed).collect();
    }

    pub(crate) fn is_allowed(&self, code: Option<&str>, span: Span, expansion: Expansion) -> bool {
        self.allowed.iter().position(|allowed| Some(allowed.code) == code).is_some_and(|index| {
            self.allowed[index].covers(span) || self.call(expansion).is_some_and(|call| call.allowed >> index & 1 == 1)
        })
    }

    /// Records a mistake that is about no place in the text.
    pub(crate) fn add_unplaced(&mut self, diagnostic: Diagnostic) -> Reported {
        self.errors += usize::from(diagnostic.is_error());
        self.keep(diagnostic);
        Reported
    }

    pub(crate) fn add(&mut self, problem: Problem) -> Reported {
        self.add_within(problem, Expansion::default())
    }

    /// Records a mistake once, however often a loop or a macro repeats it.
    pub(crate) fn add_within(&mut self, problem: Problem, expansion: Expansion) -> Reported {
        let Problem { span, mut diagnostic, notes } = problem;
        self.errors += usize::from(diagnostic.is_error());
        let repeated = !self.seen_places.insert((span, self.outermost_call(expansion), diagnostic.code));
        if repeated
            || (!diagnostic.is_error() && self.is_allowed(diagnostic.code, span, expansion))
            || !self.seen_messages.insert((span, diagnostic.message.clone()))
        {
            return Reported;
        }
        if self.diagnostics.has_room_for(diagnostic.severity) {
            diagnostic = diagnostic.at(self.sources.place(span));
            for (span, message) in notes {
                diagnostic = diagnostic.with_note(message, self.sources.place(span));
            }
            diagnostic = self.with_chain(diagnostic, expansion);
        }
        self.keep(diagnostic);
        Reported
    }

    fn keep(&mut self, mut diagnostic: Diagnostic) {
        if self.deny_warnings {
            diagnostic.severity = lasm_base::Severity::Error;
        }
        self.diagnostics.push(diagnostic);
    }

    fn with_chain(&self, mut diagnostic: Diagnostic, expansion: Expansion) -> Diagnostic {
        let length = self.chain(expansion).count();
        let hidden = MAX_CALLS_SHOWN..length.saturating_sub(MAX_CALLS_SHOWN);
        for (index, call) in self.chain(expansion).enumerate() {
            if hidden.len() < 2 || !hidden.contains(&index) {
                let message = format!("in this call of `{}!`", self.sources.text(call));
                diagnostic = diagnostic.with_note(message, self.sources.place(call));
            } else if index == hidden.start {
                diagnostic = diagnostic.with_note(format!("{} more calls are left out", hidden.len()), Location::Whole);
            }
        }
        diagnostic
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_macro_call_has_a_bit_for_each_warning() {
        assert!(super::warning_codes().count() <= u32::BITS as usize);
    }
}
