//! The life of the server: the handshake, the loop, and the way out.

use std::io::{self, BufRead, Write};
use std::sync::mpsc;
use std::thread;

use lasm_lang::Files;
use lsp_server::{ErrorCode, Message, Request, Response};
use serde_json::{Value, json};

use crate::client::Client;
use crate::session::Session;
use crate::transport::{Outbox, Received, receive};
use crate::workspace::Workspace;
use crate::{checker, semantic_tokens};

/// Room for the assembler at its limit of nesting, in any build.
const CHECKER_STACK_BYTES: usize = 16 << 20;

/// Serves one client until it says `exit` or goes away. Files that the client does not have open come from `disk`.
///
/// The result is an error unless the client asked for a shutdown first, as the protocol's exit status needs.
pub fn serve(mut input: impl BufRead, mut output: impl Write + Send, disk: &(dyn Files + Sync)) -> io::Result<()> {
    let outbox = &Outbox::new(&mut output);
    let mut next = move || loop {
        match receive(&mut input)? {
            Received::Message(Message::Notification(notification)) if notification.method == "exit" => return Ok(None),
            Received::Message(message) => return Ok(Some(message)),
            Received::Garbled => outbox.show_error("lasm ignored a message that is not valid JSON-RPC".to_owned())?,
            Received::End => return io::Result::Ok(None),
        }
    };
    let too_soon = || io::Error::other("the client left without asking for a shutdown");

    let initialize = loop {
        match next()?.ok_or_else(too_soon)? {
            Message::Request(request) if request.method == "initialize" => break request,
            Message::Request(request) => {
                refuse(outbox, request, ErrorCode::ServerNotInitialized, "`initialize` comes first")?
            }
            _ => {}
        }
    };
    let client = Client::new(&initialize.params);
    outbox.send(Response::new_ok(initialize.id, introduction(&client)))?;

    thread::scope(|scope| {
        let (jobs, queue) = mpsc::channel();
        thread::Builder::new()
            .stack_size(CHECKER_STACK_BYTES)
            .spawn_scoped(scope, move || checker::run(&queue, outbox))?;
        let mut session = Session::new(Workspace::new(&client, disk), outbox, jobs);
        session.configure(&initialize.params["initializationOptions"])?;
        loop {
            match next()?.ok_or_else(too_soon)? {
                Message::Request(request) if request.method == "shutdown" => {
                    return outbox.send(Response::new_ok(request.id, ()));
                }
                Message::Request(request) => session.answer(request)?,
                Message::Notification(notification) => session.take_note(notification)?,
                Message::Response(_) => {}
            }
        }
    })?;

    while let Some(message) = next()? {
        if let Message::Request(request) = message {
            refuse(outbox, request, ErrorCode::InvalidRequest, "the server has shut down")?;
        }
    }
    Ok(())
}

fn refuse(outbox: &Outbox<'_>, request: Request, code: ErrorCode, reason: &str) -> io::Result<()> {
    outbox.send(Response::new_err(request.id, code as i32, reason.to_owned()))
}

fn introduction(client: &Client) -> Value {
    json!({
        "serverInfo": { "name": "lasm", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": client.units.name(),
            "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::Incremental, "save": true },
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": [".", "@", "\""] },
            "signatureHelpProvider": { "triggerCharacters": [" ", ",", "("] },
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": { "prepareProvider": true },
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "semanticTokensProvider": { "legend": semantic_tokens::legend(), "full": true, "range": true },
            "documentFormattingProvider": true,
        },
    })
}
