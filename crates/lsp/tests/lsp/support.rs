//! A client, with a server of its own on another thread and a scratch folder as its workspace.

use std::collections::VecDeque;
use std::io::{self, BufReader, PipeWriter, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use lasm_lang::Files;
use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};
use tempfile::TempDir;

/// Only so that a fault fails its test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Disk;

impl Files for Disk {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        std::fs::read(path).map_err(|error| error.kind().to_string())
    }
}

pub(crate) struct Editor {
    folder: TempDir,
    to_server: PipeWriter,
    from_server: Receiver<Message>,
    unread: VecDeque<Notification>,
    server: JoinHandle<io::Result<()>>,
    version: i32,
}

impl Editor {
    /// Starts a server, and does not greet it.
    pub(crate) fn connect() -> Self {
        let ((input, to_server), (answers, output)) = (io::pipe().unwrap(), io::pipe().unwrap());
        let server = thread::spawn(move || lasm_lsp::serve(BufReader::new(input), output, &Disk));
        let (sender, from_server) = mpsc::channel();
        let mut answers = BufReader::new(answers);
        thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut answers).unwrap()).try_for_each(|one| sender.send(one).ok())
        });
        let folder = tempfile::Builder::new().prefix("lasm").tempdir().unwrap();
        Self { folder, to_server, from_server, unread: VecDeque::new(), server, version: 0 }
    }

    pub(crate) fn start() -> Self {
        Self::start_with(json!({})).0
    }

    /// Gives the server's capabilities too.
    pub(crate) fn start_with(capabilities: Value) -> (Self, Value) {
        let mut editor = Self::connect();
        let mut answer = editor.ask("initialize", json!({ "capabilities": capabilities, "rootUri": editor.uri("") }));
        editor.tell("initialized", json!({}));
        (editor, answer["capabilities"].take())
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.path().display())
    }

    pub(crate) fn save(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.to_server.write_all(bytes).unwrap();
    }

    pub(crate) fn tell(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.to_server).unwrap();
    }

    pub(crate) fn try_ask(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        Message::from(Request::new(1.into(), method.to_owned(), params)).write(&mut self.to_server).unwrap();
        loop {
            match self.from_server.recv_timeout(PATIENCE).unwrap() {
                Message::Response(response) => return response.response_result,
                Message::Notification(notification) => self.unread.push_back(notification),
                Message::Request(request) => panic!("{request:?}"),
            }
        }
    }

    #[track_caller]
    pub(crate) fn ask(&mut self, method: &str, params: Value) -> Value {
        self.try_ask(method, params).unwrap()
    }

    /// Every parameter that a request about a place in a document may need.
    pub(crate) fn at(&self, name: &str, line: u32, character: u32) -> Value {
        json!({
            "textDocument": { "uri": self.uri(name) },
            "position": { "line": line, "character": character },
            "context": { "includeDeclaration": true },
            "newName": "renamed",
            "options": { "tabSize": 4, "insertSpaces": true },
        })
    }

    #[track_caller]
    pub(crate) fn ask_at(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        self.ask(&format!("textDocument/{method}"), self.at(name, line, character))
    }

    /// Opens a document, and gives its diagnostics.
    pub(crate) fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.version += 1;
        let item = json!({ "uri": self.uri(name), "languageId": "lasm", "version": self.version, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": item }));
        self.diagnostics_of_version(name)
    }

    /// Changes a document, and gives its diagnostics.
    pub(crate) fn change(&mut self, name: &str, changes: Value) -> Vec<Value> {
        self.version += 1;
        let document = json!({ "uri": self.uri(name), "version": self.version });
        self.tell("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
        self.diagnostics_of_version(name)
    }

    fn diagnostics_of_version(&mut self, name: &str) -> Vec<Value> {
        let (uri, version) = (self.uri(name), self.version);
        let is_wanted = |params: &Value| params["uri"] == uri && params["version"] == version;
        self.wait_for("textDocument/publishDiagnostics", is_wanted)["diagnostics"].as_array().unwrap().clone()
    }

    /// The next diagnostics that are published for a document.
    pub(crate) fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        self.wait_for("textDocument/publishDiagnostics", |params| params["uri"] == uri)["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }

    pub(crate) fn shown_message(&mut self) -> String {
        self.wait_for("window/showMessage", |_| true)["message"].as_str().unwrap().to_owned()
    }

    fn wait_for(&mut self, method: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(|one| one.method == method && is_wanted(&one.params)) {
                return self.unread.remove(index).unwrap().params;
            }
            let Message::Notification(next) = self.from_server.recv_timeout(PATIENCE).unwrap() else { panic!() };
            self.unread.push_back(next);
        }
    }

    /// Closes the connection, and gives what the server made of that.
    pub(crate) fn leave(self) -> io::Result<()> {
        drop(self.to_server);
        self.server.join().unwrap()
    }
}

pub(crate) fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}
