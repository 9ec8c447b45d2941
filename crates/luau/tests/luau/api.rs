//! What the public types promise beyond their purpose.

use lasm_luau::*;

use crate::support::chunk;

#[test]
fn models_and_errors_can_cross_threads() {
    fn data<T: Clone + std::fmt::Debug + Send + Sync>() {}
    fn error<T: Clone + std::error::Error + Send + Sync>() {}
    data::<(Chunk, Finding, FlowGraph, Sizes, CodeBuilder, LaidOut, Instructions<'_>, Annotation<'_>, StripOptions)>();
    error::<ReadError>();
    error::<WriteError>();
    error::<ConvertError>();
    error::<LayoutError>();
    error::<UnknownVersion>();
}

#[test]
fn positions_that_no_chunk_has_cause_no_overflow() {
    let (jump, huge) = (Instruction::new(Opcode::Jump), isize::MAX as usize);
    assert_eq!([jump.aimed_at(huge + 1, 0), jump.aimed_at(0, usize::MAX), jump.aimed_at(usize::MAX, 0)], [None; 3]);
    assert!(jump.target(huge).is_some_and(|target| target < 0));
    assert_eq!(StringRef::to_slot(u32::MAX as usize), StringRef(u32::MAX));
    let (_, sizes) = measure(&write(&chunk(Version::V6, &[], &[])).unwrap()).unwrap();
    assert_eq!(sizes.functions()[0].word_offset(usize::MAX), usize::MAX);
}
