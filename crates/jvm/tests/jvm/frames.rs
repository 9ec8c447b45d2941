//! Computing limits and frames.

use std::collections::HashMap;

use lasm_base::Diagnostics;
use lasm_jvm::{AssembleOptions, Assembly, ClassHeader};

use crate::support::*;

fn hierarchy() -> HashMap<String, ClassHeader> {
    let extends = [
        ("Cat", "Pet"),
        ("Dog", "Pet"),
        ("Pet", "java/lang/Object"),
        ("Stray", "Lost"),
        ("Egg", "Hen"),
        ("Hen", "Egg"),
    ];
    let classes = extends.map(|(name, superclass)| ClassHeader::class(name, superclass));
    classes.into_iter().chain([ClassHeader::interface("Tame")]).map(|header| (header.name.clone(), header)).collect()
}

fn with_frames(text: &str) -> Result<Assembly, Diagnostics> {
    let hierarchy = hierarchy();
    let mut options = AssembleOptions::default();
    (options.frames, options.hierarchy) = (true, &hierarchy);
    assemble_with(text, &options)
}

fn method(head: &str, lines: &str) -> String {
    format!(
        ".version 52 0|.class A|.super java/lang/Object|.method {head}|.code|{lines}|.end code|.end method|.end class|"
    )
}

/// The listing of `text` with frames, which must then verify.
#[track_caller]
fn framed(text: &str) -> String {
    let bytes = with_frames(text).unwrap_or_else(|errors| panic!("{errors}")).classes.remove(0).bytes;
    assert_eq!(lasm_jvm::verify(&bytes, &hierarchy()).to_string(), "");
    condensed(&disassemble(&bytes, false))
}

/// A method in which one of two parameters ends up on the stack.
fn meeting(one: &str, other: &str) -> String {
    method(&format!("static m : (I{one}{other})V"), "aload_1|iload_0|ifeq La|pop|aload_2|La: pop|return")
}

#[test]
fn limits_count_words_and_replace_those_given() {
    let text = method("m : (D)V", "lconst_0|dup2|ladd|lstore 7|return").replace(".code|", ".code stack 99 locals 1|");
    has(&framed(&text), ".code stack 4 locals 9|");
    let variables = "L0: return|L1:|.localvariabletable|3 is unused J from L0 to L1|.end localvariabletable";
    has(&framed(&method("static m : ()V", variables)), ".code stack 0 locals 5|");
}

#[test]
fn limits_may_be_left_out_only_if_they_are_computed() {
    let bare = method("static m : ()V", "return").replace(".code|", "").replace(".end code|", "");
    has(&framed(&bare), ".code stack 0 locals 0|return");
    refused(&bare, "`--frames`");
    refused(&method("static m : ()V", "return"), "`--frames`");
}

#[test]
fn given_frames_are_replaced() {
    let plain = framed(&method("static m : ()V", "La: goto La"));
    for lines in [
        ".stack chop 3|La: goto La|.stack same",
        "La: goto La|.attribute StackMapTable b'junk'",
        "La: goto La|.noimplicitstackmap",
    ] {
        assert_eq!(framed(&method("static m : ()V", lines)), plain);
    }
}

#[test]
fn each_frame_takes_its_shortest_form() {
    let lines = "iload_0|ifeq Lc|lconst_0|lstore_1|La: iload_0|ifeq La|iload_0|goto Lb|Lb: pop|Lc: aconst_null|astore_0|Ld: goto Ld";
    let listing = framed(&method("static m : (I)V", lines));
    let frames: Vec<_> =
        listing.split('|').filter(|line| line.starts_with(".stack") || line.starts_with("locals")).collect();
    assert_eq!(frames, [".stack append Long", ".stack stack_1 Integer", ".stack chop 1", ".stack full", "locals Null"]);
}

#[test]
fn types_meet_at_their_nearest_common_superclass() {
    let rows = [
        ("LCat;", "LDog;", "Pet"),
        ("LPet;", "LDog;", "Pet"),
        ("LCat;", "LTame;", "java/lang/Object"),
        ("[[LCat;", "[[LDog;", "[[LPet;"),
        ("[[I", "[LDog;", "[Ljava/lang/Object;"),
        ("[I", "[B", "java/lang/Object"),
        ("LStray;", "LLost;", "Lost"),
        ("LLost;", "Ljava/lang/Object;", "java/lang/Object"),
    ];
    for (one, other, common) in rows {
        has(&framed(&meeting(one, other)), &format!(".stack stack_1 Object {common}|"));
    }
    has(&framed(&format!("{}.class Kit|.super Cat", meeting("LKit;", "LDog;"))), "Object Pet|");
}

#[test]
fn a_missing_or_circular_class_is_an_error_where_it_is_needed() {
    one_error(with_frames(&meeting("LStray;", "LDog;")), "", "a.j:11:5: error: class `Lost` is not found");
    one_error(with_frames(&meeting("LEgg;", "LDog;")), "", "form a cycle");
}

#[test]
fn a_missing_class_is_an_error_where_a_value_is_passed_on() {
    let rows = [
        ("(LLost;)LDog;", "aload_0|areturn", "7:1"),
        ("(LDog;)LLost;", "aload_0|areturn", "7:1"),
        ("(LStray;)V", "aload_0|athrow", "7:1"),
        ("(LLost;)V", "aload_0|invokestatic A/n(LPet;)V|return", "7:1"),
        ("()V", ".catch Lost from La to Lb using Lb|La: nop|return|Lb: athrow", "6:1"),
    ];
    for (descriptor, lines, place) in rows {
        let text = method(&format!("static m : {descriptor}"), lines);
        one_error(with_frames(&text), lines, &format!("a.j:{place}: error: class `Lost` is not found"));
    }
    for result in ["LLost;", "LTame;", "Ljava/lang/Object;"] {
        framed(&method(&format!("static m : (LLost;){result}"), "aload_0|areturn"));
    }
}

#[test]
fn protected_methods_of_object_need_a_receiver_of_this_class() {
    let call = |receiver: &str, name: &str| {
        method(&format!("static m : ({receiver})V"), &format!("aload_0|invokevirtual java/lang/Object/{name}|return"))
    };
    let (clone, finalize, object) = ("clone()Ljava/lang/Object;", "finalize()V", "Ljava/lang/Object;");
    let renamed = |head: &str| call(object, clone).replace(".class A", &format!(".class {head}"));
    for text in [call("LA;", clone), call("LA;", finalize), call("[I", clone), renamed("java/lang/A")] {
        framed(&text);
    }
    let others = [renamed("A"), renamed("java/lang/ref/A"), renamed("interface abstract A")];
    for text in [call("LCat;", finalize), call("[I", finalize)].iter().chain(&others) {
        one_error(with_frames(text), text, "is protected");
    }
}

#[test]
fn only_a_declared_field_is_set_before_the_constructor_is_called() {
    let lines = "aload_0|iconst_0|putfield A f I|aload_0|invokespecial java/lang/Object/<init>()V|return";
    let with_field = |field: &str| method("<init> : ()V", lines).replace(".end class", &format!(".field {field}"));
    framed(&with_field("f I"));
    for field in ["g I", "f J"] {
        one_error(with_frames(&with_field(field)), field, "8:1: error: this class does not declare `f I`");
    }
}

#[test]
fn code_that_is_given_as_bytes_gets_a_warning() {
    has(&with_frames(&raw_code("B1")).unwrap().warnings.to_string(), "a.j:4:1: warning: this code is given as bytes");
    assert!(assemble(&raw_code("B1")).unwrap().warnings.is_empty());
}

#[test]
fn objects_without_a_constructor_are_tracked() {
    let lines = "aload_0|new Cat|dup|goto La|La: invokespecial Cat/<init>()V|pop|invokespecial java/lang/Object/<init>()V|Lb: goto Lb";
    let listing = framed(&method("<init> : ()V", lines));
    has(&listing, "locals UninitializedThis|stack UninitializedThis Uninitialized L1 Uninitialized L1|");
    has(&listing, "locals Object A|stack|");
}

#[test]
fn a_handler_sees_the_locals_of_its_whole_range() {
    let lines =
        |end: &str| format!(".catch [0] from La to {end} using Ld|La: fconst_0|fstore_0|Lb: nop|Lc: return|Ld: athrow");
    has(&framed(&method("static m : (I)V", &lines("Lb"))), ".stack stack_1 Object java/lang/Throwable");
    has(&framed(&method("static m : (I)V", &lines("Lc"))), ".stack full|locals|stack Object java/lang/Throwable");
}

#[test]
fn dead_code_is_disarmed_with_a_warning() {
    let text = method(
        "static m : ()V",
        ".catch [0] from La to Lc using Lc|La: goto Lb|ladd|ldc 5|freturn|Lb: return|Lc: athrow",
    );
    let listing = framed(&text);
    has(
        &listing,
        ".catch [0] from L0 to L3 using L7|goto L6|.stack stack_1 Object java/lang/Throwable|nop|nop|athrow|.catch [0] from L6 to L7",
    );
    has(&with_frames(&text).unwrap().warnings.to_string(), "a.j:8:1: warning: this code cannot be reached");
}

#[test]
fn old_versions_get_limits_but_no_frames() {
    let lines = "fconst_0|fstore_0|jsr La|fload_0|pop|iconst_0|istore_0|jsr La|iload_0|ireturn|La: astore_1|ret 1";
    let text = method("static m : ()I", lines);
    for version in ["49", "50"] {
        let listing = framed(&text.replace("52", version));
        assert!(listing.contains(".code stack 1 locals 2") && !listing.contains(".stack"));
    }
    one_error(with_frames(&text), &text, "not allowed from version 51 on");
}

#[test]
fn code_that_cannot_verify_is_an_error_at_its_line() {
    let rows = [
        ("iadd", "6:1: error: `iadd` needs an int on the stack, but finds it empty"),
        ("fconst_0|ineg", "7:1: error: `ineg` needs an int on the stack, but finds a float"),
        ("iload_1", "6:1: error: `iload_1` needs an int in local 1"),
        ("lconst_0|lstore_1|iconst_0|istore_2|lload_1", "10:1: error: `lload_1` needs a long in local 1"),
        ("lconst_0|pop", "7:1: error: `pop` needs a one-word value"),
        ("iload_0|ifeq La|iconst_0|ireturn|La:", "9:1: error: `ireturn` does not suit a method that returns nothing"),
        ("iload_0|ifeq La|iconst_0|La: nop", "9:5: error: the stack is 0 deep on one path"),
        ("fconst_0|iload_0|ifeq La|f2i|La: nop", "10:5: error: the stack has a float on one path"),
        ("new Cat|invokevirtual Cat/m()V", "finds an object before its constructor is called"),
        ("new Cat|invokespecial Dog/<init>()V", "a constructor of another class"),
        ("aconst_null|checkcast Cat|invokevirtual Dog/m()V", "needs `Dog` on the stack, but finds `Cat`"),
        ("iconst_0|newarray int|iconst_0|baload", "an array of its own type"),
        ("iconst_0|newarray int|invokeinterface Tame/m()V", "needs `Tame` on the stack, but finds `[I`"),
        ("ldc 1L", "use `ldc2_w`"),
        ("getstatic Method a b I", "a Field constant is needed here, but this is a Method constant"),
        ("invokestatic a b I", "`I` is not the descriptor of a method"),
        ("aconst_null|invokeinterface a b ()V 2", "must be 1"),
        ("iconst_0|multianewarray [I 0", "cannot be made with 0"),
        ("La:|.catch [0] from La to La using La", "at least one instruction"),
    ];
    for (lines, message) in rows {
        one_error(with_frames(&method("static m : (I)V", &format!("{lines}|return"))), lines, message);
    }
    one_error(with_frames(&method("static m : ()V", "nop")), "", "runs off the end");
    one_error(with_frames(&method("static m : ()V", "goto La|La:")), "", "jumps to the end");
    one_error(with_frames(&method("static m : ()V", "")), "", "no instructions");
    one_error(with_frames(&method("<init> : ()V", "return")), "", "must call another constructor");
    one_error(
        with_frames(&method("static m : ()V", &format!("{}return", "nop|".repeat(65535)))),
        "",
        "65536 bytes long",
    );
}

#[test]
fn a_method_with_too_many_frames_of_too_many_locals_is_refused() {
    let blocks: String = (0..2000).map(|number| format!("goto L{number}|L{number}: ")).collect();
    let text = method("static m : ()V", &format!("iconst_0|istore 65000|{blocks}return"));
    one_error(with_frames(&text), "", "frames hold more than the limit");
}

#[test]
fn a_method_with_too_many_handlers_over_too_many_blocks_is_refused() {
    let blocks: String = (0..1500).map(|number| format!("L{number}: goto L{}|", number + 1)).collect();
    let handlers = ".catch [0] from L0 to L1500 using L1500|".repeat(1500);
    one_error(
        with_frames(&method("static m : ()V", &format!("{handlers}{blocks}L1500: return"))),
        "",
        "more edges than",
    );
}
