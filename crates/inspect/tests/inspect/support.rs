//! Short ways to make programs, and to look at their differences.

use lasm_inspect::{Change, DiffOptions, Module, diff};
use lasm_jvm::Outline;
use lasm_luau::Chunk;

#[track_caller]
pub(crate) fn chunk(source: &str) -> Chunk {
    let mut options = lasm_lang::AssembleOptions::default();
    options.verify = false;
    lasm_lang::assemble("test.lasm", source, &options).unwrap().chunk
}

#[track_caller]
pub(crate) fn class(source: &str) -> Outline {
    let assembly = lasm_jvm::assemble("Test.j", source, &Default::default()).unwrap();
    lasm_jvm::outline(&assembly.classes[0].bytes).unwrap()
}

/// The lines that are added or removed, each with its sign and without its indent.
pub(crate) fn changed_lines(old: &Module, new: &Module) -> Vec<String> {
    let lines = diff(Some(old), Some(new), &DiffOptions::default()).into_iter().flat_map(|hunk| hunk.lines);
    let changed = lines.filter(|(change, _)| *change != Change::Kept);
    changed.map(|(change, line)| format!("{}{}", change.sign(), line.trim())).collect()
}

/// `source` with the first `from` replaced.
#[track_caller]
pub(crate) fn edited(source: &str, from: &str, to: &str) -> String {
    assert!(source.contains(from), "{from}");
    source.replacen(from, to, 1)
}
