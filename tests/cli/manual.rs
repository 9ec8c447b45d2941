//! The manual is true: its programs run, its commands print what it shows, and its generated pages are current.

use std::fs;
use std::path::Path;

use lasm_luau::{ConstantKind, Opcode, Operand, OperandKind, Version};

use crate::programs::check_program;
use crate::support::{Scratch, assert_has};

fn page(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

/// Goes through the fenced blocks of a page. A block whose first line is `-- name` is saved under that name.
fn follow(name: &str) {
    let (text, scratch) = (page(name), Scratch::with(&[]));
    let blocks: Vec<_> = text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect();
    assert!(!blocks.is_empty());
    for (language, body) in blocks {
        if let Some(file) = body.lines().next().and_then(|first| first.strip_prefix("-- ")) {
            scratch.write(file, body);
        }
        match language {
            "lasm" if body.contains("-->") => check_program(body, name),
            "lasm" => assert!(body.starts_with("-- "), "{name} has a program that nothing runs:\n{body}"),
            "console" => {
                for exchange in body.split("$ lasm ").skip(1) {
                    let (command, shown) = exchange.split_once('\n').unwrap();
                    assert_eq!(scratch.lasm(command).text(), shown, "{name}: lasm {command}");
                }
            }
            _ => {}
        }
    }
}

#[test]
fn the_readme_shows_the_example_that_it_runs() {
    follow("README.md");
    assert_has(&page("README.md"), &[&page("examples/lasm/hello.lasm"), "-- run examples/lasm/hello.lasm"]);
}

#[test]
fn the_tutorial_works() {
    follow("docs/luau/tutorial.md");
}

#[test]
fn the_examples_of_the_language_reference_work() {
    follow("docs/luau/language.md");
}

fn describe(operand: &Operand) -> String {
    let kind = match operand.kind {
        OperandKind::Register(_) => "register",
        OperandKind::Upvalue => "upvalue",
        OperandKind::Constant(ConstantKind::Comparable) => "nil, boolean, number or string",
        OperandKind::Constant(kind) => kind.describe().split_once(' ').unwrap().1,
        OperandKind::Child => "function",
        OperandKind::Label | OperandKind::AfterCall => "label",
        OperandKind::Count => "count",
        OperandKind::Boolean => "boolean",
        OperandKind::Flag(_) | OperandKind::CaptureKind => "word",
        OperandKind::Captured => "register or upvalue",
        OperandKind::Builtin | OperandKind::Protector => "builtin",
        _ => "whole number",
    };
    format!("{kind} ({})", operand.field.name())
}

#[test]
fn the_instruction_reference_is_that_of_the_table() {
    let mut tables = "| Instruction | Does | Operands | Opcode | Versions |\n|---|---|---|---|---|\n".to_owned();
    for op in Opcode::ALL {
        let operands: Vec<_> = op.operands().iter().map(describe).collect();
        let versions = match op.versions().into_inner() {
            (Version::V1, Version::NEWEST) => "all".to_owned(),
            (since, Version::NEWEST) => format!("from {since}"),
            (since, until) => format!("{since} to {until}"),
        };
        tables += &format!(
            "| `{}` | {} | {} | {} | {versions} |\n",
            op.synopsis(),
            op.description(),
            operands.join(", "),
            op.number()
        );
    }
    tables += "\n## Builtins\n\n| Library | Functions, with their ids |\n|---|---|\n";
    let mut libraries = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (path, id) in lasm_luau::builtin_paths() {
        let (library, function) =
            path.split_once('.').map_or(("_G".to_owned(), path), |(library, rest)| (format!("_G.{library}"), rest));
        libraries.entry(library).or_default().push(format!("`{function}` {id}"));
    }
    tables.extend(libraries.iter().map(|(library, functions)| format!("| `{library}` | {} |\n", functions.join(", "))));

    let (name, heading) = ("docs/luau/instructions.md", "## Instructions\n\n");
    let text = page(name);
    let current = format!("{}{heading}{tables}", text.split_once(heading).unwrap().0);
    if std::env::var_os("BLESS").is_some() {
        fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join(name), &current).unwrap();
    }
    assert!(page(name) == current, "{name} is stale: run this test with BLESS=1");
}
