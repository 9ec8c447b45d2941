//! Mistakes: each is found in one run, said once, and put in the right place.

use lasm_base::Location;
use lasm_lang::{AssembleOptions, Diagnostics, assemble};

use crate::support::*;

fn lines(diagnostics: &Diagnostics) -> Vec<u32> {
    diagnostics.iter().map(|each| if let Location::Text(place) = &each.location { place.line } else { 0 }).collect()
}

#[track_caller]
fn warnings(source: &str) -> Vec<&'static str> {
    build_with(source, &AssembleOptions::default()).warnings.iter().map(|warning| warning.code.unwrap()).collect()
}

#[test]
fn the_parser_recovers_and_the_rest_is_still_checked() {
    let source = "let a = 1 +;
        function f(x y)
            LOADN R0, a;
        end
        function main()
            LOADN R0 1;
            NOP
            MOVE R0, R1
            LOADK R0, 'open;
            if 1 + then
                LOADN R0, 1;
            end
            for i = 1 do NOP; end
            JUMP nowhere;
            LOADN R0, $;
            else
            LOADN R0, 99999;
        function g() LOADN R0, true; end";
    assert_eq!(lines(&errors_with(source, &unverified())), [1, 2, 5, 6, 7, 8, 9, 10, 13, 14, 15, 16, 17, 18]);
}

#[test]
fn a_mistake_in_a_loop_or_a_macro_is_said_once() {
    refused(&in_main("for i = 1, 500 do LOADN R0, i + 0.5; end"), &["not 1.5"]);
    refused("macro m!() LOADN R0, typo; end function main() m!; m!; end", &["`typo`"]);
    let two_calls = "macro m!(n) LOADN R0, n; end function main() m! 0.5; m! 0.25; end";
    assert_eq!(errors_with(two_calls, &unverified()).len(), 2);
}

#[test]
fn the_chain_of_calls_is_shown() {
    let source = "macro inner!(r)\nRETURN r, 1;\nend macro outer!()\ninner! 300;\nend function main()\nouter!;\nend";
    refused(
        source,
        &[
            "test.lasm:2:8: error",
            "test.lasm:4:1: note: in this call of `inner!`",
            "test.lasm:6:1: note: in this call of `outer!`",
        ],
    );
}

#[test]
fn slips_get_a_suggestion() {
    for (body, advice) in [
        ("loadn R0, 1;", "did you mean `LOADN`"),
        ("LOADNIL r1;", "did you mean `R1`"),
        ("m!(R0, 1);", "take no parentheses"),
        ("m!();", "take no parentheses"),
        ("NOP!;", "takes no `!`"),
        ("GETIMPORT R0, math.pi;", "a path from `_G`"),
        ("ADDK R0, R0, R1;", "`ADD` takes a register"),
        ("GETIMPORT R0, 'print';", "a path from `_G`"),
        ("FASTCALL _G.math.abz; CALL R0, 1, 1;", "did you mean `_G.math.abs`"),
        ("CAPTURE val, R0;", "expected `VAL` or `REF` or `UPVAL`"),
        ("NEWTABLE;", "NEWTABLE target[, hash_size][, array_size]"),
        ("@[lien(1)]", "did you mean `line`"),
        ("@[line]", "written `line(number)`"),
        ("@[stack(1)]", "belongs before a function"),
        ("@[allow('unused-lable')]", "did you mean `unused-label`"),
        ("@[allow('missing-return')]", "only warnings can be allowed"),
        ("string s = '';", "top level"),
    ] {
        refused(&in_main(body), &[advice]);
    }
    refused("LOADN R0, 1;", &["inside a function"]);
    refused("function main() --[[ open", &["comment is never closed"]);
}

#[test]
fn a_word_in_the_wrong_case_gets_a_suggestion_everywhere() {
    for name in lasm_luau::Opcode::ALL.iter().map(|op| op.name()).chain(["WORD"]) {
        let lower = name.to_lowercase();
        for word in [format!("{}{}", &name[..1], &lower[1..]), lower] {
            refused(&in_main(&format!("{word} R0, R1;")), &[&format!("did you mean `{name}`")]);
            refused(&format!("{word} R0, R1;"), &["inside a function"]);
        }
    }
    for (body, advice) in [
        ("CAPTURE val, R0;", "did you mean `VAL`"),
        ("a: FORGLOOP R0, a, 2, inext;", "did you mean `INEXT`"),
        ("a: JUMPXEQKNIL R0, a, not;", "`NOT`"),
        ("END;", "did you mean `end`"),
    ] {
        refused(&in_main(body), &[advice]);
    }
    refused("FUNCTION main() end", &["did you mean `function`"]);
    let whole_file = errors_with(&in_main(&"loadnil R0;".repeat(300)), &unverified());
    assert_eq!(whole_file.iter().filter(|error| error.help.is_some()).count(), 300);
}

/// Has each kind of token, and each place for a string.
const TYPED: &str = r#"@![include("lib.lasm")]
@![allow("unused-label")]
let greeting = "hello, world; -- end";
string kept = "it";
macro load!(into: register, value) LOADK into, value; end
@[name("the main")]
function main(a, ...)
    top: load! R1, greeting .. "!";
    @[local(R1, "text")] DUPTABLE R2, {["a b"] = "c"};
    if "a" < "b" then GETIMPORT R3, import("print"); end
    for i = 1, 2 do LOADN R4, i; end
    RETURN R0, shared;
end"#;

#[track_caller]
fn only_suggestion(source: &str, advice: &str) {
    let files = Memory([("lib.lasm", "let shared = 0;")].into());
    let mut options = AssembleOptions::default();
    options.files = Some(&files);
    build_with(TYPED, &options);
    let errors = errors_with(source, &options);
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.help.as_deref())), [Some(advice)], "{source}\n{errors}");
}

#[test]
fn a_typographic_quote_gets_a_suggestion_everywhere() {
    for (plain, pairs) in [("\"", ["“”", "„“", "“\"", "\"”"]), ("'", ["‘’", "‚‘", "‘'", "'’"])]
    {
        let pieces: Vec<_> = TYPED.split('"').collect();
        for (string, pair) in (1..pieces.len()).step_by(2).flat_map(|string| pairs.map(|pair| (string, pair))) {
            // The other strings are in long brackets, so that none of their quotes closes this one.
            let spell = |(index, piece): (usize, &&str)| match index % 2 {
                0 => piece.to_string(),
                _ if index == string => pair.chars().map(String::from).collect::<Vec<_>>().join(piece),
                _ => format!(" [[{piece}]] "),
            };
            only_suggestion(&String::from_iter(pieces.iter().enumerate().map(spell)), &format!("type `{plain}`"));
        }
    }
    only_suggestion(&TYPED.replace("top:", "— a comment; with words\ntop:"), "type `--`");
}

#[test]
fn a_no_break_space_gets_a_suggestion_everywhere() {
    let outside_strings = |&(at, _): &(usize, &str)| TYPED[..at].matches('"').count().is_multiple_of(2);
    let gaps = TYPED.match_indices([' ', '\n', '(', ';']).filter(outside_strings).map(|(at, _)| at);
    for at in gaps.chain([0, TYPED.len()]) {
        for space in ['\u{A0}', '\u{202F}', '\u{2009}', '\u{3000}'] {
            only_suggestion(&format!("{}{space}{}", &TYPED[..at], &TYPED[at..]), "type an ordinary space");
        }
    }
}

#[test]
fn nothing_is_truncated() {
    for body in [
        "LOADN R0, -32769;",
        "CALL R0, 255, 0;",
        "RETURN R0, -1;",
        "GETTABLEN R0, R0, 0;",
        "GETTABLEN R0, R0, 257;",
        "MOVE R0, R254 + 1;",
        "GETUPVAL R0, 255;",
        "a: FORGLOOP R0, a, 256;",
        "NEWTABLE R0, 0, 2 ^ 32;",
        "LOADNIL raw(256);",
        "LOADN R0, 0 / 0;",
    ] {
        refused(&in_main(body), &["must be a whole number from"]);
    }
}

#[test]
fn a_legacy_code_page_is_fine_in_comments_only() {
    assert!(assemble("a", b"function main() RETURN R0, 0; end -- caf\xE9", &AssembleOptions::default()).is_ok());
    for source in [&b"function main() LOADK R0, 'caf\xE9'; end"[..], b"function caf\xE9() end"] {
        assert_has(&assemble("a", source, &unverified()).unwrap_err().to_string(), &["a:1:", "legacy code page"]);
    }
}

#[test]
fn likely_slips_draw_a_warning_that_can_be_allowed() {
    for (statement, code) in [
        ("ADD R1, R0, 0;", "number-as-register"),
        ("LOADN R1, 'text';", "unpinned-index"),
        ("LOADN R1, five;", "const-as-number"),
        ("spare: NOP;", "unused-label"),
        ("MOVE R1, R2;", "unwritten-register"),
    ] {
        let program = |[file, function, before]: [&str; 3]| {
            format!(
                "const five = 5; {file} {function} function main() LOADN R0, 1; {before} {statement} RETURN R0, 1; end"
            )
        };
        let (outer, inner) = (format!("@![allow('{code}')]"), format!("@[allow('{code}')]"));
        assert_eq!(warnings(&program(["", "", ""])), [code]);
        assert_eq!(warnings(&program(["", "", &format!("{inner} NOP;")])), [code]);
        for places in [[&outer, "", ""], ["", &inner, ""], ["", "", &inner]] {
            assert_eq!(warnings(&program(places)), [""; 0], "{places:?}");
        }
        let mut options = AssembleOptions::default();
        options.deny_warnings = true;
        assert_eq!(errors_with(&program(["", "", ""]), &options)[0].code, Some(code));
    }
    assert_has(&build_with(&in_main("ADD R0, R0, 1;"), &unverified()).warnings.to_string(), &["`ADDK`"]);
    assert_eq!(
        warnings("macro m!() LOADNIL 0; end function main() @[allow('number-as-register')] m!; RETURN R0, 0; end"),
        [""; 0]
    );
}

#[test]
fn a_finding_of_the_verifier_points_through_the_macro() {
    let errors = errors_with(
        "macro m!()\nCAPTURE VAL, R0;\nend function main(a)\nm!;\nRETURN R0, 0; end",
        &AssembleOptions::default(),
    );
    assert_has(&errors.to_string(), &["test.lasm:2:1: error[", "test.lasm:4:1: note: in this call of `m!`"]);
}

#[test]
fn a_mistake_in_one_function_hides_no_finding_in_another_and_causes_none() {
    let source = "let bad = nosuch;
        function spoiled() LOADN R0, bad; RETURN R0, 1; end
        function unsound() NOP; end
        function main() NEWCLOSURE R0, spoiled; LOADN R1, 0.5; RETURN R0, 2; end";
    assert_eq!(lines(&errors_with(source, &AssembleOptions::default())), [1, 3, 4]);
}

#[test]
fn a_syntax_error_hides_no_finding_in_another_function_and_causes_none() {
    for spoiled in [
        "function main() JUMP a; a: LOADN R0 1; spare: MOVE R1, R0; end",
        "macro leave!() RETURN R0 0; end function main() leave!; end",
        "function main() do NOP; end end RETURN R0, 0; end",
        "@[allow('unwritten-register'] \nfunction main() RETURN R0, 1; end",
        "fucntion main() RETURN R0, 0; end",
    ] {
        let source = format!("function unsound() GETUPVAL R0, U0; end function between() RETURN R0, 0; end\n{spoiled}");
        let errors = errors_with(&source, &AssembleOptions::default());
        assert_eq!(Vec::from_iter(errors.iter().map(|error| error.code)), [Some("missing-return"), None], "{errors}");
    }
    let lost_setting =
        "@![allow('unwritten-register'] \nfunction f() RETURN R0, 0; end function main() RETURN R0, 1; end";
    assert_eq!(errors_with(lost_setting, &AssembleOptions::default()).len(), 1);
}

#[test]
fn no_prefix_or_garbling_of_a_program_panics() {
    let source = lasm_lang::disassemble(&compiled("v14"))
        + "macro m!(a: label, b) for i = 1, 2 do if b then JUMP a; else let x: any = <1, 2>; end end end --[=[ é ]=]";
    let mut rng = fastrand::Rng::with_seed(2);
    let words: Vec<&str> = source.split_inclusive([' ', ',', ';', '(', ')', '[', ']']).collect();
    for round in 0..1500 {
        let mut garbled = words[..if round % 3 == 0 { rng.usize(1..words.len()) } else { words.len() }].to_vec();
        for _ in 0..rng.usize(..3) {
            let at = rng.usize(..garbled.len());
            garbled[at] = rng.choice(&words).unwrap();
        }
        if let Err(errors) = assemble("a", garbled.concat(), &AssembleOptions::default()) {
            assert!(errors.has_errors(), "round {round} fails without a reason");
        }
    }
}
