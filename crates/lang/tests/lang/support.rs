//! Assembling a source, and checking what comes of it.

use std::collections::HashMap;

use lasm_lang::{AssembleOptions, Assembly, Diagnostics, Files, Listing, assemble};
use lasm_luau::Chunk;

pub(crate) fn unverified() -> AssembleOptions<'static> {
    let mut options = AssembleOptions::default();
    options.verify = false;
    options
}

/// A program whose main function is `body` and a `RETURN`.
pub(crate) fn in_main(body: &str) -> String {
    format!("function main() {body}\nRETURN R0, 0; end")
}

#[track_caller]
pub(crate) fn build_with(source: &str, options: &AssembleOptions) -> Assembly {
    assemble("test.lasm", source, options).unwrap_or_else(|errors| panic!("{errors}"))
}

/// Assembles without the verifier, so that a test can show just the instructions that it is about.
#[track_caller]
pub(crate) fn build(source: &str) -> Chunk {
    build_with(source, &unverified()).chunk
}

#[track_caller]
pub(crate) fn errors_with(source: &str, options: &AssembleOptions) -> Diagnostics {
    assemble("test.lasm", source, options).map(|built| built.warnings).expect_err("it should be refused")
}

/// Checks that `source` gives exactly one diagnostic, which has each of `parts`.
#[track_caller]
pub(crate) fn refused(source: &str, parts: &[&str]) {
    let errors = errors_with(source, &unverified());
    assert_eq!(errors.len(), 1, "{errors}");
    assert_has(&errors.to_string(), parts);
}

#[track_caller]
pub(crate) fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// The instructions of the main function, as the disassembler writes them.
pub(crate) fn main_code(chunk: &Chunk) -> Vec<String> {
    Listing::new(chunk).instructions(chunk.main as usize).into_iter().map(|listed| listed.text).collect()
}

/// The checked-in output of each reference compiler, by name.
pub(crate) fn compiled_chunks() -> Vec<(String, Vec<u8>)> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/chunks")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() == "luauc");
    let mut chunks: Vec<_> = paths
        .map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), std::fs::read(path).unwrap()))
        .collect();
    chunks.sort();
    assert_eq!(chunks.len(), 17);
    chunks
}

pub(crate) fn compiled(name: &str) -> Chunk {
    lasm_luau::read(&compiled_chunks().into_iter().find(|chunk| chunk.0 == name).unwrap().1).unwrap()
}

pub(crate) struct Memory(pub(crate) HashMap<&'static str, &'static str>);

impl Files for Memory {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        self.0.get(self.identity(path).as_str()).map(|text| text.as_bytes().to_vec()).ok_or("no such file".to_owned())
    }
}
