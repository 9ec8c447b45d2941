//! What editors are told. In these sources `¦` is the cursor, and `«»` are around the names that it should lead to.

use lasm_base::Span;
use lasm_lang::AssembleOptions;
use lasm_lang::internals::{Analysis, Kind};

use crate::support::{Memory, assert_has};

fn analysed(marked: &str) -> (Analysis, u32) {
    let source = marked.replace(['«', '»'], "");
    let offset = source.find('¦').unwrap() as u32;
    (Analysis::new("a.lasm", source.replace('¦', ""), &AssembleOptions::default()).unwrap(), offset)
}

#[track_caller]
fn links(marked: &str) {
    let (analysis, offset) = analysed(marked);
    let mut found = analysis.files()[0].text.clone();
    for reference in analysis.references(0, offset).iter().rev() {
        found.insert(reference.place.span.end as usize, '»');
        found.insert(reference.place.span.start as usize, '«');
    }
    assert_eq!(found, marked.replace('¦', ""));
}

fn hover(marked: &str) -> String {
    let (analysis, offset) = analysed(marked);
    analysis
        .hover(offset, &AssembleOptions::default())
        .map_or(String::new(), |(_, found)| format!("{}|{}", found.code, found.markdown))
}

fn offered(marked: &str) -> Vec<String> {
    let (analysis, offset) = analysed(marked);
    analysis.completions(offset).1.into_iter().map(|completion| completion.text).collect()
}

/// The signature, with the active operand in brackets.
fn signature(marked: &str) -> Option<String> {
    let (analysis, offset) = analysed(marked);
    let found = analysis.signature(offset)?;
    let (code, active) = (&found.description.code, found.operands.get(found.active)?.0.clone());
    Some(format!("{}«{}»{}", &code[..active.start], &code[active.clone()], &code[active.end..]))
}

fn renamed(marked: &str, new_name: &str) -> Result<usize, String> {
    let (analysis, offset) = analysed(marked);
    analysis
        .rename(0, offset, new_name, &AssembleOptions::default())
        .map(|places| places.len())
        .map_err(|refusal| refusal.to_string())
}

#[test]
fn a_binding_is_seen_from_its_end_to_that_of_its_block() {
    links("let «x» = 1; function f() LOADN R0, «¦x»; do let x = «x»; LOADN R0, x; end LOADN R0, ((«x»)); end");
    links("function f() for «i» = i, 2 do LOADN R0, -«i¦» + #{i = «i»}; end LOADN R0, i; end");
    links("function f() DUPCLOSURE R0, «¦g»; end @[children(«g»)] function «g»() end");
}

#[test]
fn a_label_is_seen_in_its_whole_block() {
    links("function f() JUMP «¦a»; if x then JUMP «a»; else JUMP a; a: end «a»: end function g() a: JUMP a; end");
    links("@[feedback(«a»)] function f() let a = R0; MOVE a, a; JUMPIF a, «¦a»; «a»: end");
    links("function f() «R1»: JUMPIF R1, «¦R1»; end");
}

#[test]
fn macros_are_hygienic() {
    links("let «x» = 1; macro m!() LOADN R0, «¦x»; JUMP out; end function f(x) m!; MOVE x, x; out: end");
    links("macro m!() JUMP done; done: end function f() m!; «done»: JUMP «¦done»; end");
    links("let to = 1; macro m!(«to») JUMP «¦to»; end");
    links("define «ADD»(a) «ADD» a; end function f() «¦ADD» R0; «ADD»! R0; LOADN R0, ADD; end");
}

#[test]
fn special_words_and_registers_are_not_names() {
    links("let «VAL» = 1; function f() CAPTURE VAL, «¦VAL»; GETIMPORT R0, _G.VAL; end");
    links("function f(«R0») MOVE «¦R0», R1; end function g() LOADNIL R0; end");
}

#[test]
fn names_lead_into_included_files() {
    let files = Memory([("lib/b.lasm", "-- Says hello.\nmacro hello!() end")].into());
    let mut options = AssembleOptions::default();
    options.files = Some(&files);
    let source = "@![include('lib/b.lasm')] function f() hello!; end";
    let analysis = Analysis::new("a.lasm", source, &options).unwrap();
    let call = source.find("hello").unwrap() as u32;

    let declared = analysis.definition(call).unwrap();
    assert_eq!((analysis.files()[declared.file].name.as_str(), declared.span.range()), ("lib/b.lasm", 21..26));
    assert_eq!(analysis.definition(14).unwrap().file, 1);
    assert_eq!(analysis.hover(call, &options).unwrap().1.markdown, "Says hello.");
    assert_eq!(analysis.rename(0, call, "hi", &options).unwrap().len(), 2);
    assert_eq!(analysis.outline().len(), 1);
}

#[test]
fn hover_shows_the_values_that_assembling_gives() {
    assert_eq!(hover("let a = 'w' .. b; let b = 2 ^ 4; let c = ¦a;"), "let a = 'w' .. b;\n-- \"w16\"|");
    assert_eq!(hover("function f(a, b: number?) MOVE R0, ¦b; end"), "b: number?\n-- R1|A parameter of `f`.");
    assert_eq!(hover("function f() LOADN R0, 1 <¦< 4 | 1; end"), "1 << 4 | 1\n-- 17|");
    assert_eq!(
        hover("const ¦k = {[1, 2], x = _G.a.b};"),
        "const k = {[1, 2], x = _G.a.b};\n-- {[1] = [1, 2, 0, 0], [\"x\"] = _G.a.b}|"
    );
    assert_has(&hover("macro m!(¦r) end function f() m! R1; m! f; m! R1; BAD; end"), &["r\n-- R1, f|"]);
    assert_has(&hover("function f() for ¦i = 1, 5000 do end end"), &["for i = 1, 5000\n-- 1, 2, 3, 4, 5, 6, 7, 8, …|"]);
    assert_eq!(hover("macro never!(¦r) end"), "r|A parameter of `never`.");
}

#[test]
fn hover_explains_what_is_built_in() {
    assert_has(&hover("function f() ID¦IV R0, R0"), &["IDIV target, left, right;", "version 4 and later"]);
    assert_has(&hover("function f() CAPTURE ¦REF, R0; end"), &["`VAL` or `REF` or `UPVAL`"]);
    assert_has(&hover("function f() MOVE R0, R¦1; end"), &["`source`: a register that is read"]);
    assert_has(&hover("@![ver¦sion(6)]"), &["@![version(number)]|Sets the bytecode version."]);
    assert_eq!(hover("function f() -- MO¦VE\nend"), "");
}

#[test]
fn comments_above_a_declaration_describe_it_as_plain_text() {
    let source = "let a = 1; -- not this\n-- <b> & *c*\n--[[ ![d](e) ]]\n@main\nfunction ¦f(x, ...): nil end";
    assert_eq!(hover(source), "function f(x, ...): nil|\\<b\\> \\& \\*c\\*\n!\\[d\\](e)");
    assert_eq!(hover("-- far\n\nextern ¦f; -- beside"), "extern f;|beside");
}

#[test]
fn completion_goes_by_the_place() {
    let head = "let n = 1; macro m!() inner: end\nfunction f(p)\n let a = R1; top:\n";
    let at = |rest: &str| offered(&format!("{head}{rest}"));
    assert_eq!(at("JUMP ¦\nlater: do hidden: end end"), ["later", "top"]);
    assert_eq!(at("MOVE R0, ¦"), ["a", "p", "n", "R0", "R1", "R2"]);
    assert_eq!(at("CAPTURE ¦"), ["VAL", "REF", "UPVAL"]);
    assert_eq!(at("NOP; LO¦")[..2], ["m", "NOP"]);
    assert_eq!(at("MOVE R0, R1\n¦")[0], "m");
    assert_eq!(at("@[line(1)] if n then x: ¦")[0], "m");
    assert_eq!(at("NEWCLOSURE R0,\n¦")[0], "f");
    assert_eq!(at("FASTCALL1 _G.string.¦"), ["byte", "char", "len", "sub"]);
    assert_eq!(at("@[line(1), ¦")[0], "line");
    assert_eq!(at("end\n¦")[0], "function");
    for (rest, wanted) in [
        ("GETIMPORT R0, _G.pr¦", "print"),
        ("let b: ¦", "register"),
        ("end function g(x: ¦", "thread"),
        ("end @¦", "native"),
        ("end @![¦", "include"),
        ("@[allow(\"¦\")]", "unused-label"),
        ("LOADK R0, {1; ¦", "n"),
    ] {
        assert!(at(rest).iter().any(|text| text == wanted), "{rest}: {:?}", at(rest));
    }
    for rest in ["-- ¦", "LOADK R0, 'a¦'", "LOADK R0, 'a'¦", "let ¦", "LOADN R0, 1.¦", "end function ¦"] {
        assert_eq!(at(rest), [""; 0], "{rest}");
    }
}

#[test]
fn signatures_follow_the_commas() {
    let at = |rest: &str| signature(&format!("macro m!(a: register, b) end function f() {rest}"));
    assert_eq!(at("x: ADD ¦").unwrap(), "ADD «target», left, right;");
    assert_eq!(at("ADDK R0, [1, 2], ¦").unwrap(), "ADDK target, left, «right»;");
    assert_eq!(at("m! R0, {1, 2¦").unwrap(), "m! a: register, «b»;");
    assert_eq!(at("LOADK R0, nan(¦").unwrap(), "nan(«payload»)");
    assert_eq!(at("@[local(R0, 'a', ¦").unwrap(), "@[local(register[, name[, «start», end]])]");
    assert_eq!(at("@[end_local(R0, R1, ¦").unwrap(), "@[end_local(«register», …)]");
    assert_eq!((at("MOVE R0, R1; ¦"), at("MOV¦"), at("MOVE R0, R1, ¦")), (None, None, None));
}

#[test]
fn a_rename_that_would_change_the_program_is_refused() {
    let source =
        "let a = 1; let b = 2; macro m!() end function main(p) let c = 3; LOADN p, a; m; x: y: end function g() end";
    let rename = |old: &str, new: &str| renamed(&source.replacen(old, &format!("¦{old}"), 1), new);
    assert_eq!((rename("a =", "größe"), rename("b =", "c"), rename("main", "P_main")), (Ok(2), Ok(1), Ok(1)));
    for (old, new) in [("a =", "b"), ("a =", "c"), ("c =", "a"), ("a =", "p"), ("m!", "LOADN"), ("x:", "y")] {
        assert_has(&rename(old, new).unwrap_err(), &["already means something else"]);
    }
    for new in ["", "end", "R1", "_", "_G", "1a", "a b", " a", "a;"] {
        assert_has(&rename("a =", new).unwrap_err(), &["cannot be a name"]);
    }
    assert_has(&rename("main", "start").unwrap_err(), &["which function is main"]);
    assert_has(&rename("LOADN", "x").unwrap_err(), &["only a name that the program declares"]);
    assert_has(&renamed("let ¦a = 1; let b = a +;", "c").unwrap_err(), &["mend the errors"]);
}

#[test]
fn the_outline_nests_labels_and_names_in_their_routine() {
    let (analysis, _) = analysed("¦string s = 'a';\n@[cold] function f(p: any) let a = 1; do b: end end");
    let text = |span: Span| &analysis.files()[0].text[span.range()];
    let [string, function] = &analysis.outline()[..] else { panic!() };
    assert_eq!((string.kind, text(string.whole), string.detail.as_str()), (Kind::Constant, "string s = 'a';", "= 'a'"));
    assert_eq!((&text(function.whole)[..9], function.detail.as_str()), ("@[cold] f", "(p: any)"));
    let members: Vec<_> = function.members.iter().map(|member| (member.kind, text(member.name))).collect();
    assert_eq!(members, [(Kind::Variable, "a"), (Kind::Label, "b")]);
}

#[test]
fn keywords_are_coloured_by_the_part_that_they_play() {
    use Kind::*;
    let (analysis, _) = analysed("¦let a: string = {end = _G.string, raw(1), b}; --");
    let kinds: Vec<_> = analysis.highlights(Span::new(0, 99)).map(|highlight| highlight.kind).collect();
    assert_eq!(kinds, [Keyword, Variable, Type, Key, Import, Import, Form, Number, Comment]);
}

#[test]
fn no_question_fails_on_any_part_of_a_source() {
    let source = "@![include('x')] let é: any = {'😀', k = <1, 2>}; --[[ c ]] macro m!(a: label) JUMP a; end\n@[cold]
        function f(p, ...): nil l: m! l; if (é) then @[line(1)] for i = 1, 2 do LOADK p, nan(i) .. _G.a; end else end end";
    let options = AssembleOptions::default();
    for (cut, _) in source.char_indices() {
        for part in [&source[..cut], &source[cut..]] {
            let analysis = Analysis::new("a", part, &options).unwrap();
            assert!(analysis.highlights(Span::new(0, part.len())).is_sorted_by_key(|found| found.span.start));
            for found in analysis.outline() {
                assert!(found.whole.start <= found.name.start && found.name.end <= found.whole.end, "{part}");
            }
            for offset in [0, part.len() / 2, part.len(), part.len() + 1].map(|offset| offset as u32) {
                assert!(analysis.completions(offset).0.end <= offset);
                assert!(analysis.hover(offset, &options).is_none_or(|(span, _)| span.start <= offset));
                assert!(analysis.signature(offset).is_none_or(|found| !found.description.code.is_empty()));
                assert!(analysis.rename(0, offset, "z", &options).iter().all(|places| !places.is_empty()));
            }
        }
    }
}
