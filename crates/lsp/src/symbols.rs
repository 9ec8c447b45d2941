//! Lists of declarations: the outline of a file, and a search of the workspace.

use lasm_lang::AssembleOptions;
use lasm_lang::internals::{Analysis, Declaration, Kind};
use lsp_types::{
    BaseSymbolInformation, DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation,
    SymbolKind, WorkspaceSymbolParams,
};

use crate::limits::MAX_WORKSPACE_SYMBOLS;
use crate::workspace::{Locator, View, Workspace};

pub(crate) fn in_document(workspace: &Workspace<'_>, params: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    let view = workspace.view(&params.text_document.uri)?;
    let outline = view.analysis.outline();
    if workspace.client.nests_symbols {
        return Some(DocumentSymbolResponse::DocumentSymbolList(nested(&view, &outline)));
    }
    let entries = outline.iter().flat_map(|outer| {
        std::iter::once((outer, None)).chain(outer.members.iter().map(move |member| (member, Some(outer))))
    });
    let symbols = entries.map(|(declaration, outer)| {
        let location = Location { uri: view.document.uri.clone(), range: view.lines.range(declaration.whole) };
        flat(&view.analysis, declaration, outer, location)
    });
    Some(DocumentSymbolResponse::SymbolInformationList(symbols.collect()))
}

/// The top-level names that have the letters of the query in their order, in any case.
pub(crate) fn in_workspace(workspace: &Workspace<'_>, params: WorkspaceSymbolParams) -> Vec<SymbolInformation> {
    let query = params.query.to_lowercase();
    let is_match = |name: &str| {
        let mut letters = name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    };
    let symbols = workspace.sources().flat_map(|(path, text)| {
        let Ok(analysis) = Analysis::new(&path, &*text, &AssembleOptions::default()) else { return Vec::new() };
        let mut locator = Locator::new(workspace);
        let matches = analysis.outline().into_iter().filter(|declaration| is_match(name_of(&analysis, declaration)));
        matches.filter_map(|found| Some(flat(&analysis, &found, None, locator.locate(&path, found.name)?))).collect()
    });
    symbols.take(MAX_WORKSPACE_SYMBOLS).collect()
}

#[expect(deprecated, reason = "the type has no default, so its deprecated field must be named")]
fn nested(view: &View<'_>, declarations: &[Declaration]) -> Vec<DocumentSymbol> {
    let symbol = |declaration: &Declaration| DocumentSymbol {
        name: name_of(&view.analysis, declaration).to_owned(),
        detail: Some(declaration.detail.clone()).filter(|detail| !detail.is_empty()),
        kind: symbol_kind(declaration.kind),
        tags: None,
        deprecated: None,
        range: view.lines.range(declaration.whole),
        selection_range: view.lines.range(declaration.name),
        children: Some(nested(view, &declaration.members)).filter(|members| !members.is_empty()),
    };
    declarations.iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the type has no default, so its deprecated field must be named")]
fn flat(
    analysis: &Analysis,
    declaration: &Declaration,
    outer: Option<&Declaration>,
    location: Location,
) -> SymbolInformation {
    let base_symbol_information = BaseSymbolInformation {
        name: name_of(analysis, declaration).to_owned(),
        kind: symbol_kind(declaration.kind),
        tags: None,
        container_name: outer.map(|outer| name_of(analysis, outer).to_owned()),
    };
    SymbolInformation { deprecated: None, location, base_symbol_information }
}

fn name_of<'a>(analysis: &'a Analysis, declaration: &Declaration) -> &'a str {
    &analysis.files()[0].text[declaration.name.range()]
}

/// The protocol has no kind for a macro or a label.
fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Function => SymbolKind::Function,
        Kind::Macro => SymbolKind::Method,
        Kind::Constant => SymbolKind::Constant,
        Kind::Label => SymbolKind::Key,
        _ => SymbolKind::Variable,
    }
}
