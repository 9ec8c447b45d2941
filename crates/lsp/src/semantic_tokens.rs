//! Colours by meaning. They cover every word, number, string and comment, so an editor needs no grammar.

use lasm_base::Span;
use lasm_lang::internals::Kind;
use lsp_types::{
    Position, Range, SemanticToken, SemanticTokens, SemanticTokensLegend, SemanticTokensParams,
    SemanticTokensRangeParams,
};

use crate::workspace::{View, Workspace};

const TYPES: [&str; 14] = [
    "keyword",
    "macro",
    "function",
    "parameter",
    "variable",
    "label",
    "enumMember",
    "decorator",
    "type",
    "namespace",
    "property",
    "number",
    "string",
    "comment",
];
const MODIFIERS: [&str; 3] = ["declaration", "readonly", "defaultLibrary"];
const DECLARATION: u32 = 1 << 0;
const READ_ONLY: u32 = 1 << 1;
const BUILT_IN: u32 = 1 << 2;

pub(crate) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(String::from).into(),
        token_modifiers: MODIFIERS.map(String::from).into(),
    }
}

pub(crate) fn full(workspace: &Workspace<'_>, params: SemanticTokensParams) -> Option<SemanticTokens> {
    let view = workspace.view(&params.text_document.uri)?;
    Some(encode(&view, Span { start: 0, end: u32::MAX }))
}

pub(crate) fn range(workspace: &Workspace<'_>, params: SemanticTokensRangeParams) -> Option<SemanticTokens> {
    let view = workspace.view(&params.text_document.uri)?;
    Some(encode(&view, view.lines.span(params.range)))
}

fn encode(view: &View<'_>, span: Span) -> SemanticTokens {
    let text = &view.analysis.files()[0].text;
    let (mut data, mut previous) = (Vec::new(), Position::default());
    for highlight in view.analysis.highlights(span) {
        let Some((token_type, modifiers)) = style(highlight.kind) else { continue };
        let token_modifiers_bitset = modifiers | if highlight.is_declaration { DECLARATION } else { 0 };
        let mut at = highlight.span.start as usize;
        // Few clients take a token of several lines.
        for line in text[highlight.span.range()].split('\n') {
            let Range { start, end } = view.lines.range(Span::new(at, at + line.len()));
            at += line.len() + 1;
            if start.line == end.line && start.character < end.character {
                let delta_line = start.line - previous.line;
                let delta_start = start.character - if delta_line == 0 { previous.character } else { 0 };
                let length = end.character - start.character;
                data.push(SemanticToken { delta_line, delta_start, length, token_type, token_modifiers_bitset });
                previous = start;
            }
        }
    }
    SemanticTokens { result_id: None, data }
}

/// The index of its type, and its modifiers.
fn style(kind: Kind) -> Option<(u32, u32)> {
    let (name, modifiers) = match kind {
        Kind::Instruction => ("keyword", BUILT_IN),
        Kind::Keyword => ("keyword", 0),
        Kind::Macro => ("macro", 0),
        Kind::Function => ("function", 0),
        Kind::Form => ("function", BUILT_IN),
        Kind::Parameter => ("parameter", 0),
        Kind::Variable => ("variable", 0),
        Kind::Constant => ("variable", READ_ONLY),
        Kind::Register => ("variable", BUILT_IN),
        Kind::Label => ("label", 0),
        Kind::Flag => ("enumMember", 0),
        Kind::Attribute => ("decorator", 0),
        Kind::Type => ("type", 0),
        Kind::Import => ("namespace", 0),
        Kind::Key => ("property", 0),
        Kind::Number => ("number", 0),
        Kind::String => ("string", 0),
        Kind::Comment => ("comment", 0),
        _ => return None,
    };
    TYPES.iter().position(|&known| known == name).map(|index| (index as u32, modifiers))
}
