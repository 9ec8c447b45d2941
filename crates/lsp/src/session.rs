//! A running session: which function answers each request, and what each notification changes.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    TextDocumentContentChangeEvent as Change, Uri,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value};

use crate::checker::{BUG, Job};
use crate::settings::Settings;
use crate::transport::Outbox;
use crate::workspace::{Edit, Workspace};
use crate::{assist, formatting, navigation, semantic_tokens, symbols};

type Answer = Result<Value, (ErrorCode, String)>;

pub(crate) struct Session<'a, 'o> {
    workspace: Workspace<'a>,
    outbox: &'a Outbox<'o>,
    jobs: Sender<Job<'a>>,
}

impl<'a, 'o> Session<'a, 'o> {
    pub(crate) fn new(workspace: Workspace<'a>, outbox: &'a Outbox<'o>, jobs: Sender<Job<'a>>) -> Self {
        Self { workspace, outbox, jobs }
    }

    pub(crate) fn answer(&self, Request { id, method, params }: Request) -> io::Result<()> {
        let answer = catch_unwind(AssertUnwindSafe(|| self.dispatch(&method, params)));
        self.outbox.send(match answer.unwrap_or_else(|_| Err((ErrorCode::InternalError, BUG.to_owned()))) {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err((code, message)) => Response::new_err(id, code as i32, message),
        })
    }

    fn dispatch(&self, method: &str, params: Value) -> Answer {
        match method {
            "textDocument/hover" => self.call(params, assist::hover),
            "textDocument/completion" => self.call(params, assist::completion),
            "textDocument/signatureHelp" => self.call(params, assist::signature_help),
            "textDocument/definition" => self.call(params, navigation::definition),
            "textDocument/references" => self.call(params, navigation::references),
            "textDocument/documentHighlight" => self.call(params, navigation::occurrences),
            "textDocument/prepareRename" => self.call(params, navigation::prepare_rename),
            "textDocument/rename" => self.try_call(params, navigation::rename),
            "textDocument/documentSymbol" => self.call(params, symbols::in_document),
            "workspace/symbol" => self.call(params, symbols::in_workspace),
            "textDocument/semanticTokens/full" => self.call(params, semantic_tokens::full),
            "textDocument/semanticTokens/range" => self.call(params, semantic_tokens::range),
            "textDocument/formatting" => self.call(params, formatting::format),
            "initialize" => Err((ErrorCode::InvalidRequest, "the server is already initialized".to_owned())),
            _ => Err((ErrorCode::MethodNotFound, format!("lasm does not answer `{method}`"))),
        }
    }

    fn call<P: DeserializeOwned, R: Serialize>(&self, params: Value, handler: fn(&Workspace<'_>, P) -> R) -> Answer {
        self.try_call(params, |workspace, params| Ok(handler(workspace, params)))
    }

    fn try_call<P: DeserializeOwned, R: Serialize>(
        &self,
        params: Value,
        handler: impl FnOnce(&Workspace<'_>, P) -> Result<R, String>,
    ) -> Answer {
        let params = from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        let result = handler(&self.workspace, params).map_err(|reason| (ErrorCode::RequestFailed, reason))?;
        serde_json::to_value(result).map_err(|error| (ErrorCode::InternalError, error.to_string()))
    }

    pub(crate) fn take_note(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let taken = match method.as_str() {
            "textDocument/didOpen" => from_value(params).map(|params| self.open(params)),
            "textDocument/didChange" => from_value(params).map(|params| self.change(params)),
            "textDocument/didClose" => from_value(params).map(|params| self.close(params)),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.check(None);
                Ok(())
            }
            "workspace/didChangeConfiguration" if params["settings"]["lasm"].is_object() => {
                return self.configure(&params["settings"]["lasm"]);
            }
            _ => Ok(()),
        };
        taken.or_else(|error| self.outbox.show_error(format!("lasm cannot read `{method}`: {error}")))
    }

    pub(crate) fn configure(&mut self, settings: &Value) -> io::Result<()> {
        match Settings::read(settings) {
            Ok(settings) => self.workspace.settings = settings,
            Err(reason) => return self.outbox.show_error(format!("lasm ignored its settings: {reason}")),
        }
        self.check(None);
        Ok(())
    }

    fn open(&mut self, params: DidOpenTextDocumentParams) {
        let item = params.text_document;
        self.workspace.open(item.uri.clone());
        self.edit(&item.uri, item.version, &[Edit { range: None, text: item.text }]);
    }

    fn change(&mut self, params: DidChangeTextDocumentParams) {
        let edits = params.content_changes.into_iter().map(|change| match change {
            Change::TextDocumentContentChangePartial(part) => Edit { range: Some(part.range), text: part.text },
            Change::TextDocumentContentChangeWholeDocument(whole) => Edit { range: None, text: whole.text },
        });
        self.edit(
            &params.text_document.text_document_identifier.uri,
            params.text_document.version,
            &edits.collect::<Vec<_>>(),
        );
    }

    fn edit(&mut self, uri: &Uri, version: i32, edits: &[Edit]) {
        let Some(document) = self.workspace.documents.get_mut(uri.as_ref()).map(Arc::make_mut) else { return };
        document.version = version;
        document.edit(edits, self.workspace.client.units);
        let identity = document.identity.clone();
        self.check(Some(identity));
    }

    fn close(&mut self, params: DidCloseTextDocumentParams) {
        if let Some(document) = self.workspace.documents.remove(params.text_document.uri.as_ref()) {
            self.check(Some(document.identity.clone()));
        }
    }

    fn check(&self, changed: Option<String>) {
        // The checker only stops early if the client has gone, which the next answer will find out too.
        let _ = self.jobs.send(Job { workspace: self.workspace.clone(), changed });
    }
}
