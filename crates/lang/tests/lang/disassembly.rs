//! The disassembler's text: what it shows, and that it stays small.

use lasm_lang::disassemble;

use crate::support::*;

#[test]
fn compiler_output_reads_like_source() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/chunks/v13.lasm");
    let text = disassemble(&compiled("v13"));
    if std::env::var_os("BLESS").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    assert_eq!(text, std::fs::read_to_string(path).unwrap(), "run with BLESS=1 if the change is meant");
}

#[test]
fn compiler_output_needs_nothing_raw_and_no_pins() {
    for (name, bytes) in compiled_chunks() {
        let text = disassemble(&lasm_luau::read(&bytes).unwrap());
        for mark in ["WORD", "raw", "flip", "verbatim", "const K", "function P0", "PREPVARARGS"] {
            // The oldest compilers leave a loop's base in the unused byte of its JUMP.
            assert!(!text.contains(mark) || (mark == "flip" && name == "v1"), "{name} has {mark}:\n{text}");
        }
    }
}

#[test]
fn a_long_constant_is_not_repeated_without_end() {
    let uses: String = (0..300)
        .map(|n| format!("function f{n}() for _ = 1, 50 do LOADK R0, long; end GETIMPORT R0, import(long); end\n"))
        .collect();
    let nested: String = (0..60).map(|n| format!("const t{} = {{t{n}, t{n}}};", n + 1)).collect();
    let source = format!(
        "let long = '{}'; {uses} function main() const t0 = 1; {nested} LOADK R0, t60; end",
        "x".repeat(100_000)
    );
    let built = build_with(&source, &unverified());
    let text = disassemble(&built.chunk);
    assert!(text.len() < 5 * built.bytes.len(), "{} bytes of text", text.len());
    assert!(build_with(&text, &unverified()).bytes == built.bytes);
}

#[test]
fn a_listing_can_be_shared_among_threads() {
    let chunk = compiled("v13");
    let (listing, main) = (lasm_lang::Listing::new(&chunk), chunk.main as usize);
    let elsewhere = std::thread::scope(|scope| scope.spawn(|| listing.instructions(main)).join().unwrap());
    assert_eq!(elsewhere, listing.instructions(main));
}
