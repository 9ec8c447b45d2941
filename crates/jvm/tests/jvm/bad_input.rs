//! Damaged and hostile input gets an error or a correct result.

use lasm_jvm::{AssembleOptions, DisassembleOptions, outline, summarize, verify};

use crate::support::*;

const EXAMPLES: [&str; 2] =
    [include_str!("../../../../examples/jvm/Countdown.j"), include_str!("../../../../examples/jvm/Lambda.j")];

/// A seeded generator of the xorshift family.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % limit as u64) as usize
    }
}

fn with_frames() -> AssembleOptions<'static> {
    let mut options = AssembleOptions::default();
    (options.frames, options.hierarchy) = (true, &SmallJdk);
    options
}

/// Puts `class` through every reader, and tells whether it could be read. Then all its text must assemble.
fn survives(class: &[u8]) -> bool {
    let findings = verify(class, &());
    if lasm_jvm::disassemble(class, &DisassembleOptions::default()).is_err() {
        assert!(findings.has_errors() && summarize(class).is_err());
        return false;
    }
    assert!(reassemble(&disassemble(class, true)) == class, "{}", hex(class));
    reassemble(&disassemble(class, false));
    outline(class).is_ok()
}

#[test]
fn a_class_that_is_cut_off_or_too_long_is_refused() {
    let class = reassemble(EVERYTHING);
    for length in 0..class.len() {
        let error = summarize(&class[..length]).unwrap_err();
        assert!(error.offset() <= length && error.reason().contains("cut off"), "{length}: {error}");
    }
    has(&summarize(&[&class[..], b"xy"].concat()).unwrap_err().to_string(), "2 bytes after the end of the class");
}

#[test]
fn a_changed_class_is_refused_or_comes_back_exactly() {
    let framed = EXAMPLES.map(|text| assemble_with(text, &with_frames()).unwrap().classes.remove(0).bytes);
    let seeds = [&reassemble(EVERYTHING), &framed[0], &framed[1]];
    let mut random = Random(1);
    let survivors = (0..3000).filter(|round| {
        let mut class = seeds[round % seeds.len()].clone();
        for _ in 0..=random.below(3) {
            let at = random.below(class.len());
            class[at] = [0, 1, 0xFF, class[at].wrapping_add(1), random.below(256) as u8][random.below(5)];
        }
        survives(&class)
    });
    assert!(survivors.count() > 1000);
}

#[test]
fn changed_text_is_refused_or_makes_a_class_that_can_be_read() {
    let mut random = Random(2);
    let mut assembled = 0;
    for round in 0..3000 {
        let seed = [EVERYTHING, EXAMPLES[0], EXAMPLES[1]][round % 3];
        let mut words: Vec<_> = seed.split_inclusive([' ', '\n']).filter(|word| *word != " ").collect();
        let (at, other) = (random.below(words.len()), random.below(words.len()));
        match random.below(3) {
            0 => words[at] = "",
            1 => words[at] = words[other],
            _ => words.insert(at, words[other]),
        }
        let options = if round % 3 == 0 { AssembleOptions::default() } else { with_frames() };
        if let Ok(assembly) = lasm_jvm::assemble("a.j", words.concat(), &options) {
            assert!(assembly.classes.iter().all(|class| survives(&class.bytes)));
            assembled += 1;
        }
    }
    assert!(assembled > 300);
}

#[test]
fn cyclic_constants_come_back() {
    let cycles = ".const [1] = Class [1]|.const [2] = MethodHandle getField [2]|.const [3] = Dynamic [bs:0] n t|\
                  .bootstrap [bs:0] = Bootstrap [2] [3] [3] :|.nesthost [1]|.constantvalue [2]|.constantvalue [3]";
    assert!(survives(&bytes(&class(cycles))));
}

#[test]
fn a_chain_of_names_may_have_any_length() {
    let aliases: String = (0..100_000).map(|step| format!(".const [c{step}] = [c{}]|", step + 1)).collect();
    same(&class(&format!(".nesthost [c0]|{aliases}.const [c100000] = Class X")), &class(".nesthost X"));
    refused(&class(&format!(".nesthost [c0]|{aliases}.const [c100000] = [c0]")), "in terms of itself");

    let link =
        |step| format!(".const [c{step}] = Dynamic invokeStatic Method a b c [c{0}] [c{0}] : n{step} I|", step + 1);
    let nested: String = (0..10_000).map(link).collect();
    assert!(survives(&bytes(&class(&format!(".constantvalue [c0]|{nested}.const [c10000] = Int 1")))));
}

#[test]
fn a_pool_can_be_filled_to_its_last_slot() {
    let filled = |count: usize| {
        let values: String = (0..count).map(|number| format!(".constantvalue {number}|")).collect();
        class(&values)
    };
    assert!(survives(&bytes(&filled(65534 - 5))));
    refused(&filled(65534 - 4), "more than the 65534 slots");
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth: usize| {
        class(&format!(".annotationdefault {}int 1{}", "array|".repeat(depth), "|.end array".repeat(depth)))
    };
    has(&printed(&nested(99)), "array|int 1|.end array");
    has(&printed(&nested(200)), "deeper than the limit of 100");
    refused(&nested(100_000), "deeper than the limit of 256");
    let raw = format!(".attribute AnnotationDefault {}", byte_string(&"5B0001".repeat(100_000)));
    assert!(survives(&bytes(&class(&raw))));
}

#[test]
fn a_small_text_cannot_make_huge_classes() {
    refused(&class(".const [65534] = Int 1").repeat(1000), "twice the text's size plus 64 MiB");
    let entry = format!(".bootstrap [bs:65534] = Bootstrap [1] {}:", "[1] ".repeat(65535));
    refused(&class(&entry), "larger than the limit of 256 MiB");
}

#[test]
fn a_computed_frame_cannot_have_a_name_too_long_for_a_constant() {
    let lines = format!("iconst_0|anewarray {}|goto La|La: return", "a".repeat(65535));
    let text = format!(".version 52 0|{}", code(&lines).replace("m : d", "m : ()V"));
    one_error(assemble_with(&text, &with_frames()), &text, "65538 bytes of text in one constant");
}

#[test]
fn looking_for_classes_ends_where_assembling_does() {
    let text = class(".const [65534] = Int 1").repeat(1000).replace('|', "\n");
    assert!((300..400).contains(&lasm_jvm::declared_classes(text).len()));
}
