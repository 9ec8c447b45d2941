//! `lasm check` and `lasm explain`, and verification in the other commands.

use lasm_luau::Rule;
use serde_json::Value;

use crate::support::{Scratch, assert_has};

const MANUAL: &str = include_str!("../../docs/luau/diagnostics.md");
const ASSEMBLER_CODES: [&str; 4] = ["const-as-number", "number-as-register", "unpinned-index", "unused-label"];

const UNSOUND: &str = "\
macro fill!(list: register)
    SETLIST list, list, 1;
end
function main()
    LOADN R0, 5;
    fill! R0;
    RETURN R0, 0;
end";
const DOUBTFUL: &str = "function main()\n    RETURN R0, 1;\nend";

fn scratch() -> Scratch {
    let scratch = Scratch::with(&[("unsound.lasm", UNSOUND), ("doubtful.lasm", DOUBTFUL)]);
    scratch.lasm("asm --no-verify unsound.lasm doubtful.lasm").quiet();
    scratch
}

fn objects(stdout: &[u8]) -> Vec<Value> {
    serde_json::Deserializer::from_slice(stdout).into_iter().map(Result::unwrap).collect()
}

#[test]
fn every_code_has_a_page_whose_examples_are_wrong_and_right() {
    let pages: Vec<_> = MANUAL.split("\n## ").skip(1).map(|page| page.split_once("\n\n").unwrap()).collect();
    let mut codes: Vec<_> = Rule::ALL.iter().map(|rule| rule.code()).chain(ASSEMBLER_CODES).collect();
    codes.sort_unstable();
    assert_eq!(pages.iter().map(|(code, _)| *code).collect::<Vec<_>>(), codes);

    let scratch = Scratch::with(&[]);
    for (code, page) in pages {
        let examples: Vec<_> = page.split("```lasm\n").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect();
        let [wrong, right] = examples[..] else { panic!("{code} needs two examples") };
        let found = objects(&scratch.pipe("check --message-format json -", wrong).stdout);
        assert_eq!(found.iter().map(|object| &object["code"]).collect::<Vec<_>>(), [code]);
        assert!(page.to_lowercase().starts_with(found[0]["severity"].as_str().unwrap()), "{code}");
        scratch.pipe("check -", right).quiet();
    }
}

#[test]
fn explain_prints_pages() {
    let scratch = Scratch::with(&[]);
    let page = scratch.lasm("explain Missing-Return").text();
    assert_has(&page, &["missing-return\n\nError: execution can run off", "Wrong:\n\n    function main()\n", "Right:"]);
    assert!(!page.contains("```") && !page.contains("missing-string"));
    assert_has(&scratch.lasm("explain").text(), &["\nunused-label  ", "  Warning: nothing refers to a label.\n"]);
    scratch.lasm("explain missing-retrun").fails(&["no page on `missing-retrun`", "did you mean `missing-return`?"]);
}

#[test]
fn a_finding_in_source_has_its_line_and_macro_calls() {
    let parts = ["error[not-a-table]", "unsound.lasm:2:5", "unsound.lasm:6:5", "unsound.lasm:5:5", "help: "];
    scratch().lasm("check unsound.lasm").fails(&parts);
}

#[test]
fn a_finding_in_a_chunk_has_its_function_and_instruction() {
    let scratch = scratch();
    scratch.lasm("check unsound.luauc").fails(&["function 0 (`main`)", "word 1: SETLIST R0, R0, 1;", "word 0: LOADN"]);

    let done = scratch.lasm("check --message-format json unsound.luauc");
    let [found] = &objects(&done.stdout)[..] else { panic!("{done:?}") };
    assert_eq!((done.status, done.stderr.as_str()), (1, ""));
    assert_eq!([&found["code"], &found["source"]], ["not-a-table", "SETLIST R0, R0, 1;"]);
    assert_eq!([&found["function_index"], &found["pc"], &found["notes"][0]["pc"]], [0, 1, 0]);
    let offset = found["offset"].as_u64().unwrap() as usize;
    assert_eq!(scratch.read("unsound.luauc")[offset], lasm_luau::Opcode::SetList.number());
}

#[test]
fn every_command_that_uses_bytecode_verifies_it() {
    let scratch = scratch();
    scratch.write("user.luau", "require('./unsound.luauc')");
    scratch.write("user.lasm", "extern unsound;\nfunction main()\n    DUPCLOSURE R0, unsound;\n    RETURN R0, 1;\nend");
    for line in [
        "asm unsound.lasm -o out",
        "asm user.lasm --link unsound=unsound.luauc -o out",
        "convert unsound.luauc --target-version 9 -o out",
        "run unsound.lasm",
        "run unsound.luauc",
        "run user.luau",
    ] {
        scratch.lasm(line).fails(&["not-a-table", "SETLIST"]);
        assert!(!scratch.path("out").exists(), "{line}");
    }
    scratch.lasm("convert --no-verify unsound.luauc --target-version 9 -o out.luauc").quiet();
    assert_eq!(scratch.read("out.luauc")[0], 9);
}

#[test]
fn warnings_fail_only_when_denied() {
    let scratch = scratch();
    for line in [
        "check doubtful.lasm",
        "check doubtful.luauc",
        "run doubtful.lasm",
        "run doubtful.luauc",
        "asm doubtful.lasm -o out.luauc",
        "convert doubtful.luauc --target-version 9 -o out.luauc",
    ] {
        let _ = std::fs::remove_file(scratch.path("out.luauc"));
        scratch.lasm(&format!("{line} --deny-warnings")).fails(&["error[unwritten-register]"]);
        assert!(!scratch.path("out.luauc").exists(), "{line}");
        let done = scratch.lasm(line);
        assert_eq!(done.status, 0, "{line}");
        let is_shown = line.starts_with("check") || line.contains(".lasm");
        assert_eq!(done.stderr.contains("warning[unwritten-register]"), is_shown, "{line}");
    }
}

#[test]
fn dead_code_from_a_compiler_draws_no_warning() {
    let scratch = Scratch::with(&[("a.luau", "while true do wait() end\nerror('unreachable')")]);
    scratch.lasm("compile a.luau").quiet();
    scratch.lasm("dis a.luauc -o a.lasm").quiet();
    scratch.lasm("check a.luau a.luauc a.lasm").quiet();
}

#[test]
fn the_example_of_allowing_a_warning_is_quiet() {
    let (_, rest) = include_str!("../../docs/luau/verifier.md").split_once("-- forever.lasm\n").unwrap();
    let (example, scratch) = (rest.split_once("```").unwrap().0, Scratch::with(&[]));
    scratch.pipe("check -", example).quiet();
    assert_has(&scratch.pipe("check -", example.split_once('\n').unwrap().1).stderr, &["uninterruptible-loop"]);
}
