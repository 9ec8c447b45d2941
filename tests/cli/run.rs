//! `lasm run`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Scratch, assert_has};

fn program(source: &str) -> Scratch {
    Scratch::with(&[("a.luau", source)])
}

#[test]
fn a_program_gets_its_arguments_and_may_show_its_results() {
    let scratch = program("print(select('#', ...), ...) return 1, nil, 'x'");
    assert_eq!(scratch.lasm("run a.luau").text(), "0\n");
    assert_eq!(scratch.lasm("run a.luau --print one -- --two").text(), "2\tone\t--two\n1\tnil\tx\n");
}

#[test]
fn a_chunk_or_source_may_come_through_a_pipe() {
    let scratch = program("\tprint('piped')");
    let chunk = scratch.lasm("compile a.luau -o -").bytes();
    for input in [chunk, scratch.read("a.luau"), b"#!/usr/bin/env lasm\nprint('piped')".to_vec()] {
        assert_eq!(scratch.pipe("run -", input).text(), "piped\n");
    }
}

#[test]
fn every_version_runs() {
    let scratch = program("for k, v in { 'x' } do print(k, v, pcall(tostring, 1 - k)) end");
    for version in 1..=14 {
        scratch.lasm(&format!("compile a.luau --target-version {version}")).quiet();
        assert_eq!(scratch.read("a.luauc")[0], version);
        assert_eq!(scratch.lasm("run a.luauc").text(), "1\tx\ttrue\t0\n");
    }
}

#[test]
fn an_error_has_its_place_and_a_traceback() {
    let done = program("print('before')\nlocal function f(x)\n  return x.y\nend\nf()").lasm("run a.luau");
    let done = done.fails(&["a.luau:3: attempt to index nil", "a.luau:3 in function f\n", "a.luau:5\n"]);
    assert_eq!(done.stdout, b"before\n");
}

#[test]
fn an_error_may_be_any_value() {
    program("error(setmetatable({}, { __tostring = function() return 'mine' end }))")
        .lasm("run a.luau")
        .fails(&["mine"]);
    program("error(setmetatable({}, { __tostring = error }))").lasm("run a.luau").fails(&["cannot be shown"]);
    program("error('\\27[2J')").lasm("run a.luau").fails(&["␛[2J"]);
}

#[test]
fn a_deep_traceback_is_cut() {
    let done =
        program("local function f() return 1 + f() end f()").lasm("run a.luau").fails(&["stack overflow", "..."]);
    assert!(done.stderr.lines().count() < 40);
}

#[test]
fn globals_are_writable_and_libraries_only_without_the_sandbox() {
    let scratch = program("x = 1 print(x) math.tau = 6 print(math.tau)");
    assert_eq!(scratch.lasm("run a.luau").fails(&["readonly"]).stdout, b"1\n");
    assert_eq!(scratch.lasm("run a.luau --no-sandbox").text(), "1\n6\n");
}

#[test]
fn the_time_limit_cannot_be_caught() {
    let scratch = program("print('kept') while true do pcall(function() while true do end end) end");
    for flags in ["", "--native"] {
        let done = scratch.lasm(&format!("run a.luau --timeout 0.1 {flags}")).fails(&["timed out", "a.luau:1"]);
        assert_eq!(done.stdout, b"kept\n");
    }
    assert_eq!(scratch.lasm("run a.luau --timeout 0").status, 2);
}

#[test]
fn the_memory_limit_counts_what_is_alive() {
    let hoard = program("local t = {} while true do table.insert(t, string.rep('x', 1000) .. #t) end");
    hoard.lasm("run a.luau --max-memory 8").fails(&["limit of 8 MiB"]);
    let churn =
        program("local kept = buffer.create(6e6) for i = 1, 300 do buffer.create(1e5) end print(buffer.len(kept))");
    assert_eq!(churn.lasm("run a.luau --max-memory 8").text(), "6000000\n");
}

#[test]
fn the_vm_is_a_release_build_without_assertions() {
    let scratch = Scratch::with(&[("a.lasm", "@[allow('unwritten-register')] function main() RETURN R0, 1; end")]);
    scratch.lasm("run a.lasm --native").quiet();
}

#[test]
fn native_code_gives_the_same_result() {
    let scratch = program("local sum = 0 for i = 1, 1000 do sum += math.sqrt(i * i) end print(sum)");
    assert_eq!(scratch.lasm("run a.luau --native").text(), "500500\n");
}

#[test]
fn output_arrives_while_the_program_runs_and_a_closed_pipe_ends_it() {
    let scratch =
        program("print('first') while true do local t = os.clock() + 0.01 while os.clock() < t do end print() end");
    let mut child = scratch.command(["run", "a.luau"]).stdout(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "first");
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn modules_are_found_from_the_requiring_file_and_loaded_once() {
    let scratch = Scratch::with(&[
        ("app/main.luau", "print(require('./lib/a') == require('../app/lib/b.lua'), require('./c'), require('./lib'))"),
        ("app/lib/a.luau", "return require('./b')"),
        ("app/lib/b.lua", "print('loading b') leaked = true return {}"),
        ("app/lib/init.luau", "return leaked"),
        ("c.luau", "return 'compiled'"),
    ]);
    scratch.lasm("compile c.luau --target-version 1 -o app/c.luauc").quiet();
    assert_eq!(scratch.lasm("run app/main.luau").text(), "loading b\ntrue\tcompiled\tnil\n");
}

#[test]
fn a_module_that_cannot_be_loaded_is_an_error_that_says_why() {
    let scratch = Scratch::with(&[
        ("a.luau", "require(...)"),
        ("b.luau", "return require('./c')"),
        ("c.luau", "return require('./b')"),
        ("wrong.luau", "\nlocal = 1"),
        ("raises.luau", "\n\nerror('inside')"),
        ("cut.luauc", "\x06\x03"),
        ("twice.luau", "print(select(2, pcall(require, './raises')), select(2, pcall(require, './raises')))"),
    ]);
    scratch.lasm("run a.luau ./b").fails(&["cycle: b.luau -> c.luau -> b.luau"]);
    scratch.lasm("run a.luau ./a").fails(&["cycle: a.luau -> a.luau"]);
    scratch.lasm("run a.luau ./none").fails(&["a.luau:1: cannot find module `./none`"]);
    scratch.lasm("run a.luau ./wrong").fails(&["wrong.luau:2:7"]);
    scratch.lasm("run a.luau ./raises").fails(&["raises.luau:3: inside", "in function require", "a.luau:1"]);
    scratch.lasm("run a.luau ./cut").fails(&["cut.luauc", "cut off"]);
    assert_has(&scratch.lasm("run twice.luau").text(), &["inside\traises.luau:3: inside"]);
}

#[test]
fn an_error_names_the_lasm_file_that_the_function_came_from() {
    let scratch = Scratch::with(&[
        (
            "a.lasm",
            "@![include('lib.lasm')]\nfunction main()\n NEWCLOSURE R0, P_f;\n CALL R0, 0, 0;\n RETURN R0, 0;\nend",
        ),
        ("lib.lasm", "function P_f()\n LOADNIL R0;\n\n\n MINUS R0, R0;\n RETURN R0, 0;\nend"),
    ]);
    scratch.lasm("run a.lasm").fails(&["error: lib.lasm:5: attempt to", "lib.lasm:5 in function f", "a.lasm:4"]);
}

#[test]
fn luau_and_lasm_require_each_other() {
    let module = "function main() GETIMPORT R0, _G.require; LOADK R1, './c'; CALL R0, 1, 1; RETURN R0, 1; end";
    let scratch = Scratch::with(&[("a.luau", "print(require('./b'))"), ("b.lasm", module), ("c.luau", "return 'c'")]);
    assert_eq!(scratch.lasm("run a.luau").text(), "c\n");
    scratch.write("b.lasm", "function main()\n LOADN R0, 1;\nend");
    scratch.lasm("run a.luau").fails(&["cannot load module b.lasm", "b.lasm:2:"]);
}

#[test]
fn fast_calls_are_taken_and_globals_can_still_be_set() {
    let source = "@[allow('fastcall-mismatch')] function main() LOADN R1, -3; SETGLOBAL R1, 'x'; GETGLOBAL R1, 'x';
        FASTCALL1 _G.math.abs, R1; GETIMPORT R0, _G.type; CALL R0, 1, 1; RETURN R0, 1; end";
    let scratch = Scratch::with(&[("a.lasm", source)]);
    assert_eq!(scratch.lasm("run --print a.lasm").text(), "3\n");
    assert_eq!(scratch.lasm("run --print --no-sandbox a.lasm").text(), "number\n");
}

#[test]
fn integers_and_classes_work() {
    let source = "@![allow('experimental-class')]
        function P_get(self) GETTABLEKS R1, self, 'x'; RETURN R1, 1; end
        function main()
            LOADK R0, class('Box', {'x'}, {'get'}); NEWCLOSURE R1, P_get; NEWCLASSMEMBER R0, R1, 'get';
            DUPTABLE R1, {x = 5i}; CALL R0, 1, 1; NAMECALL R0, R0, 'get'; CALL R0, 1, 1;
            GETIMPORT R1, _G.integer.neg; MOVE R2, R0; CALL R1, 1, 1; RETURN R0, 2;
        end";
    assert_eq!(Scratch::with(&[("a.lasm", source)]).lasm("run --print a.lasm").text(), "5\t-5\n");
}

#[test]
fn the_time_limit_ends_a_loop_that_the_vm_cannot_interrupt() {
    let source = "function main() GETIMPORT R0, _G.print; LOADK R1, 'kept'; CALL R0, 1, 0; L0: JUMP L0; end";
    let done = Scratch::with(&[("a.lasm", source)]).lasm("run a.lasm --timeout 0.1").fails(&["timed out"]);
    assert_eq!(done.stdout, b"kept\n");
}

#[test]
fn a_crash_of_the_vm_is_a_message() {
    let source = "function main() GETIMPORT R0, _G.print; LOADK R1, 'kept'; CALL R0, 1, 0; WORD 255; end";
    let done = Scratch::with(&[("a.lasm", source)]).lasm("run a.lasm --no-verify").fails(&["crashed the Luau VM"]);
    assert_eq!(done.stdout, b"kept\n");
}
