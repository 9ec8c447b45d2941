//! The `reggie` program, and Reggie assembly under `lasm`.

use std::process::{Command, Stdio};

use crate::support::{Done, Scratch, assert_has};

const SPIN: &str = "label again\njmp again\n";

fn command(scratch: &Scratch, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_reggie"));
    command.args(arguments).current_dir(scratch.path("")).env_remove("LUA_INIT").env_remove("LUA_PATH");
    command
}

fn reggie(scratch: &Scratch, arguments: &[&str], stdin: &str) -> Done {
    Done::of(&mut command(scratch, arguments), stdin.as_bytes())
}

#[test]
fn options_act_in_order_and_end_at_the_script() {
    let scratch = Scratch::with(&[("main.lua", "print(x, arg[-1], arg[0], ...)"), ("lib/twice.lua", "x = x * 2")]);
    let mut command = command(&scratch, &["-ex = x + 1", "-l", "twice", "--no-jit", "main.lua", "-v"]);
    command.env("LUA_INIT", "x = 2").env("LUA_PATH", "lib/?.lua");
    assert_eq!(Done::of(&mut command, b"").text(), "6\t--no-jit\tmain.lua\t-v\n");
}

#[test]
fn failures_have_lua_s_messages_and_status() {
    let scratch = Scratch::with(&[("bad.lua", "local t\nt.x = 1")]);
    let traceback =
        "bad.lua:2: attempt to index local 't' (a nil value)\nstack traceback:\n\tbad.lua:2: in main chunk\n\t[C]: ?\n";
    reggie(&scratch, &["bad.lua"], "").fails(&[traceback]);
    reggie(&scratch, &["absent.lua"], "").fails(&["cannot open absent.lua"]);
    reggie(&scratch, &["-e", "error {}"], "").fails(&["(error object is not a string)"]);
    reggie(&scratch, &["-x"], "").fails(&["usage: ", "unknown option '-x'"]);
    let done = reggie(&scratch, &["-e", "io.write 'unflushed' os.exit(7)"], "");
    assert_eq!((done.status, &done.stdout[..]), (7, &b"unflushed"[..]));
}

#[test]
fn the_jit_is_on_unless_refused_and_reports_when_asked() {
    let scratch = Scratch::with(&[("hot.lua", "for _ = 1, 1e5 do end"), ("cold.lua", "local x = 1")]);
    let report = |arguments: &[&str]| reggie(&scratch, arguments, "").stderr;
    assert_has(&report(&["--jit-report", "hot.lua"]), &["jit: compiled loop at hot.lua:1: "]);
    assert_has(&report(&["--jit-report", "--jit-threshold=0", "cold.lua"]), &["compiled main chunk of cold.lua"]);
    assert_eq!(report(&["--jit-report", "cold.lua"]), "");
    assert_eq!(report(&["--jit-report", "--no-jit", "hot.lua"]), "");
    assert_eq!(report(&["hot.lua"]), "");
    reggie(&scratch, &["--jit-threshold=soon"], "").fails(&["'--jit-threshold' needs a whole number"]);
}

#[test]
fn the_prompt_reads_whole_statements_and_outlives_errors() {
    let done = reggie(&Scratch::with(&[]), &["-i"], "x = 1 +\n2\nerror 'e'\n= x, nil\n");
    assert_eq!((done.status, &done.stdout[..]), (0, &b"> >> > > 3\tnil\n> \n"[..]));
    assert_has(&done.stderr, &["Lua 5.1", "\nstdin:1: e\n"]);
}

#[test]
fn a_closed_pipe_ends_the_program() {
    let scratch = Scratch::with(&[]);
    let mut child =
        command(&scratch, &["-e", "for i = 1, 1e7 do print(i) end os.exit(9)"]).stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_listing_is_typed_and_runs() {
    let source = "local function half(x) return x / 2 end\nlocal t = {}\nfor i = 1, 3 do t[i] = half(i + 0.5) end\n\
        local s = 'sum '\nprint(s .. t[1] + t[3], arg[1], ...)";
    let scratch = Scratch::with(&[("typed.lua", source)]);
    let listing = reggie(&scratch, &["--list", "typed.lua"], "").text();
    assert_has(&listing, &["typed_call (F) -> (F)", "F_div_", "for_loop_LI", "str_LT", "str_LS"]);
    scratch.write("typed.rasm", listing);
    scratch.lasm("check typed.rasm").quiet();
    assert_eq!(scratch.lasm("run typed.rasm one").text(), "sum 2.5\tone\tone\n");
}

#[test]
fn assembly_is_checked_and_limited() {
    let grow = "const_S \"x\"\nlabel again\nstr_LS0\nS_concat_L0\njmp again\n";
    let scratch = Scratch::with(&[
        ("bad.rasm", "lda_LF0\nret\n"),
        ("spin.rasm", SPIN),
        ("grow.rasm", grow),
        ("echo.rasm", "ret"),
    ]);
    scratch.lasm("check bad.rasm").fails(&["bad.rasm:1:1", "LF0 may have no value here"]);
    scratch.lasm("run bad.rasm").fails(&["LF0 may have no value here"]);
    scratch.lasm("run spin.rasm --timeout 0.05").fails(&["timed out"]);
    scratch.lasm("run grow.rasm --max-memory 4").fails(&["limit of 4 MiB"]);
    assert_eq!(scratch.lasm("run echo.rasm --print a b").text(), "a\tb\n");
}

#[test]
fn the_examples_run() {
    let page = include_str!("../../docs/reggie/assembly.md");
    let scratch = Scratch::with(&[
        ("square.rasm", page.split("```rasm").nth(1).unwrap().split("```").next().unwrap()),
        ("fibonacci.rasm", include_str!("../../examples/reggie/fibonacci.rasm")),
        ("words.lua", include_str!("../../examples/reggie/words.lua")),
    ]);
    assert_eq!(scratch.lasm("run square.rasm").text(), "144\n");
    assert_eq!(scratch.lasm("run fibonacci.rasm").text(), "75025\n");
    assert_eq!(reggie(&scratch, &["words.lua", "2"], "To be, or not\nto be").text(), "   2 be\n   2 to\n");
}
