//! LASM programs on the real VM. `--> text` in one is a line of its output, with `|` for a tab. `--! word` marks a line
//! that must be refused, with that word in the message.

use std::fs;
use std::path::PathBuf;

use lasm_luau::Opcode;

use crate::support::{Scratch, assert_has, project, project_text};

fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(project(folder)).unwrap();
    let files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

fn case(name: &str) -> String {
    project_text(&format!("tests/cases/{name}"))
}

/// The text after `mark` on each line that has it, with the line's number.
fn marked<'a>(source: &'a str, mark: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
    source.lines().zip(1..).filter_map(move |(line, number)| Some((number, line.split_once(mark)?.1.trim_start())))
}

/// Checks `source` against its comments, as it is and as its disassembly.
pub(crate) fn check_program(source: &str, what: &str) {
    // A quoted source line must not give the answer away.
    let bare: Vec<_> = source.lines().map(|line| line.split("--!").next().unwrap()).collect();
    let scratch = Scratch::with(&[("case.lasm", &bare.join("\n"))]);
    let assembled = scratch.lasm("asm case.lasm");
    if marked(source, "--!").count() > 0 {
        assert_eq!((assembled.status, scratch.files("")), (1, vec!["case.lasm".to_owned()]), "{what}");
        return marked(source, "--!")
            .for_each(|(line, word)| assert_has(&assembled.stderr, &[&format!("case.lasm:{line}:"), word]));
    }
    assert_eq!(assembled.status, 0, "{what}: {}", assembled.stderr);
    let expected: String = marked(source, "-->").map(|(_, line)| line.replace('|', "\t") + "\n").collect();
    for input in ["case.lasm", "case.luauc"] {
        let ran = scratch.lasm(&format!("run {input}"));
        assert_eq!(
            (ran.status, String::from_utf8_lossy(&ran.stdout)),
            (0, expected.as_str().into()),
            "{what}: {}",
            ran.stderr
        );
    }
    let text = scratch.lasm("dis case.luauc").bytes();
    assert!(scratch.pipe("asm - -o -", text).stdout == scratch.read("case.luauc"), "{what} does not come back");
}

#[test]
fn the_cases_do_what_their_comments_say() {
    for path in files_in("tests/cases") {
        check_program(&fs::read_to_string(&path).unwrap(), &path.to_string_lossy());
    }
}

#[test]
fn the_examples_do_too_and_draw_no_warning() {
    for path in files_in("examples/lasm") {
        let source = fs::read_to_string(&path).unwrap();
        check_program(&source, &path.to_string_lossy());
        Scratch::with(&[("example.lasm", &source)]).lasm("asm --deny-warnings example.lasm").quiet();
    }
}

#[test]
fn the_cases_execute_every_instruction() {
    let scratch = Scratch::with(&[]);
    let traced = ["every-instruction.lasm", "version-10.lasm"]
        .map(|name| scratch.pipe("run --trace -", case(name)).stderr)
        .concat();
    // The embedded VM gets version 1 converted. The conformance run has the real one, and the case needs each for its result.
    let old = case("version-1.lasm");
    for op in Opcode::ALL {
        let shown_in = if op.versions().contains(&lasm_luau::Version::NEWEST) { &traced } else { &old };
        let found = shown_in.split([' ', ';', '\n']).any(|word| word == op.name());
        // The VM never pauses at PREPVARARGS or CAPTURE, but the case's varargs and upvalue need them.
        assert!(
            found || matches!(op, Opcode::Break | Opcode::PrepVarargs | Opcode::Capture),
            "{} is never executed",
            op.name()
        );
    }
    // Only a debugger may place a BREAK, and the VM falls over one that it did not.
    let stray = "function main() BREAK; RETURN R0, 0; end";
    scratch.pipe("run -", stray).fails(&["BREAK"]);
    scratch.pipe("run --no-verify -", stray).fails(&["crash"]);
}

#[test]
fn a_disassembly_still_runs_after_it_is_edited() {
    let scratch = Scratch::with(&[]);
    let chunks = files_in("crates/lang/tests/chunks").into_iter().filter(|path| path.extension().unwrap() == "luauc");
    for path in chunks {
        scratch.write("before.luauc", fs::read(&path).unwrap());
        let before = String::from_utf8(scratch.lasm("run before.luauc").stdout).unwrap();
        assert_has(&before, &["common\t2\t25.75\t4\tpABC\ttrue\tlabel\n"]);

        let (mut edited, mut previous, mut list_is_open) = (String::new(), "", false);
        let text = scratch.lasm("dis before.luauc").text();
        for line in text.lines() {
            if line.starts_with("    ") && line.ends_with(';') && !line.contains("const ") {
                let is_joined = list_is_open || line.contains("CAPTURE") || previous.contains("NAMECALL");
                edited += if is_joined { "" } else { "    NOP;\n" };
                list_is_open =
                    line.ends_with("...;") && !line.contains("RETURN") || list_is_open && !line.contains("...");
                previous = line;
            }
            edited +=
                &(line.replace("\"common\"", "\"edited\"").replace("\"only\"", "\"other\"").replace("{only", "{other")
                    + "\n");
        }
        assert!(edited.matches("NOP").count() > 80);
        scratch.write("after.lasm", &edited);
        let after = scratch.lasm("run after.lasm");
        let expected = before.replace("common\t2\t25.75\t4", "edited\t2\t25.75\t5");
        assert_eq!(String::from_utf8(after.stdout).unwrap(), expected, "{path:?}: {}", after.stderr);
    }
}
