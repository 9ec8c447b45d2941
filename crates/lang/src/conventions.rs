//! What the parts of the language must agree on, beyond the instruction and attribute tables.

use lasm_luau::{Constant, Derived, Opcode, OperandKind, StringRef};

/// The statement that emits one word as it is.
pub(crate) const WORD: &str = "WORD";
/// The feedback slot of a call that gives no feedback.
pub(crate) const SEALED: &str = "SEALED";
/// The capture kinds, by number.
pub(crate) const CAPTURE_KINDS: [&str; 3] = ["VAL", "REF", "UPVAL"];
/// The functions that `FASTPCALL` stands in for, by number.
pub(crate) const PROTECTORS: [&str; 2] = ["pcall", "xpcall"];
/// What a function's identifier has before its debug name.
pub(crate) const FUNCTION_PREFIX: &str = "P_";
/// The identifiers that make a function main, unless another is marked so.
pub(crate) const MAIN_NAMES: [&str; 2] = ["main", "P_main"];
/// The keywords that start a declaration, the most usual first.
pub(crate) const DECLARATION_KEYWORDS: [&str; 7] = ["function", "macro", "let", "const", "string", "extern", "define"];
/// The number of the last register, and of the last upvalue: a function counts each in one byte.
pub(crate) const LAST_REGISTER: u8 = 254;
/// The largest stored hash size that has a real size to write.
pub(crate) const MAX_HASH_FIELD: i64 = 32;

/// The names that start a statement which emits code.
pub(crate) fn mnemonics<'a>() -> impl Iterator<Item = &'a str> {
    Opcode::ALL.iter().map(|op| op.name()).chain([WORD])
}

/// The mnemonic that `word` is, in whatever case.
pub(crate) fn mnemonic_like(word: &str) -> Option<&'static str> {
    mnemonics().find(|known| known.eq_ignore_ascii_case(word))
}

/// The words that have a meaning of their own in an operand of this kind.
#[inline]
pub(crate) fn special_words(kind: &OperandKind) -> &[&'static str] {
    match kind {
        OperandKind::CaptureKind => &CAPTURE_KINDS,
        OperandKind::Flag(flag) => std::slice::from_ref(flag),
        OperandKind::Feedback => &[SEALED],
        _ => &[],
    }
}

/// The bits that follow from an instruction's constant; 0 if that is not of the kind that they follow from.
#[inline]
pub(crate) fn derived_bits(
    derived: Derived,
    constant: Option<&Constant>,
    predicted_slot: impl FnOnce(StringRef) -> Option<u8>,
) -> i64 {
    match (derived, constant) {
        (Derived::PredictedSlot, Some(&Constant::String(key))) => predicted_slot(key).map_or(0, i64::from),
        (Derived::ImportWord, Some(Constant::Import(import))) => import.0.into(),
        _ => 0,
    }
}
