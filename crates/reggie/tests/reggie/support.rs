//! What the tests share.

use std::fs;

use lasm_reggie::{Lua, Opcode, Value};

pub(crate) const RETURN_AD: &str = "str_RD0\nconst_I 1\nstr_vc\nret\n";

/// Each case of `tests/rasm`: its title, its expected outcome, and its text.
pub(crate) fn cases() -> Vec<(String, String, String)> {
    let mut files: Vec<_> = fs::read_dir("tests/rasm").unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let mut cases = Vec::new();
    for file in files {
        for case in fs::read_to_string(file).unwrap().split("\n;; ").skip(1) {
            let (heading, code) = case.split_once('\n').unwrap();
            let (title, expected) = heading.split_once(" => ").unwrap();
            cases.push((title.to_owned(), expected.to_owned(), format!("{code}\n{RETURN_AD}")));
        }
    }
    cases
}

/// What assembly returns, or else its diagnostics or its error.
pub(crate) fn outcome(text: &str) -> String {
    let chunk = match lasm_reggie::assemble("case", text, &Default::default()) {
        Ok(chunk) => chunk,
        Err(diagnostics) => return diagnostics.to_string(),
    };
    let mut lua = Lua::sandbox();
    lua.set_step_limit(Some(1_000_000));
    let userdata: Value = lua.eval("thread = coroutine.create(function() end) return newproxy()").unwrap();
    let function = lua.load_chunk(&chunk).unwrap();
    match lua.call::<Vec<Value>>(function, (10, "text", userdata)) {
        Ok(results) => results.iter().map(Value::to_string).collect::<Vec<_>>().join(" "),
        Err(error) => format!("error: {}", error.message().split_once(": ").unwrap().1),
    }
}

/// The opcodes that none of the lines of a listing has.
pub(crate) fn opcodes_missing_from(listing: &str) -> Vec<Opcode> {
    let opcode = |line: &str| Opcode::from_name(line).or_else(|| Opcode::from_name(line.split(' ').next()?));
    let used: Vec<_> = listing.lines().map(str::trim).filter_map(opcode).collect();
    Opcode::ALL.iter().copied().filter(|opcode| !used.contains(opcode)).collect()
}
