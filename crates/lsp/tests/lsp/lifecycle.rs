//! Starting, stopping, and clients that misbehave.

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use crate::support::{Disk, Editor};

fn error_code(editor: &mut Editor, method: &str, params: Value) -> i32 {
    editor.try_ask(method, params).unwrap_err().code
}

#[test]
fn requests_are_answered_only_between_initialize_and_shutdown() {
    let mut editor = Editor::connect();
    assert_eq!(error_code(&mut editor, "workspace/symbol", json!({})), ErrorCode::ServerNotInitialized as i32);
    assert_eq!(editor.ask("initialize", json!({}))["serverInfo"]["name"], "lasm");
    assert_eq!(editor.ask("workspace/symbol", json!({ "query": "" })), json!([]));
    assert_eq!(editor.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(error_code(&mut editor, "workspace/symbol", json!({})), ErrorCode::InvalidRequest as i32);
    editor.tell("exit", Value::Null);
    editor.leave().unwrap();
}

#[test]
fn leaving_without_a_shutdown_is_a_failure() {
    let mut editor = Editor::start();
    editor.tell("exit", Value::Null);
    assert!(editor.leave().unwrap_err().to_string().contains("without asking for a shutdown"));
    assert!(Editor::start().leave().is_err());
}

#[test]
fn bad_messages_cost_only_themselves() {
    let mut editor = Editor::start();
    assert_eq!(error_code(&mut editor, "no/such", json!({})), ErrorCode::MethodNotFound as i32);
    assert_eq!(
        error_code(&mut editor, "textDocument/hover", json!({ "position": 1 })),
        ErrorCode::InvalidParams as i32
    );
    editor.send_bytes(b"Content-Length: 3\r\n\r\n{\xFF]");
    assert!(editor.shown_message().contains("not valid JSON-RPC"));
    editor.tell("textDocument/didOpen", json!({}));
    assert!(editor.shown_message().contains("didOpen"));
    editor.tell("$/cancelRequest", json!({ "id": 7 }));
    assert_eq!(editor.ask_at("hover", "not-open.lasm", 0, 0), Value::Null);

    editor.open("a.lasm", "let a = 1;");
    assert_eq!(editor.ask_at("hover", "a.lasm", u32::MAX, u32::MAX), Value::Null);
    assert_eq!(editor.ask_at("hover", "a.lasm", 0, u32::MAX), Value::Null);
    assert!(editor.ask_at("hover", "a.lasm", 0, 4).is_object());
}

#[test]
fn input_that_is_not_the_protocol_ends_the_server_with_a_reason() {
    let endless = "a: b\r\n".repeat(10_000);
    for (input, reason) in [
        ("hello\n", "for an editor to start"),
        (&endless, "for an editor to start"),
        ("Content-Length: 99999999999999\r\n\r\n", "longer than the limit"),
    ] {
        let error = lasm_lsp::serve(input.as_bytes(), Vec::new(), &Disk).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }
}
