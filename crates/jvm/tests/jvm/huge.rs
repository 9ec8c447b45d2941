//! The later methods of a huge class are parsed twice, which must not show.

use lasm_jvm::AssembleOptions;

use crate::support::*;

/// Checks that `text` gives the same, classes or messages, when a long comment stands before its first method or its
/// last. Tells whether it assembles.
#[track_caller]
fn is_the_same_when_huge(text: &str, frames: bool, verify: bool) -> bool {
    let mut options = AssembleOptions::default();
    (options.frames, options.verify, options.hierarchy) = (frames, verify, &SmallJdk);
    let text = text.replace('|', "\n");
    let outcome = |at: usize, comment: &str| {
        let assembly = lasm_jvm::assemble("a.j", format!("{}\n;{comment}{}", &text[..at], &text[at..]), &options);
        assembly.map(|it| (it.classes, it.warnings.to_string())).map_err(|errors| errors.to_string())
    };
    let mut assembles = true;
    for at in [text.find("\n.method ").unwrap(), text.rfind("\n.method ").unwrap()] {
        let wanted = outcome(at, "");
        assert_eq!(outcome(at, &"-".repeat(5 << 20)), wanted);
        assembles &= wanted.is_ok();
    }
    assembles
}

fn method(name: &str, lines: &str) -> String {
    format!(".method static {name} : ()V|.code stack 2 locals 0|{lines}|.end code|.end method|")
}

#[test]
fn every_attribute_is_the_same() {
    assert!(is_the_same_when_huge(EVERYTHING, false, false));
}

#[test]
fn later_methods_have_their_turn_at_the_low_slots() {
    let loads = |numbers: std::ops::Range<u32>| String::from_iter(numbers.map(|number| format!("ldc {number}|")));
    let methods =
        method("a", &format!("new X|{}", loads(0..200))) + &method("b", &format!("ldc [c]|{}", loads(150..300)));
    let text = class(&format!("{methods}.const [c] = Int 1000|.const [7] = Long 1L"));
    assert!(is_the_same_when_huge(&text, false, false));
    has(&printed(&text), "|ldc 251|ldc_w 252|");
}

#[test]
fn frames_are_the_same_and_dead_code_loads_nothing() {
    let methods = method("a", "ldc 'live'|ifnull La|La: return") + &method("b", "ldc 1|return|ldc 'dead'|return");
    let text = format!(".version 52 0|{}", class(&methods));
    assert!(is_the_same_when_huge(&text, true, true));

    let mut options = AssembleOptions::default();
    options.frames = true;
    let listing = disassemble(&assemble_with(&text, &options).unwrap().classes[0].bytes, true);
    assert!(listing.contains("Utf8 live") && !listing.contains("dead"));
}

#[test]
fn mistakes_of_every_stage_are_reported_once() {
    let lines = ["bipush x", "iadd|return", "goto Lnowhere", ".stack same|.stack same|return", ".CATCH"];
    let text = class(&String::from_iter(lines.map(|lines| method("m", lines))));
    assert!(!is_the_same_when_huge(&text, false, true));
}
