use lasm_inspect::{DiffOptions, Module};

use crate::support::{changed_lines, class, edited};

const CLASS: &str = "
.version 52 0
.class public A
.super java/lang/Object
.field static final limit I = 10
.method static f : (I)I
    .code stack 2 locals 1
        .catch java/lang/Error from Ltry to Lswitch using Lcaught
Ltry:
        ldc 'text'
        pop
Lswitch:
        iload_0
        lookupswitch
            1 : Lone
            5 : Lcaught
            default : Ltry
        .stack stack_1 Uninitialized Ltry
Lone:
        iconst_1
        ifeq Ltry
Lcaught:
        iconst_2
        ireturn
    .end code
.end method
.method abstract g : ()V
.end method
.end class
";

#[track_caller]
fn after(from: &str, to: &str) -> Vec<String> {
    let [old, new] =
        [CLASS, &edited(CLASS, from, to)].map(|text| Module::of_class(&class(text), &DiffOptions::default()));
    changed_lines(&old, &new)
}

#[test]
fn an_inserted_instruction_is_one_line_wherever_it_is() {
    for next in ["Ltry:", "ldc ", "pop", "Lswitch:", "lookupswitch", ".stack", "iconst_1", "ifeq", "iconst_2"] {
        assert_eq!(after(next, &format!("ldc 1234\n{next}")), ["+ldc 1234"], "before {next}");
    }
}

#[test]
fn slots_and_the_order_of_methods_are_no_difference() {
    assert_eq!(after(".field", ".const [1] = Int 5\n.const [2] = Utf8 text\n.field"), [""; 0]);
    let g = ".method abstract g : ()V\n.end method\n";
    let moved = edited(&edited(CLASS, g, ""), ".method", &format!("{g}.method"));
    assert_eq!(after(CLASS, &moved), [""; 0]);
}

#[test]
fn each_change_of_meaning_shows_where_it_is() {
    assert_eq!(after("= 10", "= 11"), ["-.field static final limit I = 10", "+.field static final limit I = 11"]);
    assert_eq!(after("'text'", "'next'"), ["-ldc \"text\"", "+ldc \"next\""]);
    assert_eq!(after("5 : Lcaught", "5 : Ltry"), ["-5 : L36", "+5 : L0"]);
    assert_eq!(after("ifeq Ltry", "ifeq Lone"), ["-ifeq L0", "+ifeq L32"]);
    assert_eq!(after("Uninitialized Ltry", "Uninitialized Lone")[1], "+.stack stack_1 Uninitialized L32");
    assert_eq!(after("g : ()V", "g : ()I"), ["-.method abstract g : ()V", "+.method abstract g : ()I"]);
    for (from, to) in [
        ("java/lang/Error", "[0]"),
        ("to Lswitch", "to Lone"),
        ("using Lcaught", "using Lone"),
        ("5 :", "6 :"),
        ("default : Ltry", "default : Lone"),
        ("locals 1", "locals 2"),
        ("static f", "static synchronized f"),
        ("public A", "public B"),
    ] {
        assert!(after(from, to).iter().any(|line| line.starts_with('+')), "{to}");
    }
}

#[test]
fn lines_are_compared_on_request() {
    let mut options = DiffOptions::default();
    options.lines = true;
    let table = |line| format!(".linenumbertable\nLone {line}\n.end linenumbertable\n.end code");
    let [old, new] = [7, 8].map(|line| Module::of_class(&class(&edited(CLASS, ".end code", &table(line))), &options));
    assert_eq!(changed_lines(&old, &new), ["-; line 7", "+; line 8"]);
    assert_eq!(after(".end code", &table(7)), [""; 0]);
}

#[test]
fn a_class_in_a_frame_may_be_called_uninitialized() {
    let frame = ".stack append Object Uninitialized Uninitialized La";
    let source =
        format!(".class A\n.super B\n.method m : ()V\n.limit stack 1\nLa: new A\n{frame}\nreturn\n.end method");
    let [old, new] = [edited(&source, frame, ""), source].map(|it| Module::of_class(&class(&it), &Default::default()));
    assert_eq!(changed_lines(&old, &new), ["+L0:", "+.stack append Object Uninitialized Uninitialized L0"]);
}
