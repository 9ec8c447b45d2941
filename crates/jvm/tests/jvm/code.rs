//! Encoding instructions, frames and the attributes of Code.

use lasm_jvm::Opcode;

use crate::support::*;

#[test]
fn every_instruction_has_its_number_and_comes_back() {
    for opcode in Opcode::ALL {
        let operands = match opcode.synopsis()[opcode.name().len()..].trim() {
            "" => "",
            "INT" | "LOCAL" | "VALUE" => " 5",
            "LOCAL INT" => " 5 -6",
            "MEMBER" => " Field a b c",
            "MEMBER [COUNT]" => " InterfaceMethod a b c 9",
            "CONSTANT" => " [999]",
            "CLASS" => " a",
            "CLASS DIMENSIONS" => " a 2",
            "PRIMITIVE" => " char",
            "LABEL" => " L0",
            "INSTRUCTION" => " ret 5",
            _ if opcode.name() == "tableswitch" => " 3|L0|default : L0",
            _ => "|3 : L0|default : L0",
        };
        let line = format!("{}{operands}", opcode.name());
        let text = code(&format!("L0: {line}"));
        has(&printed(&text), &format!("locals 1|{line}|.end code"));
        let size = lasm_jvm::summarize(&bytes(&text)).unwrap().methods[0].code_bytes;
        has(&hex(&bytes(&text)), &format!("00010001{size:08x}{:02x}", opcode.number()));
    }
}

#[test]
fn nothing_is_computed_or_verified_unasked() {
    has(&printed(&code("")), ".code stack 1 locals 1|.end code");
    has(&printed(&code("ladd|lstore 200")), ".code stack 1 locals 1|ladd|lstore 200|.end code");
    assert!(bytes(&code(&"nop|".repeat(70_000))).len() > 70_000);
}

#[test]
fn the_oldest_versions_have_the_short_layout() {
    let old = |version: &str, head: &str| format!(".version {version}|{}", code("return").replace(".code stack", head));
    has(&hex(&bytes(&old("45 2", ".code stack"))), "0000000901010001b1");
    has(&hex(&bytes(&old("45 2", ".code long stack"))), "0000000d0001000100000001b1");
    has(&hex(&bytes(&old("45 3", ".code stack"))), "0000000d0001000100000001b1");
    has(&printed(&old("45 2", ".code long stack")), ".code long stack 1");
    refused(&old("45 3", ".code long stack"), "only for versions below 45.3");
    refused(&old("45 0", ".code stack").replace("stack 1", "stack 256"), "from 0 to 255");
}

#[test]
fn an_interface_call_counts_its_arguments_if_they_are_inline() {
    has(&printed(&code("invokeinterface InterfaceMethod I m (J[J[[DLa;D)V")), "D)V 8");
    has(&printed(&code("invokeinterface InterfaceMethod I m ()V 77")), "()V 77");
    for operand in ["[1]", "Method I m ()V", "InterfaceMethod I [1]", "InterfaceMethod I m [1]"] {
        refused(&code(&format!("invokeinterface {operand}")), "needs its count");
    }
    refused(&code(&format!("invokeinterface I m ({})V", "J".repeat(128))), "at most 255");
}

#[test]
fn switches_are_sorted_and_checked() {
    has(&printed(&code("L0: lookupswitch|5 : L0|-1 : L0|default : L0")), "-1 : L0|5 : L0");
    has(&printed(&code("L0: lookupswitch|default : L0")), "lookupswitch|default : L0");
    refused(&code("L0: lookupswitch|5 : L0|5 : L0|default : L0"), "two cases for 5");
    refused(&code("L0: tableswitch 0|default : L0"), "at least one case");
    refused(&code("L0: tableswitch 0 1|L0|default : L0"), "the end of the line");
    has(&printed(&code("L0: tableswitch 2147483647|L0|default : L0")), "tableswitch 2147483647");
    refused(&code("L0: tableswitch 2147483647|L0|L0|default : L0"), "past the largest int");
}

#[test]
fn a_frame_keeps_the_form_that_it_is_given() {
    let after = |nops: usize, frame: &str| code(&format!("{}.stack {frame}|nop", "nop|".repeat(nops)));
    for frame in ["same", "stack_1 Double"] {
        has(&printed(&after(63, frame)), &format!(".stack {frame}|"));
        refused(&after(64, frame), "at most 63 bytes");
    }
    has(&printed(&after(1, "same_extended")), ".stack same_extended");
    refused(&code(".stack same|.stack same|nop"), "already a frame");
    for frame in ["chop 0", "chop 4", "append", "append Top Top Top Top"] {
        refused(&after(1, frame), "1 to 3 locals");
    }
}

#[test]
fn the_stack_map_table_comes_last_unless_it_is_placed() {
    let order = |lines: &str| condensed(&disassemble(&bytes(&code(lines)), true));
    has(&order(".stack same|nop|.deprecated"), ".deprecated|.attribute [7] .stackmaptable");
    has(&order("nop|.stackmaptable|.deprecated"), ".stackmaptable|.attribute [7] .deprecated");
    refused(&code(".stackmaptable|.stackmaptable"), "only once");
    refused(&class(".stackmaptable"), "directly in code");
}

#[test]
fn the_first_attribute_ends_the_instructions() {
    refused(&code(".deprecated|nop|nop"), "before the attributes");
    refused(&code("L0:|.deprecated|.catch [0] from L0 to L0 using L0"), "before the attributes");
}

#[test]
fn labels_belong_to_their_code() {
    refused(
        &class(
            ".method m : d|.code stack 0 locals 0|L0:|.end code|.linenumbertable|L0 1|.end linenumbertable|.end method",
        ),
        "only inside",
    );
    refused(
        &class(".code stack 0 locals 0|L0:|.end code|.code stack 0 locals 0|goto L0|.end code"),
        "not defined in this code",
    );
    refused(
        &code("L0: nop|L1:|.localvariabletable|0 is a b from L1 to L0|.end localvariabletable"),
        "ends before it starts",
    );
}

#[test]
fn attributes_go_anywhere_but_code_in_code() {
    has(
        &printed(&class(".code stack 1 locals 1|.sourcefile x|.end code|.exceptions")),
        ".sourcefile x|.end code|.exceptions",
    );
    assert!(assemble(&code(".code stack 1 locals 1|.end code")).unwrap_err()[0].message.contains("inside code"));
}

#[test]
fn tables_that_outgrow_their_counts_are_refused() {
    refused(&class(&format!(".methodparameters|{}.end methodparameters", "a|".repeat(256))), "room for 255");
    refused(&class(&".field f I|".repeat(65536)), "65536 fields");
    refused(
        &code(&format!("{}L0:|.linenumbertable|L0 1|.end linenumbertable", "nop|".repeat(65536))),
        "room for 65535",
    );
}

#[test]
fn labels_that_spell_one_number_differently_are_different() {
    let lines = "L1: goto L01|L01: goto L65536|L65536: goto L65535|L65535: goto L1";
    has(&printed(&code(lines)), "goto L3|goto L6|goto L9|goto L0");
}
