//! Formatting a document, as edits to its white space alone, so that the cursor and marks stay with their code.

use lasm_base::Span;
use lsp_types::{DocumentFormattingParams, TextEdit};

use crate::workspace::Workspace;

/// A document with syntax errors gets no edits; its diagnostics already say why.
pub(crate) fn format(workspace: &Workspace<'_>, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let document = workspace.documents.get(params.text_document.uri.as_ref())?;
    let formatted = String::from_utf8(lasm_lang::format(&document.name, &document.text).ok()?).ok()?;
    let lines = workspace.lines(document);
    let changed = gaps(&document.text).zip(gaps(&formatted)).filter(|((_, old), (_, new))| old != new);
    let edits = changed.map(|((span, _), (_, new))| TextEdit {
        range: lines.range(span),
        new_text: new.replace('\n', document.line_end),
    });
    Some(edits.collect())
}

/// The white space, which may be empty, before each other character and at the end. The formatter keeps those
/// characters, so the gaps of its input and its output go in pairs.
fn gaps(text: &str) -> impl Iterator<Item = (Span, &str)> {
    let others = text.match_indices(|character: char| !character.is_whitespace()).chain([(text.len(), "")]);
    others.scan(0, |start, (at, character)| {
        let span = Span::new(std::mem::replace(start, at + character.len()), at);
        Some((span, &text[span.range()]))
    })
}
