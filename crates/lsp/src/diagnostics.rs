//! The assembler's diagnostics in the protocol's terms.

use std::cell::LazyCell;

use lasm_base::{Diagnostic, Diagnostics, Location, Span};
use lasm_lang::internals::Analysis;
use lsp_types::{Code, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Message, Range};

use crate::workspace::{Document, Locator, Workspace};

/// The warnings whose place an editor may grey out.
const NEEDLESS: [&str; 2] = ["unused-label", "unreachable-code"];

/// What to show in `document` of assembling it. A mistake in another file is shown at the macro call or the `include`
/// that leads there.
pub(crate) fn of_program(
    workspace: &Workspace<'_>,
    document: &Document,
    all: &Diagnostics,
) -> Vec<lsp_types::Diagnostic> {
    let mut translator = Translator { locator: Locator::new(workspace), document };
    let analysis = LazyCell::new(|| Analysis::new(&document.name, &document.text, &workspace.options()).ok());
    let mut shown = Vec::new();
    for diagnostic in all.iter() {
        let here = translator.range_here(&diagnostic.location);
        let range = here
            .or_else(|| diagnostic.notes.iter().find_map(|note| translator.range_here(&note.location)))
            .or_else(|| {
                let Location::Text(place) = &diagnostic.location else { return None };
                translator
                    .locator
                    .locate(&document.name, include_of(analysis.as_ref()?, &place.file)?)
                    .map(|found| found.range)
            });
        shown.push(translator.translate(diagnostic, range.unwrap_or_default(), here.is_some()));
    }
    if all.omitted() > 0 {
        let count = Diagnostic::warning(format!("{} more are not shown", all.omitted()));
        shown.push(translator.translate(&count, Range::default(), true));
    }
    shown
}

/// What to show in `document` of assembling a program that includes it.
pub(crate) fn of_part(workspace: &Workspace<'_>, document: &Document, all: &Diagnostics) -> Vec<lsp_types::Diagnostic> {
    let mut translator = Translator { locator: Locator::new(workspace), document };
    let own = |diagnostic: &Diagnostic| {
        translator.range_here(&diagnostic.location).map(|range| translator.translate(diagnostic, range, true))
    };
    all.iter().filter_map(own).collect()
}

/// The path in the source's own `include` that leads to `file`.
fn include_of(analysis: &Analysis, file: &str) -> Option<Span> {
    let first = analysis.files().iter().find(|found| found.name == file)?.included_at;
    std::iter::successors(first, |path| analysis.files()[path.file].included_at).last().map(|path| path.span)
}

struct Translator<'w> {
    locator: Locator<'w>,
    document: &'w Document,
}

impl Translator<'_> {
    /// `is_exact` tells whether `range` is the diagnostic's own place.
    fn translate(&mut self, diagnostic: &Diagnostic, range: Range, is_exact: bool) -> lsp_types::Diagnostic {
        let (mut message, mut related) = (diagnostic.message.clone(), Vec::new());
        if let (Location::Text(place), false) = (&diagnostic.location, is_exact) {
            let file = place.file.rsplit(std::path::is_separator).next().unwrap_or_default();
            message = format!("{file}:{}:{}: {message}", place.line, place.column);
            let origin = self.locate(&diagnostic.location);
            related
                .extend(origin.map(|location| DiagnosticRelatedInformation { location, message: "it is here".into() }));
        }
        for note in &diagnostic.notes {
            match self.locate(&note.location) {
                Some(location) => {
                    related.push(DiagnosticRelatedInformation { location, message: note.message.clone() })
                }
                None => message.extend(["\nnote: ", &note.message]),
            }
        }
        diagnostic.help.iter().for_each(|help| message.extend(["\nhelp: ", help]));
        let is_needless = is_exact && diagnostic.code.is_some_and(|code| NEEDLESS.contains(&code));
        lsp_types::Diagnostic {
            range,
            severity: Some(if diagnostic.is_error() { DiagnosticSeverity::Error } else { DiagnosticSeverity::Warning }),
            code: diagnostic.code.map(|code| Code::String(code.to_owned())),
            source: Some("lasm".to_owned()),
            message: Message::String(message),
            tags: is_needless.then(|| vec![DiagnosticTag::Unnecessary]),
            related_information: Some(related).filter(|related| !related.is_empty()),
            ..Default::default()
        }
    }

    fn locate(&mut self, location: &Location) -> Option<lsp_types::Location> {
        let Location::Text(place) = location else { return None };
        self.locator.locate(&place.file, place.span)
    }

    fn range_here(&mut self, location: &Location) -> Option<Range> {
        self.locate(location).filter(|found| found.uri == self.document.uri).map(|found| found.range)
    }
}
