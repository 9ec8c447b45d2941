//! Following names: to their declaration, to their uses, and renaming them.

use std::collections::{BTreeMap, HashMap};

use lasm_lang::Files;
use lasm_lang::internals::{Analysis, Place};
use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, Location, Range, ReferenceParams, RenameParams,
    TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};

use crate::workspace::{Locator, Workspace};

pub(crate) fn definition(workspace: &Workspace<'_>, at: TextDocumentPositionParams) -> Option<Location> {
    let (view, offset) = workspace.view_at(&at)?;
    let place = view.analysis.definition(offset)?;
    Locator::new(workspace).locate(&view.analysis.files()[place.file].name, place.span)
}

pub(crate) fn occurrences(workspace: &Workspace<'_>, at: TextDocumentPositionParams) -> Option<Vec<DocumentHighlight>> {
    let (view, offset) = workspace.view_at(&at)?;
    let here = view.analysis.references(0, offset).into_iter().filter(|reference| reference.place.file == 0);
    let highlights = here.map(|reference| DocumentHighlight {
        range: view.lines.range(reference.place.span),
        kind: Some(if reference.is_declaration { DocumentHighlightKind::Write } else { DocumentHighlightKind::Text }),
    });
    Some(highlights.collect())
}

pub(crate) fn references(workspace: &Workspace<'_>, params: ReferenceParams) -> Vec<Location> {
    let mut found = Locations::new(workspace);
    for Target { analysis, file, offset } in targets(workspace, &params.text_document_position_params) {
        let wanted = analysis.references(file, offset).into_iter();
        let wanted = wanted.filter(|reference| params.context.include_declaration || !reference.is_declaration);
        wanted.for_each(|reference| found.add(&analysis, reference.place));
    }
    found.sorted.into_values().collect()
}

pub(crate) fn prepare_rename(workspace: &Workspace<'_>, at: TextDocumentPositionParams) -> Option<Range> {
    let (view, offset) = workspace.view_at(&at)?;
    let references = view.analysis.references(0, offset);
    let is_declared = references.iter().any(|reference| reference.is_declaration);
    let mut spans =
        references.iter().filter(|found| is_declared && found.place.file == 0).map(|found| found.place.span);
    spans.find(|span| (span.start..=span.end).contains(&offset)).map(|span| view.lines.range(span))
}

pub(crate) fn rename(workspace: &Workspace<'_>, params: RenameParams) -> Result<WorkspaceEdit, String> {
    let mut found = Locations::new(workspace);
    for Target { analysis, file, offset } in targets(workspace, &params.text_document_position_params) {
        let places = analysis.rename(file, offset, &params.new_name, &workspace.options());
        places.map_err(|refusal| refusal[0].message.clone())?.into_iter().for_each(|place| found.add(&analysis, place));
    }
    let mut changes: HashMap<_, Vec<_>> = HashMap::new();
    for Location { uri, range } in found.sorted.into_values() {
        changes.entry(uri).or_default().push(TextEdit { range, new_text: params.new_name.clone() });
    }
    Ok(WorkspaceEdit { changes: Some(changes), ..Default::default() })
}

/// A name in one of a program's files.
struct Target {
    analysis: Analysis,
    file: usize,
    offset: u32,
}

/// The name at the cursor, in its own program and in each other of the workspace that includes its declaration.
fn targets(workspace: &Workspace<'_>, at: &TextDocumentPositionParams) -> Vec<Target> {
    let Some((view, offset)) = workspace.view_at(at) else { return Vec::new() };
    let declaration = view.analysis.definition(offset).filter(|_| view.analysis.is_top_level(offset));
    let declaration =
        declaration.map(|place| (workspace.identity(&view.analysis.files()[place.file].name), place.span));
    let mut targets = vec![Target { analysis: view.analysis, file: 0, offset }];
    if let Some((identity, name)) = declaration {
        let others = workspace.sources().filter(|(path, text)| *path != view.document.name && text.contains("include"));
        targets.extend(others.filter_map(|(path, text)| {
            let analysis = Analysis::new(&path, &*text, &workspace.options()).ok()?;
            let file = analysis.files().iter().position(|file| workspace.identity(&file.name) == identity)?;
            Some(Target { analysis, file, offset: name.start })
        }));
    }
    targets
}

/// Places from several programs, each once however many of them share its file.
struct Locations<'w> {
    locator: Locator<'w>,
    sorted: BTreeMap<(String, u32), Location>,
}

impl<'w> Locations<'w> {
    fn new(workspace: &'w Workspace<'w>) -> Self {
        Self { locator: Locator::new(workspace), sorted: BTreeMap::new() }
    }

    fn add(&mut self, analysis: &Analysis, place: Place) {
        if let Some(location) = self.locator.locate(&analysis.files()[place.file].name, place.span) {
            self.sorted.insert((location.uri.to_string(), place.span.start), location);
        }
    }
}
