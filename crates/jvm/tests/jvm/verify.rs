//! Finding what a JVM would refuse, in source text and in class files.

use lasm_jvm::{AssembleOptions, verify};

use crate::support::*;

/// Checks that `text` has one finding that says `part`, whether its source or its class is verified.
#[track_caller]
fn finds(text: &str, part: &str) {
    let mut options = AssembleOptions::default();
    options.verify = true;
    one_error(assemble_with(text, &options), text, part);
    let findings = verify(&bytes(text), &());
    assert!(findings.len() == 1 && findings.to_string().contains(part), "{text}\n{findings}");
}

fn method(lines: &str) -> String {
    format!(
        ".version 52 0|{}",
        class(&format!(".method static m : (I)V|.code stack 1 locals 2|{lines}|.end code|.end method"))
    )
}

#[test]
fn faults_of_form_are_found() {
    finds(".class 'a.b'|.super B", "`a.b` is not the name of a class");
    finds(".class A|.super [0]", "the superclass must be a Class constant");
    finds(".class A|.super A", "its own superclass");
    finds(".class final abstract A|.super B", "both abstract and final");
    finds(".version 52 0|.class interface A|.super java/lang/Object", "must be `abstract`");
    finds(&class(".const [9] = String [9]"), "must refer to Utf8, but refers to String");
    finds(&class(".const [9] = Dynamic [bs:4] a b"), "bootstrap method does not exist");
    finds(&class(".const [9] = Utf8 b'\\xFF'"), "not valid modified UTF-8");
    finds(&class(".field f I|.field f I"), "the same name and descriptor");
    finds(&class(".field f V"), "not the descriptor of a field");
    finds(&class(".field public private f I"), "only one of");
    finds(&class(".field static f J = 1"), "not of its type");
    finds(&class(".method m : ()V|.end method"), "needs code");
    finds(&class(".method native <m> : ()V|.end method"), "not the name of a method");
    finds(&method("return").replace("static", "static native"), "cannot have code");
}

#[test]
fn limits_must_be_large_enough() {
    finds(&method("lconst_0|return"), "this needs `stack 2`, but the limit is 1");
    finds(&method("iconst_0|istore_2|return"), "this needs `locals 3`, but the limit is 2");
    finds(&method("return").replace("locals 2", "locals 0"), "need `locals 1`");
}

#[test]
fn declared_frames_must_be_there_and_hold() {
    assert!(verify(&bytes(&method("goto La|.stack chop 1|La: return")), &()).is_empty());
    finds(&method("goto La|La: return"), "this instruction needs a frame");
    finds(&method("return|return"), "control cannot come from the one before");
    finds(
        &method("goto La|.stack append Float|La: return"),
        "local 1 has nothing usable, but the frame that is reached has a float",
    );
    finds(&method("goto La|.stack stack_1 Null|La: return"), "the stack is 0 words deep");
    finds(&method(".stack chop 2|return"), "drops more locals");
    finds(&method(".stack chop 1|iload_0|return"), "needs an int in local 0");
    finds(&method("La: return|.stack stack_1 Uninitialized La|return"), "must be at a `new`");
}

#[test]
fn old_versions_need_no_frames_and_trust_missing_classes() {
    let lines = "aconst_null|checkcast X|iload_0|ifeq La|checkcast Y|La: invokevirtual Z/m()V|return";
    let text = method(lines).replace("52", "50").replace("stack 1", "stack 2");
    assert_eq!(verify(&bytes(&text), &()).to_string(), "");
    finds(&text.replace("invokevirtual Z/m()V", "ineg"), "needs an int on the stack, but finds an object");
}

#[test]
fn a_finding_in_a_class_file_has_its_offset_and_method() {
    let class = bytes(&method("nop|ladd"));
    let offset = class.windows(2).position(|pair| pair == [0x00, 0x61]).unwrap() + 1;
    has(&verify(&class, &()).to_string(), &format!("byte {offset}, in m(I)V: error: `ladd` needs"));
    has(
        &verify(&bytes(&raw_code("FF").replace("m : d", "m : ()V")), &()).to_string(),
        "in m()V: error: the Code attribute is malformed",
    );
}

#[test]
fn supertypes_must_be_of_the_right_sort() {
    let known = "|.end class|.class interface abstract I|.super java/lang/Object|.end class|.class final F|.super B";
    let mut options = AssembleOptions::default();
    options.verify = true;
    let checked = |head: &str| assemble_with(&format!(".class A|{head}{known}"), &options);
    assert!(checked(".super Lost|.implements I|.implements Gone").is_ok());
    one_error(checked(".super I"), "", "`I` is an interface");
    one_error(checked(".super F"), "", "`F` is final");
    one_error(checked(".super B|.implements F"), "", "`F` is not an interface");
}

#[test]
fn members_that_share_a_long_text_count_it_as_work() {
    let text = format!(".const [long] = Utf8 L{};", "a".repeat(65_000));
    for line in [".implements [class]", ".field f [long]", ".method native [long] : ()V|.end method"] {
        let lines = format!("{line}|").repeat(2000);
        finds(&class(&format!("{lines}{text}|.const [class] = Class [long]")), "takes more than the limit");
    }
}

#[test]
fn locals_that_come_into_being_count_as_work() {
    let exits = String::from_iter((0..5000).map(|key| format!("L{key}|")));
    let stores = String::from_iter((0..5000).map(|key| format!("L{key}: istore 65000|return|")));
    let text = method(&format!("iload_0|iload_0|tableswitch 0|{exits}default : L0|{stores}"));
    finds(
        &text.replace("52 0", "49 0").replace("stack 1 locals 2", "stack 2 locals 65535"),
        "takes more than the limit",
    );
}
