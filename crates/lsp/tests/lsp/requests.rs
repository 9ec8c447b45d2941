//! Each request, in the shape that the protocol gives it.

use serde_json::{Value, json};

use crate::support::{Editor, range};

const PROGRAM: &str = "\
-- Doubles.
macro twice!(größe: register)
    ADD größe, größe, größe;
end

function main()
again:
    LOADN R0, 1; twice! R0;
    JUMPBACK again;
end
";

fn with_program(capabilities: Value) -> Editor {
    let (mut editor, _) = Editor::start_with(json!({ "textDocument": capabilities }));
    assert!(editor.open("a.lasm", PROGRAM).is_empty());
    editor
}

fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn hover_is_markdown_unless_the_client_cannot_show_it() {
    let hover = with_program(json!({})).ask_at("hover", "a.lasm", 7, 19);
    let contents = json!({ "kind": "markdown", "value": "```lasm\nmacro twice!(größe: register)\n```\n\nDoubles." });
    assert_eq!(hover, json!({ "contents": contents, "range": range(7, 17, 22) }));

    let hover = with_program(json!({ "hover": { "contentFormat": ["plaintext"] } })).ask_at("hover", "a.lasm", 2, 9);
    assert_eq!(hover["contents"]["value"], "größe: register\n-- R0\n\nA parameter of `twice`.");
}

#[test]
fn a_string_cannot_close_the_fence_of_its_hover() {
    let mut editor = Editor::start();
    editor.open("a.lasm", "let a = [[\n```\n<b>]];");
    let hover = editor.ask_at("hover", "a.lasm", 0, 4);
    assert_eq!(hover["contents"]["value"], "````lasm\nlet a = [[\n```\n<b>]];\n-- \"```\\n<b>\"\n````");
}

#[test]
fn a_completion_replaces_the_word_so_far() {
    let items = with_program(json!({})).ask_at("completion", "a.lasm", 8, 15);
    assert_eq!(column(&items, "textEdit"), json!([{ "range": range(8, 13, 15), "newText": "again" }]));
}

#[test]
fn operands_are_given_as_texts_or_as_ranges() {
    let help = with_program(json!({})).ask_at("signatureHelp", "a.lasm", 2, 15);
    assert_eq!(
        (&help["signatures"][0]["label"], &help["activeParameter"]),
        (&json!("ADD target, left, right;"), &json!(1))
    );
    assert_eq!(column(&help["signatures"][0]["parameters"], "label"), json!(["target", "left", "right"]));

    let support = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    let help = with_program(json!({ "signatureHelp": support })).ask_at("signatureHelp", "a.lasm", 7, 24);
    assert_eq!(column(&help["signatures"][0]["parameters"], "label"), json!([[7, 22]]));
}

#[test]
fn a_name_leads_to_its_declaration_and_its_uses() {
    let mut editor = with_program(json!({}));
    assert_eq!(
        editor.ask_at("definition", "a.lasm", 8, 18),
        json!({ "uri": editor.uri("a.lasm"), "range": range(6, 0, 5) })
    );
    assert_eq!(
        column(&editor.ask_at("references", "a.lasm", 6, 0), "range"),
        json!([range(6, 0, 5), range(8, 13, 18)])
    );
    let mut without = editor.at("a.lasm", 6, 0);
    without["context"]["includeDeclaration"] = json!(false);
    assert_eq!(column(&editor.ask("textDocument/references", without), "range"), json!([range(8, 13, 18)]));
    assert_eq!(
        column(&editor.ask_at("documentHighlight", "a.lasm", 7, 10), "range"),
        json!([range(7, 10, 12), range(7, 24, 26)])
    );
    assert_eq!(editor.ask_at("prepareRename", "a.lasm", 2, 16), range(2, 15, 20));
    assert_eq!(editor.ask_at("prepareRename", "a.lasm", 7, 10), Value::Null);
}

#[test]
fn a_rename_reaches_every_program_that_shares_the_name() {
    let mut editor = Editor::start();
    editor.save("lib.lasm", "let N = 1;");
    editor.save("sub/closed.lasm", "@![include('../lib.lasm')]\nlet b = N;");
    editor.save("unrelated.lasm", "-- no include\nlet N = 2;");
    editor.open("a.lasm", "@![include('lib.lasm')]\nlet a = N;");
    let edit = |range| json!([{ "range": range, "newText": "renamed" }]);
    let changes = json!({
        editor.uri("a.lasm"): edit(range(1, 8, 9)),
        editor.uri("lib.lasm"): edit(range(0, 4, 5)),
        editor.uri("sub/closed.lasm"): edit(range(1, 8, 9)),
    });
    assert_eq!(editor.ask_at("rename", "a.lasm", 1, 8), json!({ "changes": changes }));

    editor.save("clash.lasm", "@![include('lib.lasm')] let renamed = 3;");
    let refusal = editor.try_ask("textDocument/rename", editor.at("a.lasm", 1, 8)).unwrap_err();
    assert!(refusal.message.contains("already means something else"), "{refusal:?}");
}

#[test]
fn symbols_are_nested_for_clients_that_take_them_so() {
    let flat = with_program(json!({})).ask_at("documentSymbol", "a.lasm", 0, 0);
    assert_eq!(
        [column(&flat, "name"), column(&flat, "containerName")],
        [json!(["twice", "main", "again"]), json!([null, null, "main"])]
    );

    let mut editor = with_program(json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } }));
    let nested = editor.ask_at("documentSymbol", "a.lasm", 0, 0);
    assert_eq!((&nested[1]["selectionRange"], &nested[1]["children"][0]["name"]), (&range(5, 9, 13), &json!("again")));

    editor.save("B.LASM", "let TIE = 1; let other = 2;");
    editor.save(".hidden/c.lasm", "let TIE = 1;");
    assert_eq!(column(&editor.ask("workspace/symbol", json!({ "query": "tie" })), "name"), json!(["twice", "TIE"]));
}

#[test]
fn semantic_tokens_are_split_at_line_ends() {
    let (mut editor, capabilities) = Editor::start_with(json!({}));
    editor.open("a.lasm", "const k = [[😀\n\nb]] .. k;\nlet z = 1;");
    let types = &capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let decoded = |tokens: Value| -> Vec<Value> {
        let named = |token: &[Value]| {
            json!([token[0], token[1], token[2], types[token[3].as_u64().unwrap() as usize], token[4]])
        };
        tokens["data"].as_array().unwrap().chunks(5).map(named).collect()
    };
    let expected = json!([
        [0, 0, 5, "keyword", 0],
        [0, 6, 1, "variable", 3],
        [0, 4, 4, "string", 0],
        [2, 0, 3, "string", 0],
        [0, 7, 1, "variable", 2]
    ]);
    assert_eq!(json!(decoded(editor.ask_at("semanticTokens/full", "a.lasm", 0, 0))[..5]), expected);

    let params = json!({ "textDocument": { "uri": editor.uri("a.lasm") }, "range": range(3, 0, 3) });
    assert_eq!(decoded(editor.ask("textDocument/semanticTokens/range", params)), [json!([3, 0, 3, "keyword", 0])]);
}

#[test]
fn formatting_edits_only_white_space() {
    let mut editor = Editor::start();
    editor.open("a.lasm", "let é='😀' ;let b = 1;\r\n");
    let edits = editor.ask_at("formatting", "a.lasm", 0, 0);
    assert_eq!(column(&edits, "range"), json!([range(0, 5, 5), range(0, 6, 6), range(0, 10, 11), range(0, 12, 12)]));
    assert_eq!(column(&edits, "newText"), json!([" ", " ", "", "\r\n"]));

    editor.change("a.lasm", json!([{ "text": "let  a = ;" }]));
    assert_eq!(editor.ask_at("formatting", "a.lasm", 0, 0), Value::Null);
}
