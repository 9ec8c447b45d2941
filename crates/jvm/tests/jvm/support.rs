//! Short ways to write classes, and to look at what comes of them. In source text, `|` stands for a line break.

use lasm_base::Diagnostics;
use lasm_jvm::{AssembleOptions, Assembly, ClassHeader, DisassembleOptions, Hierarchy};

pub(crate) const EVERYTHING: &str = include_str!("everything.j");

/// As much of a JDK as the examples need for their frames.
pub(crate) struct SmallJdk;

impl Hierarchy for SmallJdk {
    fn find(&self, name: &str) -> Option<ClassHeader> {
        let chain = ["ArithmeticException", "RuntimeException", "Exception", "Throwable", "Object"];
        let pair = chain.windows(2).find(|pair| name.strip_prefix("java/lang/") == Some(pair[0]))?;
        Some(ClassHeader::class(name, format!("java/lang/{}", pair[1])))
    }
}

/// A class with these items.
pub(crate) fn class(items: &str) -> String {
    format!(".class A|.super B|{items}|.end class|")
}

/// A class with one method, whose Code has these lines.
pub(crate) fn code(lines: &str) -> String {
    class(&format!(".method m : d|.code stack 1 locals 1|{lines}|.end code|.end method"))
}

pub(crate) fn assemble_with(text: &str, options: &AssembleOptions<'_>) -> Result<Assembly, Diagnostics> {
    lasm_jvm::assemble("a.j", text.replace('|', "\n"), options)
}

pub(crate) fn assemble(text: &str) -> Result<Assembly, Diagnostics> {
    assemble_with(text, &AssembleOptions::default())
}

/// The first class of `text`.
#[track_caller]
pub(crate) fn bytes(text: &str) -> Vec<u8> {
    assemble(text).unwrap_or_else(|errors| panic!("{text:.300}\n{errors}")).classes.remove(0).bytes
}

/// Checks that `text` has exactly one error, which says `part`.
#[track_caller]
pub(crate) fn refused(text: &str, part: &str) {
    one_error(assemble(text), text, part);
}

#[track_caller]
pub(crate) fn one_error(result: Result<Assembly, Diagnostics>, text: &str, part: &str) {
    let Err(errors) = result else { panic!("{text:.300} assembles") };
    assert!(errors.len() == 1 && errors.to_string().contains(part), "{text:.300}\n{errors}");
}

#[track_caller]
pub(crate) fn same(text: &str, other: &str) {
    assert!(bytes(text) == bytes(other), "{text:.300}\ndiffers from\n{other:.300}");
}

pub(crate) fn disassemble(bytes: &[u8], roundtrip: bool) -> String {
    let mut options = DisassembleOptions::default();
    options.roundtrip = roundtrip;
    lasm_jvm::disassemble(bytes, &options).unwrap().text
}

/// Assembles text that may have `|` in it for itself.
#[track_caller]
pub(crate) fn reassemble(text: &str) -> Vec<u8> {
    let assembly = lasm_jvm::assemble("printed.j", text, &AssembleOptions::default());
    assembly.unwrap_or_else(|errors| panic!("{errors}")).classes.remove(0).bytes
}

/// `listing` on one line, without its indents and the labels that every instruction has.
pub(crate) fn condensed(listing: &str) -> String {
    let is_label = |word: &str| word.starts_with('L') && word.ends_with(':');
    let line = |line: &str| Vec::from_iter(line.split_whitespace().filter(|word| !is_label(word))).join(" ");
    Vec::from_iter(listing.lines().map(line).filter(|line| !line.is_empty())).join("|")
}

/// The readable text of what `text` assembles to, condensed. That must survive a round trip as well.
#[track_caller]
pub(crate) fn printed(text: &str) -> String {
    let bytes = bytes(text);
    assert!(reassemble(&disassemble(&bytes, true)) == bytes, "{text:.300} does not come back");
    condensed(&disassemble(&bytes, false))
}

/// The pool and bootstrap table of what `text` assembles to, as `1=Class [4]|...`.
#[track_caller]
pub(crate) fn pool(text: &str) -> String {
    let listing = disassemble(&bytes(text), true);
    let definitions =
        listing.lines().filter_map(|line| line.strip_prefix(".const [").or(line.strip_prefix(".bootstrap [")));
    Vec::from_iter(definitions.map(|line| line.replacen("] = ", "=", 1))).join("|")
}

#[track_caller]
pub(crate) fn has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text:.3000}");
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A byte string with the bytes that `digits` give in hex. Spaces are for the reader.
pub(crate) fn byte_string(digits: &str) -> String {
    let digits = digits.replace(' ', "");
    format!("b'{}'", (0..digits.len()).step_by(2).map(|at| format!("\\x{}", &digits[at..at + 2])).collect::<String>())
}

/// A class with a method whose Code has the instructions that `digits` give in hex.
pub(crate) fn raw_code(digits: &str) -> String {
    let length = digits.replace(' ', "").len() / 2;
    class(&format!(
        ".method m : d|.attribute Code {}|.end method",
        byte_string(&format!("00010001{length:08X}{digits}00000000"))
    ))
}
