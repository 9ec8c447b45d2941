//! Help while typing: hover, completion and signatures.

use lasm_lang::internals::{Completion, Description, Kind};
use lsp_types::{
    ActiveParameter, CompletionItem, CompletionItemKind, CompletionItemTextEdit, Contents, Documentation, Hover,
    MarkupContent, MarkupKind, ParameterInformation, ParameterInformationLabel, SignatureHelp, SignatureInformation,
    TextDocumentPositionParams, TextEdit,
};

use crate::positions::Units;
use crate::workspace::Workspace;

pub(crate) fn hover(workspace: &Workspace<'_>, at: TextDocumentPositionParams) -> Option<Hover> {
    let (view, offset) = workspace.view_at(&at)?;
    let (span, Description { code, markdown, .. }) = view.analysis.hover(offset, &workspace.options())?;
    let code = if workspace.client.shows_markdown { fenced(&code) } else { code };
    let text = format!("{code}\n\n{markdown}").trim_end().to_owned();
    Some(Hover { contents: Contents::MarkupContent(markup(workspace, text)), range: Some(view.lines.range(span)) })
}

pub(crate) fn completion(workspace: &Workspace<'_>, at: TextDocumentPositionParams) -> Option<Vec<CompletionItem>> {
    let (view, offset) = workspace.view_at(&at)?;
    let (replaced, completions) = view.analysis.completions(offset);
    let (range, digits) = (view.lines.range(replaced), completions.len().to_string().len());
    let item = |(index, Completion { text, kind, description, .. })| CompletionItem {
        label: text.clone(),
        kind: Some(item_kind(kind)),
        detail: description.code.lines().next().map(str::to_owned),
        documentation: documentation(workspace, description.markdown),
        sort_text: Some(format!("{index:0digits$}")),
        text_edit: Some(CompletionItemTextEdit::TextEdit(TextEdit { range, new_text: text })),
        ..Default::default()
    };
    Some(completions.into_iter().enumerate().map(item).collect())
}

pub(crate) fn signature_help(workspace: &Workspace<'_>, at: TextDocumentPositionParams) -> Option<SignatureHelp> {
    let (view, offset) = workspace.view_at(&at)?;
    let signature = view.analysis.signature(offset)?;
    let Description { code, markdown, .. } = signature.description;
    // These are in UTF-16 whatever the positions of documents are in.
    let offset_of = |end: usize| Units::Utf16.count(&code[..end]);
    let parameters = signature.operands.into_iter().map(|(range, meaning)| ParameterInformation {
        label: if workspace.client.takes_operand_ranges {
            ParameterInformationLabel::Tuple((offset_of(range.start), offset_of(range.end)))
        } else {
            ParameterInformationLabel::String(code[range].to_owned())
        },
        documentation: documentation(workspace, meaning),
    });
    let information = SignatureInformation {
        parameters: Some(parameters.collect()),
        label: code,
        documentation: documentation(workspace, markdown),
        active_parameter: None,
    };
    let active_parameter = Some(ActiveParameter::Int(signature.active as u32));
    Some(SignatureHelp { signatures: vec![information], active_signature: Some(0), active_parameter })
}

fn item_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Macro | Kind::Function | Kind::Form => CompletionItemKind::Function,
        Kind::Parameter | Kind::Variable | Kind::Register => CompletionItemKind::Variable,
        Kind::Constant => CompletionItemKind::Constant,
        Kind::Label => CompletionItemKind::Reference,
        Kind::Flag => CompletionItemKind::EnumMember,
        Kind::Attribute => CompletionItemKind::Property,
        Kind::Type => CompletionItemKind::Class,
        Kind::Import => CompletionItemKind::Module,
        Kind::Instruction | Kind::Keyword => CompletionItemKind::Keyword,
        _ => CompletionItemKind::Value,
    }
}

/// `code` in a fence that nothing in it can close.
fn fenced(code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}lasm\n{code}\n{fence}")
}

fn documentation(workspace: &Workspace<'_>, markdown: String) -> Option<Documentation> {
    (!markdown.is_empty()).then(|| Documentation::MarkupContent(markup(workspace, markdown)))
}

fn markup(workspace: &Workspace<'_>, value: String) -> MarkupContent {
    MarkupContent {
        kind: if workspace.client.shows_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText },
        value,
    }
}
