//! LASM source and Luau chunks.

use std::hint::black_box;

use lasm_lang::{AssembleOptions, assemble, disassemble, format};
use lasm_luau::{Chunk, StripOptions, Version};

use crate::seeds;

/// What assembles comes back through text. Formatting is stable, and changes only what stripping drops.
pub fn check_source(source: &[u8]) {
    let assembly = assemble("a.lasm", source, &unverified());
    let formatted = format("a.lasm", source);
    if let Ok(formatted) = &formatted {
        let again = format("a.lasm", formatted).expect("formatted source parses");
        assert!(again == *formatted, "formatting is not stable:\n{}", String::from_utf8_lossy(formatted));
    }
    let Ok(assembly) = assembly else { return };
    let chunk = lasm_luau::read(&assembly.bytes).expect("an assembled chunk reads");
    assert_comes_back(&chunk, &assembly.bytes);

    // With the verifier this time, whose findings have to be placed in the source.
    black_box(assemble("a.lasm", source, &AssembleOptions::default()).is_ok());
    let formatted = formatted.expect("source that assembles can be formatted");
    let twin = assemble("a.lasm", formatted, &unverified()).expect("formatted source assembles");
    assert!(stripped(twin.chunk) == stripped(chunk), "formatting changed the program");
}

/// What reads comes back through the writer and through text, and no tool panics on it.
pub fn check_chunk(bytes: &[u8]) {
    let annotated = lasm_luau::annotate(bytes, |_| {});
    let Ok(chunk) = lasm_luau::read(bytes) else { return };
    annotated.expect("a chunk that reads can be annotated");
    lasm_luau::measure(bytes).expect("a chunk that reads can be measured");
    assert_comes_back(&chunk, bytes);

    black_box(lasm_luau::verify(&chunk));
    for version in [Version::V1, Version::V3, Version::V6, Version::NEWEST] {
        black_box(lasm_luau::convert(chunk.clone(), version).map(|converted| lasm_luau::write(&converted)).is_ok());
    }
    lasm_luau::read(&stripped(chunk)).expect("a stripped chunk reads");
}

pub fn sources() -> Vec<Vec<u8>> {
    let listings = seeds::files("luauc").into_iter().filter_map(|bytes| lasm_luau::read(&bytes).ok());
    [seeds::files("lasm"), seeds::blocks("lasm"), listings.map(|chunk| disassemble(&chunk).into()).collect()].concat()
}

pub fn chunks() -> Vec<Vec<u8>> {
    let assemblies = sources().into_iter().filter_map(|source| assemble("a.lasm", source, &unverified()).ok());
    assemblies.map(|assembly| assembly.bytes).collect()
}

fn assert_comes_back(chunk: &Chunk, bytes: &[u8]) {
    assert!(lasm_luau::write(chunk).expect("a chunk that reads can be written") == bytes, "written differently");
    let text = disassemble(chunk);
    let back = assemble("back.lasm", &text, &unverified()).unwrap_or_else(|errors| panic!("{errors}\nin\n{text}"));
    assert!(back.bytes == bytes, "assembled differently:\n{text}");
}

fn stripped(mut chunk: Chunk) -> Vec<u8> {
    lasm_luau::strip(&mut chunk, StripOptions::default());
    lasm_luau::write(&chunk).expect("a stripped chunk can be written")
}

fn unverified() -> AssembleOptions<'static> {
    let mut options = AssembleOptions::default();
    options.verify = false;
    options
}
