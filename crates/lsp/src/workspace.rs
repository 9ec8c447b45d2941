//! The files as the user sees them: the editor's buffers, and behind those the disk.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use lasm_base::Span;
use lasm_base::internals::decode_text;
use lasm_lang::internals::Analysis;
use lasm_lang::{AssembleOptions, Files};
use lsp_types::{Location, Range, TextDocumentPositionParams, Uri};
use walkdir::{DirEntry, WalkDir};

use crate::client::Client;
use crate::limits::MAX_WORKSPACE_ENTRIES;
use crate::positions::{Lines, Units};
use crate::settings::Settings;
use crate::uri;

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// A file that the client has open.
#[derive(Clone)]
pub(crate) struct Document {
    pub(crate) uri: Uri,
    /// Its path, or its URI if it is no file.
    pub(crate) name: String,
    /// What [`Files::identity`] gave for it.
    pub(crate) identity: String,
    pub(crate) version: i32,
    /// As the assembler decodes it: with LF line ends, and no byte order mark.
    pub(crate) text: String,
    /// The line end that the client uses.
    pub(crate) line_end: &'static str,
    mark: &'static str,
}

/// New text for a range of a document, or for all of it.
pub(crate) struct Edit {
    pub(crate) range: Option<Range>,
    pub(crate) text: String,
}

impl Document {
    /// Applies `edits`, each to the result of those before it.
    pub(crate) fn edit(&mut self, edits: &[Edit], units: Units) {
        // Edits that go up the file, as the thousands from a formatting do, move no position that a later one names.
        let goes_up =
            |one: &Edit, next: &Edit| one.range.zip(next.range).is_some_and(|(one, next)| next.end <= one.start);
        for run in edits.chunk_by(goes_up) {
            let lines = self.lines(units);
            let (mut text, mut copied) = (String::with_capacity(self.text.len()), 0);
            for edit in run.iter().rev() {
                let span = edit.range.map_or(Span::new(0, self.text.len()), |range| lines.span(range)).range();
                text.push_str(&self.text[copied..span.start.max(copied)]);
                text.push_str(&edit.text.replace("\r\n", "\n").replace('\r', "\n"));
                copied = span.end.max(copied);
            }
            self.text = text + &self.text[copied..];
            if let [Edit { range: None, text }] = run {
                self.mark = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK } else { "" };
                self.text.drain(..self.mark.len());
            }
        }
        if let Some(edit) = edits.iter().rfind(|edit| edit.text.contains('\n')) {
            self.line_end = if edit.text.contains("\r\n") { "\r\n" } else { "\n" };
        }
    }

    fn lines(&self, units: Units) -> Lines<'_> {
        Lines::new(Cow::Borrowed(&self.text), units, self.mark)
    }
}

/// Cheap to clone, so that the checker can have one of its own.
#[derive(Clone)]
pub(crate) struct Workspace<'a> {
    pub(crate) client: &'a Client,
    pub(crate) settings: Settings,
    /// By URI.
    pub(crate) documents: BTreeMap<String, Arc<Document>>,
    disk: &'a (dyn Files + Sync),
}

/// An open file, analysed for one request.
pub(crate) struct View<'w> {
    pub(crate) document: &'w Document,
    pub(crate) lines: Lines<'w>,
    pub(crate) analysis: Analysis,
}

impl<'a> Workspace<'a> {
    pub(crate) fn new(client: &'a Client, disk: &'a (dyn Files + Sync)) -> Self {
        Self { client, settings: Settings::default(), documents: BTreeMap::new(), disk }
    }

    /// Adds an empty document.
    pub(crate) fn open(&mut self, uri: Uri) {
        let name = uri::to_path(uri.as_ref()).unwrap_or_else(|| uri.to_string());
        let (identity, key) = (self.identity(&name), uri.to_string());
        let document = Document { uri, name, identity, version: 0, text: String::new(), line_end: "\n", mark: "" };
        self.documents.insert(key, Arc::new(document));
    }

    /// How a file is assembled by itself, though it may be a library or need one.
    pub(crate) fn options(&self) -> AssembleOptions<'_> {
        let mut options = AssembleOptions::default();
        (options.stand_in_for_externs, options.stand_in_for_main) = (true, true);
        (options.target_version, options.defines) = (self.settings.target_version, self.settings.defines.clone());
        options.files = Some(self);
        options
    }

    pub(crate) fn lines<'d>(&self, document: &'d Document) -> Lines<'d> {
        document.lines(self.client.units)
    }

    /// Nothing is kept between requests, so an included file that changes on disk is never stale.
    pub(crate) fn view(&self, uri: &Uri) -> Option<View<'_>> {
        let document = self.documents.get(uri.as_ref())?;
        let analysis = Analysis::new(&document.name, &document.text, &self.options()).ok()?;
        Some(View { document, lines: self.lines(document), analysis })
    }

    /// The view of the document that a request is about, and the offset in it.
    pub(crate) fn view_at(&self, at: &TextDocumentPositionParams) -> Option<(View<'_>, u32)> {
        let view = self.view(&at.text_document.uri)?;
        let offset = view.lines.offset(at.position);
        Some((view, offset))
    }

    /// The name and the text of each open document, and of each other LASM file in the workspace's folders.
    pub(crate) fn sources(&self) -> impl Iterator<Item = (String, Cow<'_, str>)> {
        let is_searched = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0 || !(name.starts_with('.') || name == "node_modules" || name == "target")
        };
        let walk = move |folder| WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_searched);
        let entries = self.client.folders.iter().flat_map(walk).take(MAX_WORKSPACE_ENTRIES).flatten();
        let is_lasm = |path: &PathBuf| path.extension().is_some_and(|found| found.eq_ignore_ascii_case("lasm"));
        let paths = entries.map(DirEntry::into_path).filter(is_lasm);
        let closed = paths.filter_map(|path| {
            let name = path.to_str().filter(|name| self.open_document(name).is_none())?;
            Some((name.to_owned(), Cow::Owned(self.text_on_disk(name)?)))
        });
        self.documents.values().map(|document| (document.name.clone(), Cow::Borrowed(&*document.text))).chain(closed)
    }

    fn open_document(&self, path: &str) -> Option<&Document> {
        let identity = self.identity(path);
        self.documents.values().map(Arc::as_ref).find(|open| open.name == path || open.identity == identity)
    }

    fn text_on_disk(&self, path: &str) -> Option<String> {
        decode_text(&self.disk.read(path).ok()?).ok().map(Cow::into_owned)
    }

    /// `path` without its `..` steps, so that the editor knows a file that it has seen before.
    fn tidied(&self, path: &str) -> String {
        let mut tidy = PathBuf::new();
        for step in Path::new(path).components() {
            if step != Component::ParentDir || !tidy.pop() {
                tidy.push(step);
            }
        }
        // A step out of a linked folder does not undo the step into it.
        tidy.to_str().filter(|tidy| self.identity(tidy) == self.identity(path)).unwrap_or(path).to_owned()
    }
}

impl Files for Workspace<'_> {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        self.open_document(path).map_or_else(|| self.disk.read(path), |document| Ok(document.text.clone().into_bytes()))
    }

    fn identity(&self, path: &str) -> String {
        self.disk.identity(path)
    }
}

/// Turns places in any files into the protocol's locations, reading each file once.
pub(crate) struct Locator<'w> {
    workspace: &'w Workspace<'w>,
    files: HashMap<String, Option<(Uri, Lines<'w>)>>,
}

impl<'w> Locator<'w> {
    pub(crate) fn new(workspace: &'w Workspace<'w>) -> Self {
        Self { workspace, files: HashMap::new() }
    }

    pub(crate) fn locate(&mut self, file: &str, span: Span) -> Option<Location> {
        let workspace = self.workspace;
        let load = || match workspace.open_document(file) {
            Some(document) => Some((document.uri.clone(), workspace.lines(document))),
            None => {
                let lines = Lines::new(workspace.text_on_disk(file)?.into(), workspace.client.units, "");
                Some((uri::from_path(&workspace.tidied(file)), lines))
            }
        };
        let (uri, lines) = self.files.entry(file.to_owned()).or_insert_with(load).as_ref()?;
        Some(Location { uri: uri.clone(), range: lines.range(span) })
    }
}
