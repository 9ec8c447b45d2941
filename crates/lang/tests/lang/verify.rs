//! The verifier's rules, case by case. In each file of `verify/`, a line that must draw a diagnostic ends with `--!` and
//! its code, and no other line may draw any.

use std::fs;
use std::path::Path;

use lasm_base::Location;
use lasm_lang::{AssembleOptions, assemble};

#[test]
fn each_case_draws_just_what_it_says() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/verify");
    let paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    let mut failures = String::new();
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let marks = text.lines().zip(1..).filter_map(|(text, line)| Some((line, text.split_once("--! ")?.1)));
        let expected: Vec<_> = marks.flat_map(|(line, codes)| codes.split(' ').map(move |code| (line, code))).collect();

        let diagnostics =
            assemble("", &text, &AssembleOptions::default()).map_or_else(|errors| errors, |made| made.warnings);
        let mut found = Vec::new();
        for diagnostic in diagnostics {
            let line = if let Location::Text(place) = &diagnostic.location { place.line } else { 0 };
            found.push((line, diagnostic.code.unwrap_or_default()));
            if found.last().is_some_and(|mark| !expected.contains(mark)) {
                failures += &format!("{}{diagnostic}\n", path.display());
            }
        }
        for (line, code) in expected.iter().filter(|mark| !found.contains(mark)) {
            failures += &format!("{}:{line}: no {code}\n", path.display());
        }
    }
    assert!(failures.is_empty(), "\n{failures}");
}
