//! The manual is true: its programs run, and its commands work and print what it shows.
//!
//! `sh` blocks need other programs, so the conformance suite `manual` runs those.

use std::fs;

use crate::programs::check_program;
use crate::support::{Scratch, assert_has, check_generated, project, project_text};

/// What the manual's commands stand for by these words.
const PLACEHOLDERS: [(&str, &str); 8] = [
    ("FILE", "a.luauc"),
    ("FILE-OR-FOLDER...", "a.lasm"),
    ("ARG...", "one two"),
    ("COMMAND", "asm"),
    ("CODE", "missing-return"),
    ("NAME", "LOADK"),
    ("N", "6"),
    ("OUT", "out/"),
];

/// Each page's path and text.
fn pages() -> Vec<(String, String)> {
    let docs = walkdir::WalkDir::new(project("docs")).into_iter().map(|entry| entry.unwrap().into_path());
    let paths = docs.chain(["README.md", "ARCHITECTURE.md"].map(project));
    let pages = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.map(|path| (path.display().to_string(), fs::read_to_string(path).unwrap())).collect()
}

/// Goes through the fenced blocks of a page. A block whose first line is `-- name` is saved under that name.
fn follow(name: &str, text: &str) -> Scratch {
    let scratch = Scratch::with(&[]);
    for (language, body) in text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        if let Some(file) = body.lines().next().and_then(|first| first.strip_prefix("-- ")) {
            scratch.write(file, body);
        }
        match language {
            "lasm" if body.contains("-->") => check_program(body, name),
            "lasm" => assert!(body.starts_with("-- "), "{name} has a program that nothing runs:\n{body}"),
            "console" => {
                for exchange in format!("\n{body}").split("\n$ ").skip(1) {
                    let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
                    let printed = String::from_utf8(scratch.shell(&format!("exec 2>&1; {command}")).stdout).unwrap();
                    assert_eq!(printed.trim_end(), shown.trim_end(), "{name}: {command}");
                }
            }
            _ => {}
        }
    }
    scratch
}

#[test]
fn every_example_does_what_its_page_shows() {
    // The examples of diagnostics have a form and a test of their own.
    for (name, text) in pages().iter().filter(|(name, _)| !name.ends_with("diagnostics.md")) {
        follow(name, text);
    }
}

#[test]
fn the_readme_shows_the_example_that_it_runs() {
    let example = "examples/lasm/hello.lasm";
    assert_has(&project_text("README.md"), &[&project_text(example), &format!("-- run {example}")]);
}

#[test]
fn the_picture_is_what_graph_draws() {
    let scratch = follow("tools.md", &project_text("docs/tools.md"));
    check_generated("docs/collatz.svg", &scratch.read("collatz.svg"));
}

/// `command` as a shell takes it. One that only names a command or its options asks for help on them.
fn concrete(command: &str) -> String {
    let words: Vec<_> = command.split(' ').map(|word| word.trim_matches(['[', ']'])).collect();
    let rest = &words[if words[0] == "lasm" { 2 } else { 1 }..];
    if rest.iter().all(|word| word.starts_with("--")) {
        return format!("{command} --help");
    }
    let input = if words[1] == "asm" { "examples/jvm/Hello.j" } else { "Hello.class" };
    let filled = words.iter().map(|&word| match PLACEHOLDERS.iter().find(|(placeholder, _)| *placeholder == word) {
        Some((_, value)) => value,
        None if word == "INPUT..." => input,
        None => word,
    });
    filled.collect::<Vec<_>>().join(" ")
}

#[test]
fn every_command_in_the_running_text_works() {
    let (lasm, rasm) = (project_text("examples/lasm/hello.lasm"), project_text("examples/reggie/fibonacci.rasm"));
    let scratch = Scratch::with(&[("a.lasm", &lasm), ("x.rasm", &rasm), ("script.lua", "print(1)")]);
    scratch.write("examples/jvm/Hello.j", project_text("examples/jvm/Hello.j"));
    scratch.write(".config/elvish/rc.elv", "");
    let sources = "cp x.rasm a.rasm; cp script.lua a.lua; cp examples/jvm/Hello.j a.j";
    let binaries = "lasm asm a.lasm a.j; cp a.luauc b.luauc; lasm asm a.j -o a.jar; cp a.jar b.jar";
    scratch.shell(&format!("{sources}; {binaries}")).quiet();

    let mut commands = std::collections::BTreeSet::new();
    for (_, text) in pages() {
        let spans = text.split("```").step_by(2).flat_map(|prose| prose.split('`').skip(1).step_by(2));
        let ours = spans.filter(|span| span.starts_with("lasm ") || span.starts_with("reggie "));
        commands.extend(ours.map(|span| concrete(&span.replace('\n', " "))));
    }
    assert!(commands.len() > 40, "{commands:?}");
    for command in commands {
        // Each gets the files afresh.
        let done = scratch.shell(&format!("cd $(mktemp -d .run.XXXXXX); cp -R ../* .; PROFILE=profile; {command}"));
        assert_eq!((done.status, done.stderr.as_str()), (0, ""), "{command}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    for (name, text) in pages() {
        let prose = text.split("```").step_by(2).flat_map(|prose| prose.split('`').step_by(2));
        let links = prose.flat_map(|prose| prose.split("](").skip(1)).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { project(&name) } else { project(&name).with_file_name(file) };
            assert!(target.exists(), "{name}: {link}");
            let is_meant = |line: &str| {
                line.starts_with('#') && line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-") == anchor
            };
            assert!(anchor.is_empty() || fs::read_to_string(target).unwrap().lines().any(is_meant), "{name}: {link}");
        }
    }
}
