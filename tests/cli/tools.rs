//! `graph`, `diff`, the pages on instructions, colour, completions and manual pages.

use crate::support::{Done, Scratch, assert_has};

const SIGN: &str =
    "local function sign(x)\n    if x < 0 then return -1 end\n    return 1\nend\nreturn sign, '<&\\27>'\n";
const CLASS: &str = ".class a/B\n.super C\n.method static f : ()I\n.code stack 1 locals 0\niconst_1\nireturn\n\
                     .end code\n.end method\n.end class\n";

fn scratch() -> Scratch {
    let (new_sign, new_class) = (SIGN.replace("-1", "-2"), CLASS.replace("iconst_1", "iconst_2"));
    Scratch::with(&[("old/sign.luau", SIGN), ("old/B.j", CLASS), ("new/sign.luau", &new_sign), ("new/B.j", &new_class)])
}

/// What a call that found a difference wrote.
#[track_caller]
fn difference(done: Done) -> String {
    assert_eq!((done.status, done.stderr.as_str()), (1, ""));
    String::from_utf8(done.stdout).unwrap()
}

#[test]
fn graph_draws_every_function_of_every_kind_of_input() {
    let scratch = scratch();
    scratch.lasm("compile old/sign.luau -o sign.luauc").quiet();
    scratch.lasm("dis sign.luauc -o sign.lasm").quiet();
    scratch.lasm("asm old/B.j -o B.class").quiet();
    let picture = scratch.lasm("graph old/sign.luau").text();
    assert_has(&picture, &["<svg", ">P_main<", ">P_sign<", r#""&lt;&amp;\x1B&gt;""#, "prefers-color-scheme"]);
    assert_eq!(scratch.lasm("graph sign.luauc").text(), picture);
    assert_eq!(scratch.lasm("graph sign.lasm").text(), picture);
    assert_eq!(scratch.lasm("graph B.class").text(), scratch.lasm("graph old/B.j").text());
    assert_has(&scratch.lasm("graph B.class").text(), &[">a/B.f()I<", "iconst_1"]);
}

#[test]
fn graph_picks_functions_by_any_of_their_names() {
    let scratch = scratch();
    for name in ["sign", "P_sign", "0"] {
        let picture = scratch.lasm(&format!("graph old --function {name}")).text();
        assert!(picture.contains(">P_sign<") && !picture.contains("P_main"), "{name}");
    }
    for name in ["f", "f()I", "B.f", "a.B.f", "a/B.f()I"] {
        assert_has(&scratch.lasm(&format!("graph old --function {name}")).text(), &[">a/B.f()I<"]);
    }
    scratch.lasm("graph old -f sing -o x.svg").fails(&["no function is called `sing`", "did you mean `sign`?"]);
    scratch.lasm("graph old -f nothing").fails(&["the names are `f`, `main`, `sign`"]);
    assert!(!scratch.path("x.svg").exists());
}

#[test]
fn graph_writes_the_format_that_is_named_and_never_two_pictures_to_one_file() {
    let scratch = scratch();
    scratch.lasm("graph old/B.j -o b.DOT").quiet();
    assert_eq!(scratch.read("b.DOT"), scratch.lasm("graph old/B.j --format dot").bytes());
    assert!(scratch.read("b.DOT").starts_with(b"digraph"));
    assert_eq!(scratch.lasm("graph old/B.j -o b.png").status, 2);
    scratch.lasm("graph old -o all.svg").fails(&["give -o a folder"]);
    scratch.lasm("graph old -o pictures").quiet();
    assert_eq!(scratch.files("pictures"), ["B.svg", "sign.svg"]);
}

#[test]
fn graph_points_to_dot_past_its_limit() {
    let scratch = Scratch::with(&[("big.lasm", "function main() for i = 0, 5000 do RETURN R0, 0; end end")]);
    scratch.lasm("graph big.lasm").fails(&["5001 blocks", "the limit for SVG is 5000", "--format dot"]);
    assert_has(&scratch.lasm("graph big.lasm --format dot").text(), &["f0_b5000"]);
}

#[test]
fn diff_is_silent_on_the_same_code_in_any_form() {
    let scratch = scratch();
    scratch.lasm("compile old/sign.luau -g2 -o built/sign.luauc").quiet();
    scratch.lasm("asm old/B.j -o built").quiet();
    scratch.lasm("dis built -o text").quiet();
    scratch.lasm("diff old built").quiet();
    scratch.lasm("diff built text --lines --locals").quiet();
    scratch.pipe("diff old/sign.luau -", format!("\n\n{SIGN}")).quiet();
    let lines = difference(scratch.pipe("diff --lines old/sign.luau -", format!("\n\n{SIGN}")));
    assert_has(&lines, &["-    @[line(2)]\n", "+    @[line(4)]\n"]);
}

#[test]
fn diff_shows_each_file_that_differs() {
    let scratch = scratch();
    scratch.write("new/more.lua", "return");
    let expected = [
        "@@ f()I @@\n-        iconst_1\n+        iconst_2\n--- /dev/null\n",
        "+function P_main(...)\n",
        "@@ P_sign @@\n-    LOADN R1, -1;\n+    LOADN R1, -2;\n",
    ];
    assert_has(&difference(scratch.lasm("diff -U0 old new")), &expected);
}

#[test]
fn diff_says_what_it_cannot_compare() {
    let scratch = scratch();
    assert!(scratch.lasm("diff old/B.j missing").fails(&["cannot read the file"]).stdout.is_empty());
    scratch.lasm("diff old/B.j old/sign.luau").fails(&["Luau and JVM code cannot be compared"]);
    for line in ["diff - -", "diff old", "diff --git a b"] {
        assert_eq!(scratch.lasm(line).status, 2, "{line}");
    }
}

#[test]
fn diff_takes_the_arguments_of_git_and_never_stops_it() {
    let scratch = scratch();
    let changed = scratch.lasm("diff --git -B.j old/B.j 12ab 100644 new/B.j 34cd 100644").text();
    assert_has(&changed, &["--- a/-B.j\n+++ b/-B.j\n", "+        iconst_2\n"]);
    let removed = scratch.lasm("diff --git B.j old/B.j 12ab 100644 /dev/null . .").text();
    assert_has(&removed, &["+++ /dev/null\n", "-.class a/B\n"]);
    let unreadable = scratch.lasm("diff --git B.j old/B.j 12ab 100644 missing . .");
    assert!(unreadable.status == 0 && unreadable.stderr.contains("cannot read"));
}

#[test]
fn explain_knows_every_instruction() {
    let scratch = scratch();
    let index = scratch.lasm("explain").text();
    let names = Vec::from_iter(index.split_whitespace());
    assert!(lasm_luau::Opcode::ALL.iter().all(|op| names.contains(&op.name())));
    assert!(lasm_jvm::Opcode::ALL.iter().all(|opcode| names.contains(&opcode.name())));
    assert_has(&scratch.lasm("explain loadk").text(), &["LOADK target, value;", "Sets `target` to a constant."]);
    assert_has(&scratch.lasm("explain BIPUSH").text(), &["bipush INT", "Opcode 16 (0x10)."]);
    assert_has(&scratch.lasm("explain return").text(), &["RETURN (Luau)", "return (JVM)"]);
    assert_has(
        &scratch.lasm("explain F_add_L2").text(),
        &["{T}_add_{r} (Reggie)", "Adds the register", "Types: D, F, I."],
    );
    assert!(!scratch.lasm("explain RETURN").text().contains("JVM"));
    scratch.lasm("explain LAODK").fails(&["did you mean `LOADK`?"]);
}

#[test]
fn colour_adds_nothing_but_colour_and_never_goes_to_a_file() {
    let scratch = scratch();
    scratch.lasm("asm old/B.j -o B.class").quiet();
    for (line, part) in [
        ("dis old/sign.luau", "\x1B[1mRETURN\x1B[0m \x1B[34mR1\x1B[0m"),
        ("dis B.class", "\x1B[1mireturn\x1B[0m"),
        ("diff old new", "\x1B[32m+        iconst_2\x1B[0m"),
    ] {
        let coloured = String::from_utf8(scratch.lasm(&format!("{line} --color always")).stdout).unwrap();
        assert_has(&coloured, &[part]);
        assert_eq!(anstream::adapter::strip_str(&coloured).to_string().into_bytes(), scratch.lasm(line).stdout);
    }
    scratch.lasm("dis B.class --color always -o B.j").quiet();
    assert!(!scratch.read("B.j").contains(&0x1B));
}

#[test]
fn completions_and_manual_pages_know_the_commands() {
    let scratch = scratch();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert_has(&scratch.lasm(&format!("completions {shell}")).text(), &["graph", "target-version"]);
    }
    scratch.lasm("completions zsh -o new/_lasm").quiet();
    assert_eq!(scratch.read("new/_lasm"), scratch.lasm("completions zsh").bytes());
    scratch.lasm("man -o pages").quiet();
    assert_eq!(scratch.read("pages/lasm.1"), scratch.lasm("man").bytes());
    assert_eq!(scratch.read("pages/lasm-diff.1"), scratch.lasm("man diff").bytes());
    assert_has(&scratch.lasm("man diff").text(), &[".TH lasm-diff 1", "Compare source lines too"]);
    assert_eq!(scratch.lasm("man nothing").status, 2);
}
