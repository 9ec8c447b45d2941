//! The rules for inputs and outputs that all commands share.

use std::fs;
use std::process::Stdio;

use crate::support::{Done, Scratch};

const GOOD: &str = "print('good')";
const BAD: &str = "local = 1";

/// The text of a program whose chunk is larger than a pipe holds.
fn large() -> String {
    format!("return '{}'", "x".repeat(1 << 20))
}

#[test]
fn a_binary_goes_beside_its_input_unless_out_says_otherwise() {
    let scratch = Scratch::with(&[("src/a.luau", GOOD)]);
    let chunk = scratch.lasm("compile src/a.luau -o -").bytes();
    for out in ["", "-o new/b.luauc", "--out=plain", "-o folder/", "-o new"] {
        scratch.lasm(&format!("compile src/a.luau {out}")).quiet();
    }
    let files = scratch.files("");
    assert_eq!(files, ["folder/a.luauc", "new/a.luauc", "new/b.luauc", "plain", "src/a.luau", "src/a.luauc"]);
    assert!(files.iter().all(|file| file == "src/a.luau" || scratch.read(file) == chunk));
    assert_eq!(scratch.pipe("compile -", GOOD).bytes(), chunk);
}

#[test]
fn a_folder_is_searched_and_its_layout_kept() {
    let files = [("in/a.luau", GOOD), ("in/dé jà/b.v2.LUA", GOOD), ("in/notes.txt", BAD), ("in/.git/c.lua", BAD)];
    let scratch = Scratch::with(&files);
    scratch.lasm("compile in -o out").quiet();
    assert_eq!(scratch.files("out"), ["a.luauc", "dé jà/b.v2.luauc"]);
    scratch.lasm("compile out").fails(&["no .luau file", "out"]);
}

#[test]
fn chunks_in_a_folder_are_known_by_content() {
    let scratch = Scratch::with(&[("a.luau", GOOD), ("in/junk.bin", "\x03\x01junk"), ("in/README", "text")]);
    scratch.lasm("compile a.luau -o in/a.bin").quiet();
    scratch.lasm("strip in -o out").quiet();
    assert_eq!(scratch.files("out"), ["a.luauc"]);
}

#[test]
fn an_output_folder_inside_the_input_is_not_searched() {
    let scratch = Scratch::with(&[("a.luau", GOOD)]);
    for line in ["compile a.luau", "strip . -o out", "strip . -o out"] {
        scratch.lasm(line).quiet();
    }
    assert_eq!(scratch.files("out"), ["a.luauc"]);
}

#[test]
fn a_second_run_on_a_folder_passes_over_the_outputs_of_the_first() {
    let scratch = Scratch::with(&[("a.luau", GOOD)]);
    scratch.lasm("compile a.luau -o old/a.luauc").quiet();
    scratch.lasm("compile a.luau -o small/a.luauc").quiet();
    for line in ["convert old --target-version 6", "strip small"].repeat(2) {
        scratch.lasm(line).quiet();
    }
    let files = ["a.luau", "old/a.luauc", "old/a.v6.luauc", "small/a.luauc", "small/a.stripped.luauc"];
    assert_eq!(scratch.files(""), files);
}

#[test]
fn one_bad_input_does_not_stop_the_others() {
    let scratch = Scratch::with(&[("a.luau", GOOD), ("b.luau", BAD), ("c.luau", GOOD), ("out/b.luauc", "old")]);
    scratch.lasm("compile a.luau b.luau none.luau c.luau -o out").fails(&["b.luau:1:7", "none.luau", "cannot read"]);
    assert_eq!(scratch.files("out"), ["a.luauc", "b.luauc", "c.luauc"]);
    assert_eq!(scratch.read("out/b.luauc"), b"old");
}

#[test]
fn many_inputs_give_their_outputs_and_messages_in_order() {
    let scratch = Scratch::with(&[]);
    let source = |n: usize| if n.is_multiple_of(5) { BAD.to_owned() } else { "print(1)".repeat(n * 37 % 200) };
    (100..200).for_each(|n| scratch.write(&format!("in/{n}.luau"), source(n)));
    let done = scratch.lasm("info --json in").fails(&[]);
    let numbers = |text: &str| text.split("in/").skip(1).map(|rest| rest[..3].parse().unwrap()).collect::<Vec<usize>>();
    assert_eq!(numbers(&done.stderr), (100..200).step_by(5).collect::<Vec<_>>());
    assert_eq!(numbers(str::from_utf8(&done.stdout).unwrap()), (100..200).filter(|n| n % 5 != 0).collect::<Vec<_>>());
}

#[test]
fn two_outputs_never_share_a_place() {
    let scratch = Scratch::with(&[("a/x.luau", GOOD), ("b/x.luau", "return"), ("one.luauc", "old")]);
    scratch.lasm("compile a b -o out").fails(&["also called out/x.luauc", "b/x.luau"]);
    assert_eq!(scratch.lasm("run out/x.luauc").text(), "good\n");
    scratch.lasm("compile a b -o one.luauc").fails(&["more than one output"]);
    assert_eq!(scratch.read("one.luauc"), b"old");
    scratch.lasm("compile a/x.luau a/x.luau").quiet();
}

#[test]
fn an_input_is_replaced_only_by_its_own_new_form_and_on_request() {
    let scratch = Scratch::with(&[("a.luau", GOOD)]);
    scratch.lasm("compile a.luau -o ./a.luau").fails(&["it is an input"]);
    assert_eq!(scratch.read("a.luau"), GOOD.as_bytes());
    scratch.lasm("compile a.luau").quiet();
    let chunk = scratch.read("a.luauc");
    scratch.lasm("dump a.luauc -o a.luauc").fails(&["it is an input"]);
    scratch.lasm("strip a.luauc").quiet();
    scratch.lasm("convert a.luauc --target-version 6").quiet();
    assert_eq!((scratch.read("a.luauc"), scratch.read("a.v6.luauc")[0]), (chunk, 6));
    scratch.lasm("strip a.luauc -o a.luauc").quiet();
    assert_eq!(scratch.read("a.luauc"), scratch.read("a.stripped.luauc"));
}

#[test]
fn no_output_replaces_a_file_that_is_included_linked_or_on_the_class_path() {
    let main = "@![include('x.inc')] function main() LOADN R0, X; RETURN R0, 1; end";
    let scratch = Scratch::with(&[("a.lasm", main), ("x.inc", "let X = 1;"), ("l.lasm", "let Y = 2;")]);
    for line in ["asm a.lasm -o x.inc", "graph a.lasm -o x.inc", "graph a.lasm --link l.lasm -o l.lasm"] {
        scratch.lasm(line).fails(&["it is an input"]);
    }
    let user = "extern f; function main() DUPCLOSURE R0, f; RETURN R0, 1; end";
    scratch.pipe("asm - --link f=a.lasm -o x.inc", user).fails(&["it is an input"]);
    assert_eq!([scratch.read("x.inc"), scratch.read("l.lasm")], [b"let X = 1;", b"let Y = 2;"]);

    scratch.pipe("asm - -o lib.jar", ".class A\n.super B\n").quiet();
    let library = scratch.read("lib.jar");
    scratch.pipe("asm - --classpath lib.jar -o lib.jar", ".class C\n.super A\n").fails(&["it is an input"]);
    assert_eq!(scratch.read("lib.jar"), library);
}

#[test]
fn an_archive_or_a_joined_file_that_lacks_an_input_replaces_no_old_one() {
    let scratch = Scratch::with(&[("in/a.luau", GOOD), ("in/b.luau", BAD)]);
    for out in ["all.zip", "all.lasm"] {
        scratch.lasm(&format!("dis in -o {out}")).fails(&["b.luau:1:7"]);
        assert!(scratch.read(out).windows(4).any(|window| window == b"good"));
        scratch.write(out, "old");
        scratch.lasm(&format!("dis in -o {out}")).fails(&["b.luau:1:7", "left as it was"]);
        assert_eq!(scratch.read(out), b"old");
    }
}

#[test]
fn a_file_of_the_wrong_kind_is_named() {
    let scratch = Scratch::with(&[("a.luau", GOOD)]);
    scratch.lasm("strip a.luau").fails(&["this is Luau source, but the command takes a Luau chunk"]);
    scratch.lasm("compile a.luau -o chunk.luau").quiet();
    scratch.lasm("compile chunk.luau").fails(&["this is a Luau chunk"]);
}

#[test]
fn bad_usage_has_status_2() {
    let scratch = Scratch::with(&[]);
    for line in
        ["", "frobnicate", "compile", "compile a -O3", "compile - -", "convert a", "convert a --target-version 15"]
    {
        let done = scratch.lasm(line);
        assert!(done.status == 2 && done.stdout.is_empty() && !done.stderr.is_empty(), "{line}: {done:?}");
    }
}

#[test]
fn a_reader_that_goes_away_is_no_failure() {
    let scratch = Scratch::with(&[("a.luau", &large())]);
    let mut command = scratch.command(["compile", "a.luau", "-o", "-"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn colour_is_for_terminals_and_obeys_no_color() {
    let scratch = Scratch::with(&[("a.luau", BAD)]);
    let is_coloured = |variables: &[&str]| {
        let mut command = scratch.command(["compile", "a.luau"]);
        Done::of(command.envs(variables.iter().map(|name| (name, "1"))), b"").stderr.contains('\x1B')
    };
    assert!(!is_coloured(&[]) && is_coloured(&["CLICOLOR_FORCE"]) && !is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn diagnostics_come_as_json_on_request() {
    let scratch = Scratch::with(&[("a.luau", "\nlocal = '\"\x07'"), ("b.luauc", "\x06\x03\x05")]);
    let done = scratch.lasm("info a.luau b.luauc --message-format json").fails(&[]);
    let lines: Vec<serde_json::Value> = done.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let (text, binary) = (&lines[0], lines.last().unwrap());
    assert!(text["file"] == "a.luau" && text["line"] == 2 && text["column"] == 7 && text["severity"] == "error");
    assert_eq!(text["source"], "local = '\"\x07'");
    assert!(binary["file"] == "b.luauc" && binary["offset"] == 3);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;
    use crate::support::assert_has;

    #[test]
    fn devices_and_pipes_are_written_as_they_are() {
        let scratch = Scratch::with(&[("in/a.luau", GOOD), ("in/b.luau", GOOD)]);
        let chunk = scratch.lasm("compile in/a.luau -o /dev/stdout").bytes();
        scratch.lasm("compile in -o /dev/null").quiet();
        assert_eq!(scratch.shell("mkfifo pipe; cat pipe & lasm compile in/a.luau -o pipe; wait").bytes(), chunk);
        scratch.shell("echo x >log; cat in/a.luau | lasm compile /dev/stdin -o /dev/fd/3 3>>log").quiet();
        assert_eq!(scratch.read("log"), [b"x\n", &chunk[..]].concat());
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let scratch = Scratch::with(&[("a.luau", &large()), ("a.luauc", "old"), ("a.zip", "old")]);
        for out in ["a.luauc", "a.zip"] {
            scratch.shell(&format!("ulimit -f 8; lasm compile a.luau -o {out}")).fails(&["cannot write", out]);
            assert_eq!(scratch.read(out), b"old");
        }
        assert_eq!(scratch.files(""), ["a.luau", "a.luauc", "a.zip"]);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_kill_in_the_middle_of_writing_leaves_the_old_file_and_nothing_else() {
        // After the first entry, the messages about the other files fill a pipe that nobody reads.
        let errors = format!("local = '{}'\n", "x".repeat(300)).repeat(100);
        let scratch = Scratch::with(&[("in/0.luau", &large()), ("a.zip", "old")]);
        (1..9).for_each(|index| scratch.write(&format!("in/{index}.luau"), &errors));
        let before = scratch.files("");
        let mut child = scratch.command(["compile", "in", "-o", "a.zip"]).stderr(Stdio::piped()).spawn().unwrap();
        std::io::Read::read_exact(child.stderr.as_mut().unwrap(), &mut [0]).unwrap();
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().code(), None);
        assert_eq!((scratch.files(""), scratch.read("a.zip")), (before, b"old".to_vec()));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_disk_is_an_error_for_every_command_that_prints() {
        let scratch = Scratch::with(&[("a.luau", GOOD), ("b.luau", "return"), ("a.lasm", "function main() end")]);
        scratch.lasm("compile a.luau").quiet();
        let on_a_chunk = ["dis", "run", "info", "dump", "graph", "diff b.luau", "strip -o -"];
        let others = ["fmt <a.lasm", "explain", "man", "completions bash"].map(str::to_owned);
        for line in on_a_chunk.map(|command| format!("{command} a.luauc")).iter().chain(&others) {
            scratch.shell(&format!("lasm {line} >/dev/full")).fails(&["cannot write standard output: no space left"]);
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn running_out_of_memory_is_an_error_that_leaves_the_old_file() {
        let source = format!("function main() {} end", "NOP;".repeat(8 << 20));
        let scratch = Scratch::with(&[("a.lasm", &source), ("a.luauc", "old")]);
        scratch.shell("ulimit -d 60000; lasm asm a.lasm").fails(&["memory"]);
        assert_eq!((scratch.files("").len(), scratch.read("a.luauc")), (2, b"old".to_vec()));
    }

    #[test]
    fn a_new_file_has_ordinary_permissions_and_an_old_one_keeps_its_own() {
        let scratch = Scratch::with(&[("a.luau", GOOD)]);
        let mode = || scratch.path("a.luauc").metadata().unwrap().permissions().mode() & 0o777;
        scratch.shell("umask 022; lasm compile a.luau").quiet();
        assert_eq!(mode(), 0o644);
        scratch.shell("umask 027; rm a.luauc; lasm compile a.luau -o a.luauc").quiet();
        assert_eq!(mode(), 0o640);
        scratch.shell("chmod 750 a.luauc; lasm compile a.luau").quiet();
        assert_eq!(mode(), 0o750);
    }

    #[test]
    fn a_link_is_followed_when_named_but_never_out_of_the_output_folder() {
        let scratch = Scratch::with(&[("in/a.luau", GOOD), ("in/sub/b.luau", GOOD), ("other/kept", "old")]);
        fs::create_dir(scratch.path("out")).unwrap();
        for (target, link) in [("../other", "out/sub"), ("../other/kept", "out/a.luauc"), (".", "in/circle")] {
            symlink(target, scratch.path(link)).unwrap();
        }
        scratch.lasm("compile in -o out").fails(&["leads outside"]);
        assert_eq!((scratch.files("other"), scratch.read("other/kept")), (vec!["kept".to_owned()], b"old".to_vec()));

        symlink("other/kept", scratch.path("named.luauc")).unwrap();
        scratch.lasm("compile in/a.luau -o named.luauc").quiet();
        assert_eq!(scratch.read("other/kept"), scratch.read("out/a.luauc"));
    }

    #[test]
    fn rewriting_a_file_under_two_names_keeps_the_link() {
        let scratch = Scratch::with(&[("a.luau", GOOD)]);
        scratch.shell("lasm compile a.luau -o in/a.luauc; ln -s a.luauc in/b.luauc; lasm strip in -o in").quiet();
        assert!(scratch.path("in/b.luauc").is_symlink());
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_path_that_is_not_utf_8_is_named_where_it_cannot_serve() {
        let main = "@![include('x.inc')] function main() RETURN R0, 0; end";
        let scratch = Scratch::with(&[("in/new/a.lasm", main), ("in/new/x.inc", ""), ("in/new/b.luau", GOOD)]);
        scratch.shell(r"mv in/new $(printf 'in/caf\351'); lasm compile in -o out").quiet();
        scratch.lasm("asm in").fails(&["x.inc", "its path is not UTF-8"]);
        scratch.lasm("compile in -o a.zip").fails(&["must be UTF-8"]);
    }

    #[test]
    fn a_file_past_the_limit_is_refused_unread() {
        let scratch = Scratch::with(&[]);
        fs::File::create(scratch.path("huge.luau")).unwrap().set_len(3 << 30).unwrap();
        assert_has(&scratch.lasm("compile huge.luau").stderr, &["limit of 2 GiB"]);
    }
}
