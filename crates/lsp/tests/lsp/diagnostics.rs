//! Diagnostics while typing, and the positions that they and the edits are in.

use serde_json::{Value, json};

use crate::support::{Editor, range};

fn messages(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic["message"].as_str().unwrap()).collect()
}

#[test]
fn the_assembler_and_then_the_verifier_speak_as_the_text_changes() {
    let mut editor = Editor::start();
    let found = editor.open("a.lasm", "function main()\nidle:\n    LAODN R0, 1;\nend\n");
    assert_eq!(
        (&found[0]["code"], &found[0]["severity"], &found[0]["tags"]),
        (&json!("unused-label"), &json!(2), &json!([1]))
    );
    assert_eq!((&found[1]["range"], &found[1]["severity"]), (&range(2, 4, 9), &json!(1)));
    assert!(messages(&found)[1].ends_with("\nhelp: did you mean `LOADN`?"));

    let found = editor
        .change("a.lasm", json!([{ "range": range(1, 0, 5), "text": "" }, { "range": range(2, 5, 7), "text": "OA" }]));
    assert_eq!((found.len(), &found[0]["code"]), (1, &json!("missing-return")));
    assert_eq!(
        editor.change("a.lasm", json!([{ "range": range(3, 0, 0), "text": "RETURN R0, 1;\n" }])),
        [] as [Value; 0]
    );

    assert_eq!(editor.change("a.lasm", json!([{ "text": "?" }])).len(), 1);
    editor.tell("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("a.lasm") } }));
    assert!(editor.diagnostics("a.lasm").is_empty());
}

#[test]
fn positions_are_in_the_units_that_the_client_offers() {
    for (offered, agreed, column) in [
        (json!(null), "utf-16", 18),
        (json!(["utf-16", "utf-8"]), "utf-8", 23),
        (json!(["utf-32", "utf-16"]), "utf-32", 17),
        (json!(["ebcdic"]), "utf-16", 18),
    ] {
        let (mut editor, capabilities) = Editor::start_with(json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(capabilities["positionEncoding"], agreed);
        let found = editor.open("a.lasm", "let b = 1;\nlet a = 'é日😀' .. c;");
        assert_eq!(found[0]["range"], range(1, column, column + 1));
        assert!(editor.change("a.lasm", json!([{ "range": range(1, column, column + 1), "text": "b" }])).is_empty());
        assert_eq!(editor.ask_at("definition", "a.lasm", 1, column)["range"], range(0, 4, 5));
    }
}

#[test]
fn line_ends_and_a_byte_order_mark_move_nothing() {
    let mut editor = Editor::start();
    let found = editor.open("a.lasm", "\u{FEFF}let a = x;\r\n\rlet b = y;\r\n");
    assert_eq!([&found[0]["range"], &found[1]["range"]], [&range(0, 9, 10), &range(2, 8, 9)]);
    let edits = json!([{ "range": range(0, 9, 10), "text": "1" }, { "range": range(2, 8, 99), "text": "a;" }]);
    assert!(editor.change("a.lasm", edits).is_empty());
}

#[test]
fn a_library_needs_no_main_and_is_still_verified() {
    let mut editor = Editor::start();
    assert!(editor.open("empty.lasm", "").is_empty());
    assert!(editor.open("macros.lasm", "macro m!() NOP; end extern f;").is_empty());
    let found = editor.open("two.lasm", "function f() GETUPVAL R0, U0; RETURN R0, 1; end function g() NOP; end");
    assert_eq!((found.len(), &found[0]["code"]), (1, &json!("missing-return")));
}

#[test]
fn a_mistake_in_another_file_is_shown_where_it_comes_in() {
    let mut editor = Editor::start();
    editor.save("lib/outer.lasm", "@![include('../inner.lasm')]");
    editor.save("inner.lasm", "let a = nope;\nmacro m!(x) LOADN R0, x; end");
    let found = editor.open("a.lasm", "@![include('lib/outer.lasm')]\nfunction main()\n  m! 1e9;\nend");
    assert_eq!([&found[0]["range"], &found[1]["range"]], [&range(0, 11, 27), &range(2, 2, 3)]);
    assert!(messages(&found)[0].starts_with("inner.lasm:1:9: `nope` is not defined"), "{found:?}");
    assert_eq!(
        found[0]["relatedInformation"][0]["location"],
        json!({ "uri": editor.uri("inner.lasm"), "range": range(0, 8, 12) })
    );
}

#[test]
fn an_include_comes_from_its_buffer_while_that_is_open() {
    let mut editor = Editor::start();
    let found = editor.open("a.lasm", "@![include('b.lasm')] let OWN = 1; let x = SHARED;");
    assert!(messages(&found)[0].contains("cannot include"));

    assert!(editor.open("b.lasm", "let SHARED = OWN;").is_empty(), "it has the names of its includer");
    assert!(editor.diagnostics("a.lasm").is_empty());

    editor.save("b.lasm", "");
    editor.tell("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("b.lasm") } }));
    assert!(messages(&editor.diagnostics("a.lasm"))[0].contains("`SHARED` is not defined"));

    editor.save("b.lasm", "let SHARED = 2;");
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert!(editor.diagnostics("a.lasm").is_empty());
}

#[test]
fn settings_stand_for_the_options_of_the_assembler() {
    let mut editor = Editor::start();
    let configure = |editor: &mut Editor, settings: Value| {
        editor.tell("workspace/didChangeConfiguration", json!({ "settings": { "lasm": settings } }));
    };
    assert_eq!(editor.open("a.lasm", "function main() LOADN R0, N; IDIV R0, R0, R0; RETURN R0, 1; end").len(), 1);
    configure(&mut editor, json!({ "defines": { "N": 3 } }));
    assert!(editor.diagnostics("a.lasm").is_empty());
    configure(&mut editor, json!({ "defines": { "N": "1 + 2" }, "targetVersion": 3 }));
    assert!(messages(&editor.diagnostics("a.lasm"))[0].contains("the target is version 3"));
    configure(&mut editor, json!({ "targetVersion": "new" }));
    assert!(editor.shown_message().contains("`targetVersion` must be"));
}

#[test]
fn the_edits_of_one_change_apply_in_their_order() {
    let mut editor = Editor::start();
    editor.open("a.lasm", "let a = 1;\nlet b = 2;");
    let edits = [
        (range(1, 8, 9), "z"),
        (range(1, 8, 8), "y"),
        (range(0, 10, 10), "\n"),
        (range(2, 10, 10), "!"),
        (range(2, 10, 11), "w"),
    ];
    let found =
        editor.change("a.lasm", edits.iter().map(|(range, text)| json!({ "range": range, "text": text })).collect());
    assert_eq!((messages(&found), &found[0]["range"]), (vec!["`yzw` is not defined"], &range(2, 8, 11)));
}
