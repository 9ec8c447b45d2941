//! That all mistakes of a file come in one run, each once and in its place.

use crate::support::*;

fn places(text: &str) -> Vec<String> {
    let errors = assemble(text).unwrap_err().to_string();
    errors.lines().filter_map(|line| Some(line.strip_prefix("a.j:")?.split_once(": ")?.0.to_owned())).collect()
}

#[test]
fn mistakes_of_every_stage_come_together() {
    let text = "\
.class A
.super B
.field f
.method m : ()V
    .code stack 1 locals x
        iadd 1
        goto Lnowhere
        bipush 300
    .end code
.end method
.method n : ()V
    .code stack 1 locals 1
        .stack same
        .stack same
    .end code
.end method
.end class
.class C
.super [missing]
.end class";
    assert_eq!(places(text), ["3:9", "5:26", "6:14", "7:14", "8:16", "14:9", "19:8"]);
}

#[test]
fn slips_get_suggestions_and_cause_no_more_errors() {
    refused(&code("invokevirtaul a/B/m()V"), "did you mean `invokevirtual`?");
    refused(&code("Lloop: goto Llop"), "did you mean `Lloop`?");
    refused(&code("L0:|.linenumbertabel|L0 1|.end linenumbertable"), "did you mean `.linenumbertable`?");
    refused(&code("ldc string 'a'"), "did you mean `String`?");
    refused(&class(".field f.g I .fieldattributes|.deprecated|.end fieldattributes"), "needs quotes");
    refused(&class(".const [a] = Int x|.constantvalue [a]"), "expected an int");
    refused(&class(".method m : d|.deprecated|nop|L0: nop|return|.end method"), "between `.code` and `.end code`");
}

#[test]
fn a_missing_end_is_reported_where_its_block_starts() {
    assert_eq!(
        places(&class(".method m : d|.code stack 1 locals 1|nop|.end method|.method n : d|.end method")),
        ["4:1"]
    );
    assert_eq!(places(&class(".method m : d|.method n : d|.end method")), ["3:1"]);
    assert_eq!(places(".class A|.super B|.method m : d|.code stack 1 locals 1"), ["4:1"]);
}

#[test]
fn text_outside_a_class_is_one_mistake() {
    assert_eq!(places(&format!("hello|there|{}.end class|{}", class(""), class("?"))), ["1:1", "7:1", "10:1"]);
}

#[test]
fn a_flood_of_mistakes_is_cut_off() {
    let errors = assemble(&code(&"what|".repeat(100_000))).unwrap_err();
    assert_eq!(errors.len(), lasm_base::internals::MAX_DIAGNOSTICS);
    assert!(errors.omitted() < 10);
}

#[test]
fn suggestions_end_when_they_have_taken_their_share_of_work() {
    let labels = String::from_iter((0..1000).map(|number| format!("L{number:060}a: goto L{number:060}b|")));
    let errors = assemble(&code(&labels)).unwrap_err();
    assert!(errors.len() == 1000 && errors[0].help.is_some() && errors[20].help.is_none());
}

#[test]
fn a_long_word_is_quoted_in_part() {
    let word = "a".repeat(10_000);
    for line in ["#", ".#", "goto L#", "L#:|L#:", "ldc [#]"] {
        let errors = assemble(&code(&line.replace('#', &word))).unwrap_err();
        assert!(errors.to_string().len() < 1000, "{line}");
    }
}
