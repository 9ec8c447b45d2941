//! `lasm run --trace`.

use crate::support::{Scratch, assert_has};

const CALLS: &str = "\
local function twice(x)
    return x * 2
end
print(twice(twice(5)))";

/// The trace of `source` with single spaces, and what the program printed.
fn trace(source: &str, flags: &str) -> (String, String) {
    let done = Scratch::with(&[("a.luau", source)]).lasm(&format!("run a.luau {flags}"));
    assert_eq!(done.status, 0, "{}", done.stderr);
    let lines = done.stderr.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n");
    (lines.collect(), String::from_utf8(done.stdout).unwrap())
}

#[test]
fn each_instruction_has_its_line_its_depth_and_its_results() {
    let expected = "\
a.luau:1 DUPCLOSURE R0, P_twice; -- R0 = function twice
a.luau:4 GETIMPORT R1, _G.print; -- R1 = function print
a.luau:4 MOVE R2, R0; -- R2 = function twice
a.luau:4 MOVE R3, R0; -- R3 = function twice
a.luau:4 LOADN R4, 5; -- R4 = 5
a.luau:4 CALL R3, 1, ...;
a.luau:2 | MULK R1, R0, 2; -- R1 = 10
a.luau:2 | RETURN R1, 1;
a.luau:4 -- R3 = 10
a.luau:4 CALL R2, ..., ...;
a.luau:2 | MULK R1, R0, 2; -- R1 = 20
a.luau:2 | RETURN R1, 1;
a.luau:4 -- R2 = 20
a.luau:4 CALL R1, ..., 0;
a.luau:4 RETURN R0, 0;
";
    assert_eq!(trace(CALLS, "--trace"), (expected.to_owned(), "20\n".to_owned()));
}

#[test]
fn a_trace_can_be_narrowed_and_capped_while_the_program_goes_on() {
    for name in ["twice", "P_twice"] {
        let (text, _) = trace(CALLS, &format!("--trace --trace-function {name}"));
        assert!(text.lines().count() == 4 && text.lines().all(|line| line.starts_with("a.luau:2 |")), "{text}");
    }
    assert_has(&trace(CALLS, "--trace-function twise").0, &["no function `twise`", "`twice`"]);
    let (text, printed) = trace(CALLS, "--trace --trace-limit 2");
    assert_eq!((text.lines().count(), printed.as_str()), (3, "20\n"));
    assert_has(&text, &["R1 = function print\nthe trace ends here"]);
}

#[test]
fn loops_fast_calls_and_tables_show_what_they_wrote() {
    let (text, _) = trace("local t = { -1.5 } for k, v in t do t = { math.abs(v) } end for i = 1, 2 do end", "--trace");
    let parts = ["R0 = table #1", "= table #2", "-- R4 = 1, R5 = -1.5", "_G.math.abs, R5; -- R7 = 1.5", "-- R3 = 2"];
    assert_has(&text, &parts);
}

#[test]
fn coroutines_modules_and_caught_errors_keep_their_frames_apart() {
    let source = "local next = coroutine.wrap(function()\nreturn coroutine.yield(1)\nend)\nlocal a = next()
        local ok = pcall(function() return -require('./b') end)\nlocal b = next('in')";
    let scratch =
        Scratch::with(&[("a.luau", source), ("b.lasm", "function main()\nLOADB R0, true;\nRETURN R0, 1; end")]);
    let done = scratch.lasm("run --trace a.luau");
    let text = done.stderr.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    let parts =
        ["a.luau:4 -- R1 = 1\n", "b.lasm:2 | | | | LOADB", "a.luau:5 -- R2 = false\n", "a.luau:2 | -- R0 = \"in\""];
    assert_has(&text, &parts);
}

#[test]
fn strings_stay_text_and_long_ones_are_cut() {
    let (text, _) = trace("local s = string.rep('\\27[2J\\n\\255é', 99)", "--trace");
    assert!(!text.contains('\x1B') && text.contains("= \"\\u{1b}[2J\\n\\xffé") && text.contains("\"...\n"), "{text}");
}

#[test]
fn the_instruction_that_fails_is_the_last_one_shown() {
    let done = Scratch::with(&[("a.luau", "local x = ...\nreturn -x")]).lasm("run --trace a.luau");
    done.fails(&["MINUS R1, R0;\nerror: a.luau:2:"]);
}
