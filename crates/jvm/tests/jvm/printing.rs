//! What the disassembler prints, and that it loses nothing.

use lasm_jvm::DisassembleOptions;

use crate::support::*;

#[test]
fn exact_text_has_every_reference_by_slot() {
    let expected = "\
.version 49 0
.class [1]
.super [2]
.field [3] [4] .fieldattributes
    .attribute [5] .constantvalue [6]
.end fieldattributes
.const [1] = Class [8]
.const [2] = Class [7]
.const [3] = Utf8 f
.const [4] = Utf8 F
.const [5] = Utf8 ConstantValue
.const [6] = Float +NaN<0x7FC00000>f
.const [7] = Utf8 B
.const [8] = Utf8 A
.end class
";
    assert_eq!(disassemble(&bytes(&class(".field f F = +NaNf")), true), expected);
}

#[test]
fn a_frame_at_the_start_has_no_blank_line_and_handlers_keep_their_order() {
    let text = code(".stack same|L0: nop|L1: nop|L2:|.catch X from L1 to L2 using L0|.catch Y from L0 to L1 using L0");
    let expected = "locals 1
        .stack same
L0:     nop
        .catch X from L1 to L2 using L0
        .catch Y from L0 to L1 using L0
L1:     nop
L2:     
    .end code";
    has(&disassemble(&bytes(&text), false), expected);
}

#[test]
fn long_text_gets_a_name() {
    let inline_uses = |length: usize| {
        let listing = printed(&code(&format!("new {}|", "x".repeat(length)).repeat(12)));
        listing.matches("new x").count()
    };
    assert_eq!([49, 50, 299, 300].map(inline_uses), [12, 10, 10, 0]);
    has(
        &printed(&code(&format!("ldc '{}'", "x".repeat(300)))),
        "ldc [_1]|.end code|.end method|.const [_1] = String [_9]|.const [_9] = Utf8 xx",
    );
}

#[test]
fn text_is_quoted_and_escaped_only_as_needed() {
    let text = class(r#".nestmembers a/B$1 '[I' '[i' 'a.b' '' 'enum' 'a"\\\'\n\x7fé😀' b'a\xff'"#);
    has(&printed(&text), r#"a/B$1 [I "[i" "a.b" "" "enum" "a\"\\'\u000A\u007F\u00E9\uD83D\uDE00" b"\x61\xFF""#);
    has(&printed(&class(".sourcedebugextension 'ab'")), r".sourcedebugextension b'\x61\x62'");
}

#[test]
fn floats_have_their_shortest_digits_and_a_nan_keeps_its_bits() {
    has(
        &printed(&code("ldc 100.0f|ldc 0.5|ldc 0.1f|ldc -0.0|ldc -NaNf")),
        "ldc 1e2f|ldc 5e-1|ldc 1e-1f|ldc -0e0|ldc +NaNf|",
    );
    has(&printed(&code("ldc +NaN<0xFFC00001>f")), "+NaN<0xFFC00001>f");
}

#[test]
fn a_reference_that_makes_no_sense_stays_what_it_was() {
    has(
        &printed(&code("new [999]|getstatic [1]")),
        "new [999]|getstatic [1]|.end code|.end method|.const [1] = Class A|",
    );
}

#[test]
fn equal_constants_that_must_stay_apart_are_pinned() {
    let twins = ".const [1] = Class X|.const [2] = Class X|.innerclasses|[1] [2] x|.end innerclasses";
    has(&printed(&class(twins)), "[1] [2] x|.end innerclasses|.const [1] = Class X|.const [2] = Class X");
    let dynamic = "Dynamic invokeStatic Method a b c : n I";
    let text = class(&format!(".const [1] = {dynamic}|.const [2] = {dynamic}|.constantvalue [1]|.constantvalue [2]"));
    has(&printed(&text), &format!(".const [1] = {dynamic}|.const [2] = {dynamic}"));
}

#[test]
fn an_unknown_attribute_keeps_what_it_refers_to() {
    let text =
        class(".const [40] = Utf8 linux|.const [50] = Field a b c|.attribute Target b'\\x00\\x28\\x07\\x00\\x32'");
    let readable = disassemble(&bytes(&text), false);
    has(&readable, ".const [40] = Utf8 linux\n.const [50] = Field a b c\n");
    has(&pool(&readable), "40=Utf8 linux");
}

#[test]
fn pinning_leaves_every_ldc_within_reach() {
    let loads: String = (1..=255).map(|number| format!("ldc {number}|")).collect();
    let indices: String = (1..=200).map(|slot| format!("{slot:04X}")).collect();
    let text = code(&format!("{loads}.attribute X {}", byte_string(&indices)));
    let again = printed(&disassemble(&bytes(&text), false));
    assert_eq!((again.matches("|ldc ").count(), again.matches("ldc_w").count()), (255, 0));
}

#[test]
fn a_full_pool_with_an_unknown_attribute_still_fits() {
    let fields: String = (0..65000).map(|number| format!(".field f{number} I|")).collect();
    let indices: String = (1..2000).map(|slot| format!("{slot:04X}")).collect();
    let bytes = bytes(&class(&format!("{fields}.attribute X {}", byte_string(&indices))));
    assert!(reassemble(&disassemble(&bytes, false)) == bytes);
}

#[test]
fn code_that_no_text_can_say_is_raw() {
    let rows = [
        ("FF", "is no instruction"),
        ("C4 00", "that has a wide form"),
        ("A7 0001", "no instruction starts at offset 1"),
        ("A7 FFFF", "no instruction starts at offset -1"),
        ("11 00", "cut off"),
        ("BC 03", "not a primitive type"),
        ("BA 0001 0001", "reserved bytes"),
        ("B9 0001 01 01", "reserved bytes"),
        ("AB 010203 00000000 00000000", "padding"),
        ("AB 000000 00000000 00000002 00000002 00000000 00000001 00000000", "do not ascend"),
        ("AB 000000 00000000 00000002 00000001 00000000 00000001 00000000", "do not ascend"),
        ("AA 000000 00000000 00000001 00000000", "from 1 down to 0"),
        ("AA 000000 00000000 80000000 7FFFFFFF", "cut off"),
    ];
    for (digits, reason) in rows {
        let listing = printed(&raw_code(digits));
        has(&listing, reason);
        has(&listing, "|.attribute Code b'");
    }
    has(&printed(&raw_code("12 09 FF").replace(".end class", ".const [9] = Int 7|.end class")), ".const [9] = Int 7");
}

#[test]
fn other_attributes_that_make_no_sense_are_raw() {
    for (name, digits) in [
        ("LineNumberTable", "0001 0001 0007"),
        ("StackMapTable", "0001 01"),
        ("StackMapTable", "0001 80"),
        ("Deprecated", "00"),
    ] {
        let attribute = format!(".attribute {name} {}", byte_string(digits));
        has(&printed(&code(&format!("sipush 1|{attribute}"))), &attribute);
    }
    has(&printed(&code(".stackmaptable|.attribute StackMapTable b'\\x00\\x00'")), "repeated or out of place");
    has(&printed(&class(".bootstrapmethods|.attribute BootstrapMethods b'\\x00\\x00'")), "repeated or out of place");
}

#[test]
fn damaged_text_comes_back_unchanged() {
    for digits in ["C181", "E08080", "E282", "00", "F09F9880", "80"] {
        has(
            &printed(&class(&format!(".sourcefile {}", byte_string(digits)))),
            &byte_string(digits).replace('\'', "\""),
        );
    }
}

#[test]
fn inner_classes_are_read_by_their_count() {
    let attribute = ".attribute InnerClasses length 77 .innerclasses|A B z|.end innerclasses|.deprecated";
    has(&printed(&class(attribute)), attribute);
    has(&printed(&class(".attribute InnerClasses b'\\x00\\x00\\xFF'")), ".attribute InnerClasses b'");
}

#[test]
fn code_that_parses_in_both_layouts_gets_a_warning() {
    let text = format!(".version 45 0|{}", class(".method m : d|.code long stack 0 locals 4|.end code|.end method"));
    let listing = printed(&text);
    assert!(listing.starts_with("; Warning"));
    has(&listing, ".code stack 0 locals 0|nop|nop|nop|nop|");
    let mut options = DisassembleOptions::default();
    options.no_short_code = true;
    let listing = lasm_jvm::disassemble(&bytes(&text), &options).unwrap().text;
    assert!(listing.starts_with(".version") && listing.contains(".code long stack 0 locals 4"));
}
