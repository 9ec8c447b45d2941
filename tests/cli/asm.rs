//! `lasm asm` and `lasm dis` on LASM.

use crate::archives::{unzip, zip};
use crate::support::{Scratch, assert_has};

const HELLO: &str = "-- é\nfunction main()\n    LOADK R0, \"hé\";\n    RETURN R0, 1;\nend\n";

/// A program that returns what its `extern` returns.
const CALLER: &str = "extern P_value;\nfunction main()\n NEWCLOSURE R0, P_value;\n CALL R0, 0, 1;\n RETURN R0, 1;\nend";

#[test]
fn text_goes_to_standard_output_and_comes_back_as_the_same_chunk() {
    let scratch = Scratch::with(&[("a.lasm", HELLO)]);
    scratch.lasm("asm a.lasm").quiet();
    let text = scratch.lasm("dis a.luauc").text();
    assert_has(&text, &["LOADK R0, \"hé\";"]);
    assert_eq!(scratch.pipe("asm -", text).bytes(), scratch.read("a.luauc"));
    assert_eq!(scratch.files(""), ["a.lasm", "a.luauc"]);
}

#[test]
fn dis_compiles_luau_source_even_if_it_starts_like_a_version() {
    let scratch = Scratch::with(&[]);
    for source in ["\treturn 1 + 2", "\nreturn 1 + 2", "\r\nreturn 1 + 2"] {
        assert_has(&scratch.pipe("dis -", source).text(), &["LOADN R0, 3;"]);
    }
    assert_has(&scratch.pipe("dis -O0 -", "return 1 + 2").text(), &["ADD "]);
}

#[test]
fn folders_and_archives_go_there_and_back_with_their_other_files() {
    let scratch = Scratch::with(&[("src/a.luau", "return 1"), ("src/sub/b.luau", "return 2")]);
    for line in ["compile src", "dis src -o text", "asm text -o again"] {
        scratch.lasm(line).quiet();
    }
    assert_eq!(scratch.files("text"), ["a.lasm", "sub/b.lasm"]);
    assert_eq!(scratch.read("again/sub/b.luauc"), scratch.read("src/sub/b.luauc"));

    let (chunk, large) = (scratch.read("src/a.luauc"), vec![7; 5 << 20]);
    let archive = zip(&[("notes.txt", b"notes"), ("a.luauc", &chunk), ("data/large.bin", &large)]);
    scratch.pipe("dis - -o text.zip", &archive).quiet();
    scratch.lasm("asm text.zip -o again.zip").quiet();
    assert!(unzip(&scratch.read("again.zip")) == unzip(&archive));
}

#[test]
fn all_mistakes_come_in_one_run_and_the_old_output_stays() {
    let source =
        "macro load!(to: register)\n    LAODN to, 1;\nend\nfunction main()\n    load! R0;\n    JUMP nowhere;\nend";
    let scratch = Scratch::with(&[("a.lasm", source), ("a.luauc", "old")]);
    let parts = ["a.lasm:2:5", "2 |     LAODN to, 1;", "`LOADN`", "a.lasm:5:5", "a.lasm:6:10"];
    scratch.lasm("asm a.lasm").fails(&parts);
    assert_eq!(scratch.read("a.luauc"), b"old");
}

#[test]
fn the_version_and_top_level_names_can_be_set() {
    let source = "let N = 1; let ON = false;\nfunction main() LOADK R0, N; LOADK R1, ON; RETURN R0, 2; end";
    let scratch = Scratch::with(&[("a.lasm", source)]);
    scratch.lasm("asm a.lasm --target-version 2 -D N=6*7 -DON").quiet();
    assert_eq!((scratch.read("a.luauc")[0], scratch.lasm("run --print a.luauc").text().as_str()), (2, "42\ttrue\n"));
    assert_eq!(scratch.lasm("run --print a.lasm -D N='a=b'").text(), "a=b\tfalse\n");
    scratch.lasm("asm a.lasm -D N=1+").fails(&["N=1+"]);
}

#[test]
fn an_include_is_found_from_the_including_file_and_read_once() {
    let scratch = Scratch::with(&[
        (
            "app/a.lasm",
            "@![include('lib/b.lasm')]\n@![include('../app/lib/c.lasm')]\nfunction main() LOADN R0, B; RETURN R0, 1; end",
        ),
        ("app/lib/b.lasm", "@![include('c.lasm')]\nlet B = C + 1;"),
        ("app/lib/c.lasm", "let C = 41;"),
        ("lost.lasm", "@![include('none.lasm')]\n@![include('app')]"),
    ]);
    assert_eq!(scratch.lasm("run --print app/a.lasm").text(), "42\n");
    scratch.lasm("asm lost.lasm").fails(&["lost.lasm:1:", "none.lasm", "not a regular file"]);
}

#[test]
fn an_extern_is_supplied_by_lasm_luau_or_a_chunk_of_any_version() {
    let scratch = Scratch::with(&[
        ("a.lasm", CALLER),
        ("lib.lasm", "function P_value() LOADN R0, 7; RETURN R0, 1; end"),
        ("P_value.luau", "for _, v in { 7 } do return v end"),
    ]);
    scratch.lasm("compile P_value.luau --target-version 1 -o old.luauc").quiet();
    for link in ["lib.lasm", "P_value=lib.lasm", "P_value=P_value.luau", "P_value.luau", "P_value=old.luauc"] {
        scratch.lasm(&format!("asm a.lasm --link {link}")).quiet();
        assert_eq!(scratch.lasm("run --print a.luauc").text(), "7\n");
    }
    scratch.lasm("asm a.lasm").fails(&["P_value"]);
    scratch.lasm("asm a.lasm --link none.lasm").fails(&["none.lasm", "cannot read"]);
    scratch.lasm("asm a.lasm --link lib.lasm -o lib.lasm").fails(&["it is an input"]);
}

#[test]
fn verifying_can_be_turned_off_and_warnings_can_be_denied() {
    let scratch = Scratch::with(&[
        ("unsound.lasm", "function main() LOADN R0, 1; end"),
        ("slip.lasm", "function main() unused: RETURN R0, 0; end"),
    ]);
    scratch.lasm("asm unsound.lasm").fails(&["unsound.lasm:1:"]);
    scratch.lasm("asm unsound.lasm --no-verify").quiet();
    scratch.lasm("asm slip.lasm --deny-warnings").fails(&["unused-label"]);
    let done = scratch.lasm("asm slip.lasm");
    assert!(done.status == 0 && done.stderr.starts_with("warning[unused-label]"), "{done:?}");
}
