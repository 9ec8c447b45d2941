//! The thread that assembles what has changed, and publishes diagnostics. Edits that come while it works are taken
//! together, so it is never more than one check behind.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;

use lasm_lang::{Diagnostic, Diagnostics, Files};
use lsp_types::{PublishDiagnosticsNotification, PublishDiagnosticsParams, Uri};

use crate::diagnostics;
use crate::transport::Outbox;
use crate::workspace::{Document, Workspace};

pub(crate) const BUG: &str = "this file has met a bug in lasm; please report it";

pub(crate) struct Job<'a> {
    pub(crate) workspace: Workspace<'a>,
    /// The identity of the file that changed, or `None` if anything may have.
    pub(crate) changed: Option<String>,
}

/// Works until the session ends, or the client can no longer be written to.
pub(crate) fn run(queue: &Receiver<Job<'_>>, outbox: &Outbox<'_>) -> io::Result<()> {
    let mut checker = Checker { outbox, checks: BTreeMap::new(), published: BTreeMap::new() };
    while let Ok(Job { mut workspace, changed }) = queue.recv() {
        let mut changes = vec![changed];
        for later in queue.try_iter() {
            workspace = later.workspace;
            changes.push(later.changed);
        }
        checker.update(&workspace, changes.into_iter().collect())?;
    }
    Ok(())
}

/// Both maps are by URI.
struct Checker<'a, 'o> {
    outbox: &'a Outbox<'o>,
    checks: BTreeMap<String, Check>,
    published: BTreeMap<String, Vec<lsp_types::Diagnostic>>,
}

/// What came of assembling one document.
struct Check {
    diagnostics: Diagnostics,
    /// The identities of the files that it includes, or tries to.
    includes: HashSet<String>,
}

impl Checker<'_, '_> {
    fn update(&mut self, workspace: &Workspace<'_>, changed: Option<HashSet<String>>) -> io::Result<()> {
        let is_closed = |uri: &String| !workspace.documents.contains_key(uri);
        self.checks.retain(|uri, _| !is_closed(uri));
        for (uri, _) in self.published.extract_if(.., |uri, _| is_closed(uri)) {
            publish(self.outbox, uri.into(), None, Vec::new())?;
        }
        for (uri, document) in &workspace.documents {
            let is_current = self.checks.get(uri).zip(changed.as_ref()).is_some_and(|(check, changed)| {
                !changed.contains(&document.identity) && changed.is_disjoint(&check.includes)
            });
            if !is_current {
                self.checks.insert(uri.clone(), check(workspace, document));
                self.published.remove(uri);
            }
        }
        for (uri, document) in &workspace.documents {
            let found = match self.includer(workspace, document) {
                Some(includer) => diagnostics::of_part(workspace, document, &includer.diagnostics),
                None => diagnostics::of_program(workspace, document, &self.checks[uri].diagnostics),
            };
            if self.published.get(uri) != Some(&found) {
                publish(self.outbox, document.uri.clone(), Some(document.version), found.clone())?;
                self.published.insert(uri.clone(), found);
            }
        }
        Ok(())
    }

    /// The check of the outermost open document that includes `part`, which may use that document's names.
    fn includer(&self, workspace: &Workspace<'_>, part: &Document) -> Option<&Check> {
        let own = &self.checks[part.uri.as_ref()];
        let includers = self.checks.iter().filter(|&(uri, check)| {
            check.includes.contains(&part.identity) && !own.includes.contains(&workspace.documents[uri].identity)
        });
        includers.map(|(_, check)| check).max_by_key(|check| check.includes.len())
    }
}

fn publish(
    outbox: &Outbox<'_>,
    uri: Uri,
    version: Option<i32>,
    diagnostics: Vec<lsp_types::Diagnostic>,
) -> io::Result<()> {
    outbox.notify::<PublishDiagnosticsNotification>(PublishDiagnosticsParams { uri, version, diagnostics })
}

fn check(workspace: &Workspace<'_>, document: &Document) -> Check {
    let files = Recorder { workspace, read: RefCell::default() };
    let mut options = workspace.options();
    options.files = Some(&files);
    let diagnostics =
        match catch_unwind(AssertUnwindSafe(|| lasm_lang::assemble(&document.name, &document.text, &options))) {
            Ok(Ok(assembly)) => assembly.warnings,
            Ok(Err(errors)) => errors,
            Err(_) => Diagnostic::error(BUG).into(),
        };
    Check { diagnostics, includes: files.read.take() }
}

/// Notes which files are asked for.
struct Recorder<'a> {
    workspace: &'a Workspace<'a>,
    read: RefCell<HashSet<String>>,
}

impl Files for Recorder<'_> {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        self.read.borrow_mut().insert(self.identity(path));
        self.workspace.read(path)
    }

    fn identity(&self, path: &str) -> String {
        self.workspace.identity(path)
    }
}
