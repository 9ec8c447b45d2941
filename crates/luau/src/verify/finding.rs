//! What the verifier finds, and the bounded list that collects it.

use std::fmt;

use lasm_base::{Diagnostic, Location, Severity};

use super::rules::Rule;
use crate::limits::MAX_FINDINGS_PER_RULE;

/// One broken rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The rule, which has the code and the severity.
    pub rule: Rule,
    /// What is wrong: one clause, lower case, with no full stop.
    pub message: String,
    /// What to do about it.
    pub help: String,
    /// Where it is wrong.
    pub place: Place,
    /// Other places that have a part in it.
    pub related: Vec<Related>,
}

/// A place in a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The index of the function, unless this is about the chunk around them.
    pub function: Option<usize>,
    /// The word at which the instruction starts, if this is about one.
    pub pc: Option<usize>,
}

/// A place that has a part in a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Related {
    /// What its part is.
    pub message: String,
    /// Where it is.
    pub place: Place,
}

impl Finding {
    /// Whether the chunk is unsafe to run.
    pub fn is_error(&self) -> bool {
        self.rule.severity() == Severity::Error
    }

    /// The finding as a diagnostic, whose places are what `locate` makes of them.
    pub fn to_diagnostic(&self, mut locate: impl FnMut(Place) -> Location) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(&self.message).with_code(self.rule.code()).with_help(&self.help);
        diagnostic.severity = self.rule.severity();
        let diagnostic = diagnostic.at(locate(self.place));
        self.related.iter().fold(diagnostic, |all, related| all.with_note(&related.message, locate(related.place)))
    }
}

impl Place {
    pub(super) const CHUNK: Self = Self { function: None, pc: None };
}

/// The findings so far.
pub(super) struct Report<'a> {
    findings: Vec<Finding>,
    counts: [usize; Rule::ALL.len()],
    wanted: &'a dyn Fn(Rule, Place) -> bool,
}

impl<'a> Report<'a> {
    pub(super) fn new(wanted: &'a dyn Fn(Rule, Place) -> bool) -> Self {
        Self { findings: Vec::new(), counts: [0; _], wanted }
    }

    /// Whether such a finding would be kept.
    pub(super) fn wants(&self, rule: Rule, place: Place) -> bool {
        self.counts[rule as usize] < MAX_FINDINGS_PER_RULE
            && (rule.severity() == Severity::Error || (self.wanted)(rule, place))
    }

    #[cold]
    pub(super) fn add(&mut self, rule: Rule, place: Place, message: fmt::Arguments<'_>) -> Added<'_> {
        if !self.wants(rule, place) {
            return Added(None);
        }
        self.counts[rule as usize] += 1;
        let (message, help) = (message.to_string(), rule.help().to_owned());
        self.findings.push(Finding { rule, message, help, place, related: Vec::new() });
        Added(self.findings.last_mut())
    }

    /// The findings, in the order of their places.
    pub(super) fn finish(mut self) -> Vec<Finding> {
        self.findings.sort_by_key(|finding| (finding.place.function, finding.place.pc));
        self.findings
    }
}

/// The finding just added, to say more about. One that was not kept ignores it.
pub(super) struct Added<'a>(Option<&'a mut Finding>);

impl Added<'_> {
    /// Replaces the rule's general advice.
    pub(super) fn help(mut self, help: impl fmt::Display) -> Self {
        if let Some(finding) = &mut self.0 {
            finding.help = help.to_string();
        }
        self
    }

    pub(super) fn related(mut self, place: impl Into<Option<Place>>, message: impl fmt::Display) -> Self {
        if let (Some(finding), Some(place)) = (&mut self.0, place.into()) {
            finding.related.push(Related { message: message.to_string(), place });
        }
        self
    }
}

/// A number with its noun, such as `1 upvalue` or `no upvalues`.
pub(super) fn count(number: impl Into<usize>, noun: &'static str) -> impl fmt::Display {
    let number = number.into();
    fmt::from_fn(move |f| match number {
        0 => write!(f, "no {noun}s"),
        1 => write!(f, "1 {noun}"),
        _ => write!(f, "{number} {noun}s"),
    })
}
