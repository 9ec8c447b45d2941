//! The examples and tables of the manual are true.

use std::fs;
use std::path::{Path, PathBuf};

use lasm_jvm::{AssembleOptions, Opcode};

use crate::support::SmallJdk;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn files_in(folder: &str) -> impl Iterator<Item = String> {
    fs::read_dir(root().join(folder)).unwrap().map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap())
}

#[test]
fn the_examples_assemble_and_verify() {
    let verified = files_in("examples/jvm").map(|text| {
        let mut options = AssembleOptions::default();
        (options.frames, options.verify, options.hierarchy) = (text.contains("asm --frames"), true, &SmallJdk);
        lasm_jvm::assemble("example", &text, &options).unwrap_or_else(|errors| panic!("{errors}"));
    });
    assert!(verified.count() >= 4);
}

#[test]
fn the_listings_of_the_manual_assemble() {
    let mut count = 0;
    for page in files_in("docs/jvm") {
        for listing in page.split("```jasmin\n").skip(1).filter_map(|rest| rest.split("```").next()) {
            let header = if listing.contains(".class") { "" } else { ".class A\n.super B\n" };
            let result = lasm_jvm::assemble("listing", format!("{header}{listing}"), &AssembleOptions::default());
            result.unwrap_or_else(|errors| panic!("{listing}\n{errors}"));
            count += 1;
        }
    }
    assert!(count >= 5);
}

#[test]
fn the_reference_has_a_row_for_each_instruction() {
    let row = |opcode: &Opcode| {
        let (number, name, synopsis) = (opcode.number(), opcode.name(), opcode.synopsis());
        format!("| 0x{number:02X} | `{name}` | {} | {} |\n", synopsis[name.len()..].trim(), opcode.description())
    };
    let path = root().join("docs/jvm/instructions.md");
    let page = fs::read_to_string(&path).unwrap();
    let wanted = page[..page.find("| 0x00 |").unwrap()].to_owned() + &String::from_iter(Opcode::ALL.iter().map(row));
    if std::env::var_os("BLESS").is_some() {
        fs::write(&path, &wanted).unwrap();
    }
    assert!(fs::read_to_string(&path).unwrap() == wanted, "run with BLESS=1 to renew {}", path.display());
}
