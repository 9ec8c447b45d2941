//! References, and the slots that constants and bootstrap methods get. The orders are Krakatau's.

use crate::support::*;

const HANDLE: &str = "invokeStatic Method X x y";

#[test]
fn direct_uses_come_first_and_then_the_parts_of_the_latest() {
    assert_eq!(pool(&class("")), "1=Class [4]|2=Class [3]|3=Utf8 B|4=Utf8 A");
    assert_eq!(
        pool(&code("getstatic Field C f I|ldc2_w 7L|ldc 's'")),
        "1=String [17]|2=Class [16]|3=Class [15]|4=Utf8 m|5=Utf8 d|6=Utf8 Code|7=Field [10] [11]|8=Long 7L|10=Class [14]|\
         11=NameAndType [12] [13]|12=Utf8 f|13=Utf8 I|14=Utf8 C|15=Utf8 B|16=Utf8 A|17=Utf8 s"
    );
}

#[test]
fn a_free_run_of_odd_length_gives_its_first_slot_first() {
    let text = class(
        ".const [4] = Int 1|.const [7] = Int 2|.const [11] = Int 3|.constantvalue 1L|.constantvalue 2|.constantvalue 3L",
    );
    assert_eq!(
        pool(&text),
        "1=Class [13]|2=Long 1L|4=Int 1|5=Int 2|6=Utf8 B|7=Int 2|8=Class [6]|9=Long 3L|11=Int 3|12=Utf8 ConstantValue|13=Utf8 A"
    );
}

#[test]
fn a_number_is_a_slot_that_need_not_be_defined() {
    assert!(hex(&bytes(&class(".nestmembers [007] [0] [65535]"))).ends_with("00070000ffff"));
    refused(&class(".nesthost [65536]"), "at most 65535");
}

#[test]
fn slots_below_the_last_are_filled_with_empty_text() {
    has(&pool(&class(".const [7] = Int 1")), "5=Utf8 \"\"|6=Utf8 \"\"|7=Int 1");
    assert_eq!(hex(&bytes(&class(".const [65534] = Int 1"))[8..10]), "ffff");
}

#[test]
fn pinned_slots_are_checked() {
    for line in [
        ".const [0] = Int 1",
        ".const [65535] = Int 1",
        ".const [65534] = Long 1L",
        ".bootstrap [bs:65535] = Bootstrap [1] :",
    ] {
        refused(&class(line), "to 65534 can be defined");
    }
    refused(&class(".const [5] = Long 1L|.const [6] = Int 1"), "overlaps");
    refused(&class(".const [6] = Int 1|.const [5] = Double 1.0"), "overlaps");
    refused(&class(".const [5] = Int 1|.const [5] = Int 1"), "defined twice");
    refused(&class(".const [5] = [6]"), "cannot be defined as another");
    refused(&class(".bootstrap [bs:5] = [bs:6]"), "cannot be defined as another");
}

#[test]
fn names_may_be_used_early_and_stand_for_any_reference() {
    same(
        &class(".nestmembers [1a] [b] [c]|.const [1a] = [b]|.const [b] = Class X|.const [c] = [7]"),
        &class(".nestmembers X X [7]"),
    );
    refused(&class(".const [a] = Int 1|.const [a] = Int 1"), "defined twice");
    refused(
        &format!("{}{}", class(".const [a] = Class X"), class(".nesthost [a]")),
        "a.j:7:11: error: `[a]` is not defined",
    );
    refused(&class(".const [name] = Class X|.nesthost [nmae]"), "did you mean `[name]`?");
}

#[test]
fn a_cycle_must_pass_through_a_number() {
    refused(&class(".const [a] = [a]|.nesthost [a]"), "in terms of itself");
    refused(&class(".const [a] = Class [b]|.const [b] = String [a]|.nesthost [a]"), "in terms of itself");
    refused(
        &class(".bootstrap [bs:b] = Bootstrap [1] Dynamic [bs:b] n t :|.constantvalue Dynamic [bs:b] n t"),
        "itself",
    );
    has(&pool(&class(".const [1] = Class [a]|.const [a] = String [1]")), "1=Class [6]");
}

#[test]
fn unused_definitions_are_neither_written_nor_checked() {
    same(&class(".const [a] = Class [missing]|.const [b] = [b]|.bootstrap [bs:c] = Bootstrap [nothing] :"), &class(""));
    same(&class(".const [a] = Class [missing]|.const [b] = Class B|.nesthost [b]"), &class(".nesthost B"));
}

#[test]
fn equal_constants_share_a_slot_unless_it_is_pinned() {
    same(&class(".const [text] = Utf8 A|.const [a] = Class [text]|.nestmembers [a] A"), &class(".nestmembers A A"));
    assert_eq!(pool(&class(".const [1] = Utf8 A")).matches("Utf8 A").count(), 2);
    assert_eq!(pool(&code("ldc 0.0f|ldc -0.0f|ldc +NaNf|ldc +NaNf")).matches("Float").count(), 3);
}

#[test]
fn kinds_are_not_checked() {
    has(&printed(&code("ldc 1L|ldc2_w 1")), "ldc 1L|ldc2_w 1");
    has(&printed(&class(".annotationdefault int 's'")), "int \"s\"");
    has(&pool(&class(".constantvalue Method X [n]|.const [n] = Int 1")), "4=Method [5] [6]|5=Class [7]|6=Int 1");
}

#[test]
fn constants_nest_deeply_but_not_without_end() {
    let nested = |depth: usize| class(&format!(".constantvalue {}Int 1", "MethodHandle getField ".repeat(depth)));
    assert_eq!(pool(&nested(200)).matches("MethodHandle").count(), 200);
    refused(&nested(100_000), "deeper than the limit of 256");
}

#[test]
fn bootstrap_methods_come_last_unless_they_are_placed() {
    let dynamic = format!(".constantvalue Dynamic {HANDLE} Int 1 : n t");
    has(&printed(&class(&format!("{dynamic}|.deprecated"))), ".deprecated|.bootstrapmethods|.end class");
    let placed = class(&format!(".bootstrapmethods|{dynamic}"));
    has(&printed(&placed), ".bootstrapmethods|.constantvalue");
    assert!(pool(&placed).ends_with("18=Utf8 BootstrapMethods|bs:0=Bootstrap [5] [6] :"), "{}", pool(&placed));
    assert!(hex(&bytes(&class(".bootstrapmethods"))).ends_with("000000020000"));
    refused(&class(".bootstrapmethods|.bootstrapmethods"), "only once");
    refused(&class(".method m : d|.bootstrapmethods|.end method"), "directly in a class");
    refused(&class(&format!(".constantvalue Dynamic {HANDLE} 1 : n t")), "a constant with its tag");
}

#[test]
fn holes_in_the_bootstrap_table_repeat_the_next_entry() {
    let text = class(
        ".bootstrap [bs:1] = Bootstrap [7] :|.bootstrap [bs:3] = Bootstrap [8] [9] :|.constantvalue Dynamic [6] : n t",
    );
    has(&pool(&text), "bs:0=Bootstrap [6] :|bs:1=Bootstrap [7] :|bs:2=Bootstrap [8] [9] :|bs:3=Bootstrap [8] [9] :");
}

#[test]
fn a_long_for_ldc_starts_at_the_very_first_free_slot() {
    has(&pool(&code("ldc 3L").replace(".end class", ".const [6] = Int 1|.end class")), "1=Long 3L|3=Class");
}
