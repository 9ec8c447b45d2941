//! Names, scopes, macros, includes, definitions and linking.

use lasm_lang::{AssembleOptions, Link};
use lasm_luau::Version;

use crate::support::*;

#[track_caller]
fn code(source: &str) -> String {
    main_code(&build(source)).join(" ")
}

#[test]
fn bindings_last_to_the_end_of_their_block() {
    let source =
        "function main(x) let n = late; do let n = n + 1; let x = R9; LOADN x, n; end LOADN x, n; end let late = 4;";
    assert_eq!(code(source), "LOADN R9, 5; LOADN R0, 4;");
    refused("function main() do let n = 1; end LOADN R0, n; end", &["`n` is not defined"]);
    refused("let a = b; let b = a; function main() end", &["in terms of itself"]);
    refused("let f = 1; function f() end", &["defined twice", "1:5: note"]);
    refused("function main(a, a) end", &["defined twice"]);
    refused("function main(R1) end", &["`R1` is a register"]);
}

#[test]
fn labels_reach_through_their_block_and_no_further() {
    assert_eq!(
        code("function main() do JUMP out; end for _ = 1, 2 do a: JUMP a; end out: end"),
        "JUMP L2; JUMP L0; JUMP L1;"
    );
    refused("function main() JUMP inner; do inner: JUMP inner; end end", &["the label `inner` is not defined"]);
    refused("function main() a: a: JUMP a; end", &["already has a label `a`"]);
}

#[test]
fn a_label_is_any_identifier() {
    let source =
        "function main(n) n: MOVE R1, n; R1: JUMPIF R1, R1; main: JUMP main; NOT: JUMPXEQKNIL n, NOT, NOT; JUMP n; end";
    assert_eq!(code(source), "MOVE R1, R0; JUMPIF R1, L1; JUMP L2; JUMPXEQKNIL R0, L3, NOT; JUMP L0;");
}

#[test]
fn macros_take_either_spelling_and_shadow_instructions() {
    let source =
        "macro one!(r) LOADN r, 1; end define NOP() LOADNIL R5; end function main() one R0; one! R1; NOP; NOP!; end";
    assert_eq!(code(source), "LOADN R0, 1; LOADN R1, 1; LOADNIL R5; LOADNIL R5;");
}

#[test]
fn macros_are_hygienic() {
    let source = "let n = 1; macro m!(to: label, count) LOADN R0, n; JUMP to; out: JUMP out; RETURN R0, count; end
        function main() let n = 2; m! out, ...; out: end";
    assert_eq!(code(source), "LOADN R0, 1; JUMP L1; JUMP L0; RETURN R0, ...;");
    refused(
        "macro m!() LOADN R0, n; end function main() let n = 2; m!; end",
        &["sees only its parameters", "call of `m!`"],
    );
    refused("macro m!(a) end function main() m! 1, 2; end", &["takes 1 argument, not 2"]);
}

#[test]
fn types_are_checked() {
    let values = [
        ("register", "R1"),
        ("upvalue", "U1"),
        ("label", "here"),
        ("function", "f"),
        ("string", "'s'"),
        ("boolean", "true"),
        ("vector", "[1]"),
        ("table", "{}"),
        ("import", "_G.x"),
    ];
    for (ty, own) in values.into_iter().chain([("number", "1.5"), ("constant", "nil"), ("any", "...")]) {
        let program = |value: &str| {
            format!(
                "function f() end macro m!(p: {ty}) end function main() here: let x: {ty} = {value}; m! {value}; end"
            )
        };
        build(&program(own));
        for (other, value) in values.into_iter().filter(|&(other, _)| other != ty) {
            let has_index = ["register", "upvalue"].contains(&other);
            if ty == "any" || (ty == "number" && has_index) || (ty == "constant" && !has_index && other != "label") {
                build(&program(value));
            } else {
                assert_eq!(
                    errors_with(&program(value), &unverified()).iter().filter(|each| each.is_error()).count(),
                    2,
                    "{ty} {value}"
                );
            }
        }
    }
    refused("macro m!(r: regster) end function main() end", &["did you mean `register`"]);
    refused("function main(): nmber end", &["did you mean `number`"]);
    refused(&in_main("const a: number = 'x';"), &["expected a number, found a string"]);
    refused(&in_main("const a: number? = 1;"), &["cannot be `number?`"]);
}

#[test]
fn loops_unroll_as_luaus_run() {
    assert_eq!(
        code("function main() for i = R3, R1, -1 do LOADNIL i; end for i = 1, 0 do NOP; end end"),
        "LOADNIL R3; LOADNIL R2; LOADNIL R1;"
    );
    assert_eq!(
        code("function main() for i = 0, 1, 0.5 do LOADK R0, i; end end"),
        "LOADK R0, 0; LOADK R0, 0.5; LOADK R0, 1;"
    );
    refused(&in_main("for i = 1, 2, 0 do end"), &["step of 0"]);
}

#[test]
fn main_is_marked_or_named_or_alone() {
    for (source, name) in [
        ("function main() end @main function a() end", "a"),
        ("function a() end function P_main() end", "main"),
        ("function only() end", "only"),
    ] {
        let chunk = build(source);
        assert_eq!(chunk.string(chunk.protos[chunk.main as usize].name).unwrap(), name.as_bytes());
    }
    refused("function a() end function b() end", &["none of the functions is main"]);
    refused("function main() end function P_main() end", &["two functions claim"]);
    refused("-- nothing", &["no function"]);
}

#[test]
fn definitions_set_and_override_lets() {
    let mut options = unverified();
    options.defines = vec![("A".into(), "B * 2".into()), ("B".into(), "1".into()), ("B".into(), "3".into())];
    let chunk = build_with("let A: number = undefined; function main() LOADN R0, A + B; end", &options).chunk;
    assert_eq!(main_code(&chunk), ["LOADN R0, 9;"]);
    assert_has(
        &errors_with("let A: string = ''; function main() end", &options).to_string(),
        &["<-D>:1:3", "expected a string"],
    );
    assert_has(&errors_with("function A() end", &options).to_string(), &["only override a top-level `let`"]);
}

#[test]
fn a_file_is_included_once_and_relative_to_its_includer() {
    let files = Memory(
        [
            ("lib/a.lasm", "@![include('b.lasm'), include('../test.lasm')]\nmacro m!()\nLOADN R0, N;\nend"),
            ("lib/b.lasm", "@![include('./a.lasm')] let N = 7;\n\nfunction P_f() LOADN R0, 0; end"),
            ("bad.lasm", "\nlet X = ;"),
        ]
        .into(),
    );
    let mut options = unverified();
    options.files = Some(&files);
    let built = build_with("@![include('lib/a.lasm'), include('lib/b.lasm')] function main()\nm!; end", &options);
    assert_eq!(main_code(&built.chunk), ["LOADN R0, 7;"]);
    let lines: Vec<_> = built.chunk.protos.iter().map(|proto| proto.lines.as_ref().unwrap().get(0).unwrap()).collect();
    assert_eq!((lines, built.file_of(0), built.file_of(1)), (vec![3, 2], "lib/b.lasm", "test.lasm"));
    assert_has(&errors_with("@![include('bad.lasm')]", &options).to_string(), &["bad.lasm:2:9"]);
    assert_has(
        &errors_with("@![include('no.lasm')]", &options).to_string(),
        &["test.lasm:1:12", "`no.lasm`: no such file"],
    );
}

const USES_F: &str = "extern f; let own = 1; function main() NEWCLOSURE R0, f; LOADN R1, own; RETURN R0, 2; end";

#[test]
fn a_linked_source_gives_the_functions_that_are_used_and_keeps_its_names() {
    let library = "let own = 2; string S0 = 's'; function P0() RETURN R0, 0; end function main() RETURN R0, 0; end
        function f() LOADN R0, own; NEWCLOSURE R0, P0; RETURN R0, 1; end";
    let mut options = AssembleOptions::default();
    options.links = vec![Link::source("lib.lasm", library.as_bytes())];
    let built = build_with(USES_F, &options);
    assert_eq!((built.chunk.protos.len(), built.chunk.main, built.file_of(1)), (3, 2, "lib.lasm"));
    assert_has(&lasm_lang::disassemble(&built.chunk), &["LOADN R0, 2;", "LOADN R1, 1;"]);

    options.links.push(Link::source("other.lasm", b"function f() RETURN R0, 0; end"));
    assert_has(
        &errors_with(USES_F, &options).to_string(),
        &["1:8", "defined twice: by `lib.lasm` and by `other.lasm`"],
    );
    refused(USES_F, &["nothing defines the extern `f`"]);
}

#[test]
fn a_linked_chunk_of_any_version_is_converted() {
    for (name, bytes) in compiled_chunks() {
        let chunk = lasm_luau::read(&bytes).unwrap();
        let mut options = AssembleOptions::default();
        options.links = vec![Link::chunk("f", "f.luauc", &chunk)];
        let built = build_with(USES_F, &options);
        let lowest = match chunk.version.number() {
            10 => Version::V10,
            8..=12 | 14 => Version::V8,
            _ => Version::V6,
        };
        assert_eq!((built.chunk.version, built.chunk.protos.len()), (lowest, chunk.protos.len() + 1), "{name}");
    }
}

#[test]
fn a_chunk_that_cannot_be_linked_says_why() {
    let (integers, mut damaged) = (compiled("v8"), compiled("v6"));
    damaged.strings.clear();
    for (symbol, chunk, reason) in
        [("f", &integers, "integer"), ("f", &damaged, "does not have"), ("g", &damaged, "no `extern g;`")]
    {
        let mut options = AssembleOptions::default();
        options.target_version = Some(Version::V6);
        options.links = vec![Link::chunk(symbol, "f.luauc", chunk)];
        assert_has(&errors_with(USES_F, &options).to_string(), &["f.luauc", reason]);
    }
}
