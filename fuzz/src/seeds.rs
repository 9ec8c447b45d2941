//! The project's own examples, cases and fixtures, as inputs to start from.

use std::fs;
use std::path::Path;

use walkdir::WalkDir;

const PROJECT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
const DIRECTORIES: [&str; 5] = ["benches", "crates", "docs", "examples", "tests"];

/// The content of every file with that extension.
pub fn files(extension: &str) -> Vec<Vec<u8>> {
    DIRECTORIES
        .iter()
        .flat_map(|directory| WalkDir::new(Path::new(PROJECT).join(directory)).sort_by_file_name())
        .map(|entry| entry.expect("the project can be listed").into_path())
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .map(|path| fs::read(path).expect("the project can be read"))
        .collect()
}

/// As [`files`], for those that are UTF-8.
pub fn texts(extension: &str) -> Vec<String> {
    files(extension).into_iter().filter_map(|bytes| String::from_utf8(bytes).ok()).collect()
}

/// The manual's code blocks in that language.
pub fn blocks(language: &str) -> Vec<Vec<u8>> {
    let (pages, opening) = (texts("md"), format!("```{language}\n"));
    let rests = pages.iter().flat_map(|page| page.split(&opening).skip(1));
    rests.filter_map(|rest| rest.split_once("```")).map(|(block, _)| block.into()).collect()
}

pub fn write(seeds: &[Vec<u8>], corpus: &Path) {
    assert!(!seeds.is_empty(), "the target has no seeds");
    for (index, seed) in seeds.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed).expect("the corpus can be written");
    }
}
