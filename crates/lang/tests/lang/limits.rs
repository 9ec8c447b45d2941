//! Hostile source stops, and names the limit; large honest source does not meet one.

use crate::support::*;

#[test]
fn endless_expansion_stops() {
    refused("macro m!() m!; m!; end function main() m!; end", &["`m!`", "limit of 10000"]);
    refused(&in_main("\nfor i = 1, 1 / 0 do NOP; end"), &["2:5", "limit of 150000000 steps"]);
}

#[test]
fn wide_calls_and_long_blocks_are_paid_for() {
    let (parameters, arguments) = (["_"; 5000].join(","), ["1"; 5000].join(","));
    let wide = format!("macro m!({parameters}) end function main() for i = 1, 100_000 do m! {arguments}; end end");
    refused(&wide, &["limit of 150000000 steps"]);
    let long = format!("macro m!() m!; {} end function main() for i = 1, 1e9 do m!; end end", "NOP;".repeat(2000));
    assert_has(&errors_with(&long, &unverified()).to_string(), &["limit of 150000000 steps"]);
}

#[test]
fn exploding_values_stop() {
    let doubling = |start: &str, double: &str| {
        format!(
            "macro m!(v, n) if n > 0 then m! {double}, n - 1; else LOADK R0, v; end end function main() m! {start}, 90; end"
        )
    };
    refused(&doubling("'x'", "v .. v"), &["longer than the limit of 67108864 bytes"]);
    refused(&doubling("1", "{v, v}"), &["limit of 150000000 steps"]);
    for declaration in ["string S99999999999 = '';", "function P2000000() end", "function f() const K2000000 = 1; end"]
    {
        refused(&format!("{declaration} function main() end"), &["limit of 1048576 slots"]);
    }
}

#[test]
fn deep_nesting_stops_without_using_up_the_stack() {
    for opener in ["(", "{", "[ ", "- ", "not ", "2 ^ ", "if ", "raw("] {
        refused(&in_main(&format!("LOADK R0, {}", opener.repeat(100_000))), &["limit of 200 levels"]);
    }
    for opener in ["do ", "if true then ", "for i = 1, 1 do "] {
        refused(&in_main(&opener.repeat(100_000)), &["limit of 200 levels"]);
    }
    let forward: String = (0..2000).map(|n| format!("let a{n} = a{} + 1;", n + 1)).collect();
    assert_has(
        &errors_with(&format!("{forward} let a2000 = 0; function main() end"), &unverified()).to_string(),
        &["limit of 400"],
    );
    refused(
        "macro m!(v, n) if n > 0 then m! {v}, n - 1; else LOADK R0, v; end end function main() m! 1, 9000; end",
        &["limit of 400"],
    );
}

#[test]
fn a_flood_of_mistakes_is_cut_short() {
    for line in ["$\n", "LAODN;\n"] {
        assert!(errors_with(&in_main(&line.repeat(100_000)), &unverified()).len() <= 1000);
    }
}

#[test]
fn length_is_not_depth() {
    let chunk =
        build(&in_main(&format!("LOADK R0, 0{}; LOADN R0, #(''{});", " + 1".repeat(50_000), " .. 'a'".repeat(5000))));
    assert_eq!(main_code(&chunk)[..2], ["LOADK R0, 50000;", "LOADN R0, 5000;"]);
    let chain: String = (0..20_000).map(|n| format!("function f{n}() NEWCLOSURE R0, f{}; end\n", n + 1)).collect();
    assert_eq!(build(&format!("@main {chain} function f20000() end")).main, 20_000);
    let recursive = "macro m!(n) if n > 0 then NOP; m! n - 1; end end function main() m! 9000; end";
    assert_eq!(build(recursive).protos[0].code.len(), 9000);
}

#[test]
fn a_long_chain_of_joins_takes_steps_by_its_length() {
    let chunk = build(&in_main(&format!("LOADK R0, #(''{});", " .. 'abcdefgh'".repeat(50_000))));
    assert_eq!(main_code(&chunk)[0], "LOADK R0, 400000;");
}

#[test]
fn a_scope_ends_in_a_few_steps_however_many_are_open() {
    let each = |attribute: &str| format!("for i = 1, 50_000 do @[{attribute}] end NOP;");
    let chunk = build(&in_main(&["local(R0, 'a')", "local(R1, 'b')", "end_local(R0)"].map(each).concat()));
    let locals = &chunk.protos[0].debug.as_ref().unwrap().locals;
    assert_eq!((locals.len(), locals[0].end, locals[50_000].end), (100_000, 2, 4));
}

#[test]
fn formatting_does_not_pad_many_comments_to_one_huge_line() {
    let source = in_main(&format!("LOADK R0, _G{}\n;     -- a\n{}", "\n.a".repeat(3000), "NOP;  -- b\n".repeat(3000)));
    let formatted = lasm_lang::format("a", &source).unwrap();
    assert!(formatted.len() < 5 * source.len());
    assert_eq!(lasm_lang::format("a", &formatted).unwrap(), formatted);
}
