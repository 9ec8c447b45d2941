//! Lua source, Reggie assembly, dumped functions and Lua patterns.

use std::hint::black_box;
use std::io;
use std::sync::LazyLock;

use lasm_reggie::{Chunk, Library, Lua, Options, Value};

use crate::seeds;

const MAX_STEPS: u64 = 2000;
const MAX_MEMORY_BYTES: usize = 2 << 20;

/// Gives a message if `find` and `match` disagree. What is wrong with the pattern is an ordinary error.
const MATCHER: &str = r#"
    local pattern, subject, replacement = ...
    pcall(string.gsub, subject, pattern, replacement)
    pcall(function() for _ in subject:gmatch(pattern) do end end)
    pcall(string.find, subject, pattern, -#replacement)
    local first, last, capture = subject:find(pattern)
    if first and not (1 <= first and first <= last + 1 and last <= #subject) then return "a match out of bounds" end
    if capture and capture ~= subject:match(pattern) then return "find and match capture differently" end
"#;

/// Lua source or a dump that loads is sound.
pub fn check_chunk(input: &[u8]) {
    if let Ok(chunk) = lasm_reggie::compile("=input", input) {
        assert_sound(&chunk);
    }
}

/// Assembly that is accepted is sound.
pub fn check_assembly(input: &[u8]) {
    if let Some(chunk) = assemble(input) {
        assert_sound(&chunk);
    }
}

/// The input's lines are a pattern, a subject and a replacement.
pub fn check_pattern(input: &[u8]) {
    static COMPILED: LazyLock<Vec<u8>> =
        LazyLock::new(|| lasm_reggie::write(&lasm_reggie::compile("=matcher", MATCHER).unwrap()));
    let mut lines = input.splitn(3, |&byte| byte == b'\n');
    let [pattern, subject, replacement] = [(); 3].map(|()| lines.next().unwrap_or_default());
    let mut lua = limited_vm(&[Library::String]);
    let matcher = lua.load("=matcher", &*COMPILED).expect("the matcher loads");
    if let Ok(Some(fault)) = lua.call::<Option<String>>(matcher, (pattern, subject, replacement)) {
        panic!("{fault}");
    }
}

/// The Lua files, and each of their lines that is a program by itself, as most of the tests' cases are.
pub fn sources() -> Vec<Vec<u8>> {
    let texts = seeds::texts("lua");
    let lines = texts.iter().flat_map(|text| text.lines()).flat_map(|line| [line.into(), format!("return {line}")]);
    let programs = lines.filter(|line| lasm_reggie::compile("=seed", line).is_ok());
    programs.chain(texts.iter().cloned()).map(String::into_bytes).collect()
}

pub fn listings() -> Vec<Vec<u8>> {
    [seeds::files("rasm"), assembly_cases(), chunks().map(|chunk| lasm_reggie::disassemble(&chunk).into()).collect()]
        .concat()
}

pub fn dumps() -> Vec<Vec<u8>> {
    chunks().map(|chunk| lasm_reggie::write(&chunk)).collect()
}

/// Each quoted string of the Lua files that has a character special to patterns.
pub fn patterns() -> Vec<Vec<u8>> {
    let texts = seeds::texts("lua");
    let strings = texts.iter().flat_map(|text| text.lines()).flat_map(|line| line.split('"').skip(1).step_by(2));
    let patterns = strings.filter(|string| string.contains(['%', '[', '*', '^']));
    patterns.map(|pattern| format!("{pattern}\nkey = (a, [b]) 12.5 aaab\n<%1>").into()).collect()
}

/// The chunk comes back through a dump and through text, and runs without a panic.
fn assert_sound(chunk: &Chunk) {
    let (dump, text) = (lasm_reggie::write(chunk), lasm_reggie::disassemble(chunk));
    let undumped = lasm_reggie::compile("=dump", &dump).unwrap_or_else(|error| panic!("{error}\nin\n{text}"));
    assert!(lasm_reggie::write(&undumped) == dump, "dumped differently:\n{text}");
    let assembled = lasm_reggie::assemble("back.rasm", &text, &Default::default())
        .unwrap_or_else(|errors| panic!("{errors}\nin\n{text}"));
    let again = lasm_reggie::disassemble(&assembled);
    assert!(again == text, "assembled differently:\n{text}\ncomes back as\n{again}");

    let mut lua = limited_vm(&[Library::Coroutine, Library::Table, Library::String, Library::Math, Library::Bit]);
    black_box(lua.load_chunk(chunk).and_then(|function| lua.call::<Vec<Value>>(function, (10, "text"))).is_ok());
    black_box(lua.collect_garbage().is_ok());
}

fn limited_vm(libraries: &[Library]) -> Lua {
    let mut options = Options::default();
    (options.libraries, options.output) = (libraries.to_vec(), Box::new(io::sink()));
    let mut lua = Lua::with_options(options);
    lua.set_memory_limit(Some(MAX_MEMORY_BYTES));
    lua.set_step_limit(Some(MAX_STEPS));
    lua
}

fn assemble(input: &[u8]) -> Option<Chunk> {
    lasm_reggie::assemble("a.rasm", input, &Default::default()).ok()
}

/// The tests' files hold many cases, each under a `;;` heading and without its return.
fn assembly_cases() -> Vec<Vec<u8>> {
    let texts = seeds::texts("rasm");
    let cases = texts.iter().flat_map(|text| text.split("\n;; "));
    cases.map(|case| format!(";; {case}\nstr_RD0\nconst_I 1\nstr_vc\nret\n").into()).collect()
}

fn chunks() -> impl Iterator<Item = Chunk> {
    let compiled = sources().into_iter().filter_map(|source| lasm_reggie::compile("=seed", source).ok());
    compiled.chain(assembly_cases().into_iter().filter_map(|text| assemble(&text)))
}
