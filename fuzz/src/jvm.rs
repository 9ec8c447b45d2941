//! `.j` source and class files.

use std::hint::black_box;

use lasm_base::Diagnostics;
use lasm_jvm::{AssembleOptions, ClassHeader, DisassembleOptions, Hierarchy, disassemble};

use crate::seeds;

/// What assembles, as it stands or with computed frames, passes [`check_class`].
pub fn check_source(source: &[u8]) {
    for class in classes_of(source) {
        check_class(&class);
    }
}

/// What disassembles comes back exactly in the roundtrip form, and no tool panics on it.
pub fn check_class(bytes: &[u8]) {
    black_box((lasm_jvm::verify(bytes, &AnyClass), lasm_jvm::outline(bytes).ok(), lasm_jvm::summarize(bytes).ok()));
    let mut options = DisassembleOptions::default();
    black_box(disassemble(bytes, &options).is_ok());
    options.roundtrip = true;
    let Ok(listing) = disassemble(bytes, &options) else { return };
    let back =
        assemble(listing.text.as_bytes(), false).unwrap_or_else(|errors| panic!("{errors}\nin\n{}", listing.text));
    assert!(back == [bytes], "assembled differently:\n{}", listing.text);
}

pub fn sources() -> Vec<Vec<u8>> {
    [seeds::files("j"), seeds::blocks("jasmin")].concat()
}

pub fn classes() -> Vec<Vec<u8>> {
    sources().iter().flat_map(|source| classes_of(source)).collect()
}

fn classes_of(source: &[u8]) -> Vec<Vec<u8>> {
    [false, true].into_iter().flat_map(|frames| assemble(source, frames).unwrap_or_default()).collect()
}

fn assemble(source: &[u8], frames: bool) -> Result<Vec<Vec<u8>>, Diagnostics> {
    let mut options = AssembleOptions::default();
    (options.frames, options.hierarchy) = (frames, &AnyClass);
    let assembly = lasm_jvm::assemble("a.j", source, &options)?;
    Ok(assembly.classes.into_iter().map(|class| class.bytes).collect())
}

/// Has a class of every name, so that verifying never stops for want of one.
struct AnyClass;

impl Hierarchy for AnyClass {
    fn find(&self, name: &str) -> Option<ClassHeader> {
        let mut header = ClassHeader::class(name, "java/lang/Object");
        header.superclass.take_if(|superclass| superclass == name);
        Some(header)
    }
}
