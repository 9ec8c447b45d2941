//! The shape of classes and attributes, in Krakatau's forms and Jasmin's.

use crate::support::*;

#[test]
fn every_form_comes_back_as_it_is_written() {
    let bytes = reassemble(EVERYTHING);
    assert_eq!(disassemble(&bytes, false), EVERYTHING);
    assert_eq!(reassemble(&disassemble(&bytes, true)), bytes);
}

#[test]
fn blocks_need_a_line_break_after_their_opening_words() {
    let tables = [
        "innerclasses",
        "linenumbertable",
        "localvariabletable",
        "localvariabletypetable",
        "methodparameters",
        "record",
    ];
    let runtime = ["annotations", "paramannotations", "typeannotations"]
        .map(|form| (format!("runtime visible {form}"), "runtime"));
    for (opening, closer) in tables.map(|name| (name.to_owned(), name)).into_iter().chain(runtime) {
        bytes(&class(&format!(".{opening}|.end {closer}")));
        refused(&class(&format!(".{opening} x|.end {closer}")), "expected the end of the line");
    }
    refused(&class(".record|x I .attributes .deprecated|.end attributes|.end record"), "the end of the line");
}

#[test]
fn annotations_open_and_close_with_their_own_words() {
    refused(&class(".runtime visible annotations|.end annotations"), "expected `runtime`");
    refused(&class(".runtime visible annotations|LTag;|.end runtime"), "expected `.annotation`");
    refused(&class(".annotationdefault .annotation"), "the type of a value");
}

#[test]
fn a_range_that_is_nowhere_is_all_ones_and_the_target_number_is_unchecked() {
    let annotation = ".typeannotation 1 localvar|nowhere 2|.end localvar|.typepath|.end typepath|X|.end typeannotation";
    let text = class(&format!(".runtime visible typeannotations|{annotation}|.end runtime"));
    has(&hex(&bytes(&text)), "010001ffffffff000200");
}

#[test]
fn a_module_keeps_its_lists_on_one_line_and_its_sections_in_order() {
    let module = |lines: &str| class(&format!(".module m version [0]|{lines}|.end module"));
    same(&module(".exports p to|.provides S with"), &module(".exports p|.provides S with"));
    refused(&module(".exports p to|q"), "a part of a module");
    refused(&module(".uses S|.exports p"), "`.exports` must come before `.uses`");
    refused(&module(".requires r"), "`version [0]`");
}

#[test]
fn inline_names_of_modules_become_module_constants() {
    let named = ".const [m] = Module m|.const [n] = Module n|.module [m] version [0]|.exports p to [n]|.end module";
    same(&class(".module m version [0]|.exports p to n|.end module"), &class(named));
}

#[test]
fn members_may_be_written_as_in_jasmin() {
    let with = |line: &str| {
        code(line)
            .replace(".end class", ".const [c] = Class a/B|.const [d] = Utf8 I|.const [n] = NameAndType f I|.end class")
    };
    for form in ["a/B f I", "a/B/f I", "[c] f I", "a/B [n]", "a/B f [d]", "\"a/B/f\" 'I'"] {
        for opcode in ["getfield", "putfield", "getstatic", "putstatic"] {
            same(&with(&format!("{opcode} {form}")), &with(&format!("{opcode} Field a/B f I")));
        }
    }
    for form in ["a/B/m (La/C;)V", "a/B/m(La/C;)V", "a/B m(La/C;)V"] {
        for opcode in ["invokevirtual", "invokespecial", "invokestatic"] {
            same(&code(&format!("{opcode} {form}")), &code(&format!("{opcode} Method a/B m (La/C;)V")));
        }
        same(&code(&format!("invokeinterface {form}")), &code("invokeinterface InterfaceMethod a/B m (La/C;)V 2"));
    }
    refused(&code("getstatic a/f"), "a class, a name and a descriptor");
    refused(&code("invokedynamic a/B/m()V"), "a constant with its tag");
    refused(&code("ldc MethodHandle invokeStatic a/B/m()V"), "a constant with its tag");
}

#[test]
fn only_three_words_are_tags_after_a_member_instruction() {
    has(
        &printed(&code("getfield InterfaceMethod a b c|invokestatic Field a b c")),
        "getfield InterfaceMethod a b c|invokestatic Field a",
    );
    has(&printed(&code("getstatic Int x y")), "getstatic Field Int x y");
}

#[test]
fn limits_imply_code() {
    let method = |lines: &str| class(&format!(".method m : d|{lines}|.end method"));
    let spelled_out = method(".code stack 2 locals 3|nop|.deprecated|.end code");
    same(&method(".limit stack 2|.limit locals 3|nop|.deprecated"), &spelled_out);
    same(&method(".limit locals 3|.limit stack 2|nop|.deprecated"), &spelled_out);
    has(&printed(&method(".limit locals 3")), ".code stack 65535 locals 3");
    has(&printed(&format!(".version 45 2|{}", method(".limit stack 258"))), ".code stack 2 locals 255");
    refused(&method(".deprecated|.limit stack 1"), "must be the first");
}

#[test]
fn frames_can_be_discarded() {
    same(&code(".stack stack_1 Object X|nop|.noimplicitstackmap"), &code("nop"));
    same(&code(".noimplicitstackmap|.stack same|nop|.stackmaptable"), &code(".stack same|nop"));
}

#[test]
fn the_end_of_a_file_may_be_cut_short() {
    for text in [".class A|.super B", ".class A|.super B|.end class", "; first||.class A|.super B|.end class ; last"] {
        same(text, &class(""));
    }
    for text in ["", "|", "; nothing"] {
        assert!(assemble(text).unwrap().classes.is_empty());
    }
    refused(".class A|.super B|.class C|.super D", "no `.end class`");
}

#[test]
fn the_rest_of_jasmin_is_refused() {
    refused(&class(".source A.java"), "`.sourcefile`");
    refused(&code(".line 3"), "`.linenumbertable`");
    refused(&class(".method m : d|.throws E|.end method"), "`.exceptions`");
    refused(&class(".method m()V|.end method"), "expected `:`");
    refused(&code("top:"), "a label is `L`");
    refused(&code("goto top"), "starts with `L`");
    has(&printed(&code("L0:|.catch all from L0 to L0 using L0")), ".catch all from");
}

#[test]
fn a_version_covers_one_class_and_a_superclass_is_needed() {
    let classes = assemble(&format!(".version 52 3|{}{}", class(""), class(""))).unwrap().classes;
    assert_eq!([hex(&classes[0].bytes[4..8]), hex(&classes[1].bytes[4..8])], ["00030034", "00000031"]);
    refused(".class A|.end class", "`.super [0]`");
    refused(&class(".deprecated|.implements I"), "directly after `.super`");
}

#[test]
fn any_flag_goes_anywhere_and_a_name_that_spells_one_needs_quotes() {
    same(
        &class(".field bridge transitive strictfp public public f I"),
        &class(".field public super volatile strict f I"),
    );
    has(&printed(&class(".field static 'static' final")), ".field static \"static\" \"final\"");
    refused(&class(".field static static I"), "expected a name");
}

#[test]
fn attributes_can_be_renamed_mismeasured_and_raw() {
    assert!(hex(&bytes(&class(".attribute N .sourcefile [9]"))).ends_with("0003000000020009"));
    assert!(hex(&bytes(&class(".attribute N length 7 .sourcefile [9]"))).ends_with("0003000000070009"));
    assert!(hex(&bytes(&class(".attribute N 'a\\x00'"))).ends_with("00030000000361c080"));
}

#[test]
fn a_field_s_value_is_its_first_attribute() {
    let field =
        |head: &str, lines: &str| class(&format!(".field f I {head}.fieldattributes|{lines}|.end fieldattributes"));
    same(&field("= 1 ", ".deprecated"), &field("", ".constantvalue 1|.deprecated"));
    refused(&class(".field f I|.fieldattributes"), "the end of the `.field` line");
}

#[test]
fn a_class_without_a_readable_name_has_none() {
    for name in ["[0]", "'\\ud800'"] {
        assert_eq!(assemble(&format!(".class {name}|.super B")).unwrap().classes[0].name, None);
    }
    assert_eq!(assemble(".class 'é😀'|.super B").unwrap().classes[0].name.as_deref(), Some("é😀"));
}
