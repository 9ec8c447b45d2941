//! Literals, operators and coercions.

use lasm_luau::Constant;

use crate::support::{build, in_main, main_code, refused};

/// The value of `expr`, as the disassembler spells it.
#[track_caller]
fn value(expr: &str) -> String {
    let code = main_code(&build(&in_main(&format!("LOADK R0, {expr};"))));
    code[0].strip_prefix("LOADK R0, ").unwrap().strip_suffix(';').unwrap().to_owned()
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (expr, expected) in cases {
        assert_eq!(value(expr), *expected, "{expr}");
    }
}

#[test]
fn numbers() {
    check(&[
        ("1_000", "1000"),
        ("3.", "3"),
        (".5e1", "5"),
        ("314.16e-2", "3.1416"),
        ("0.314_16E+1", "3.1416"),
        ("0XaaFF", "43775"),
        ("0xE+1", "15"),
        ("0b0000_1111", "15"),
        ("0xFFFF_FFFF_FFFF_FFFF", "1.8446744073709552e+19"),
        ("007", "7"),
        ("1e999", "1 / 0"),
        ("-0", "-0"),
        ("0 / 0", "0 / 0"),
        ("-(0 / 0)", "nan()"),
        ("-nan(0x123)", "-nan(0x123)"),
        ("-9223372036854775808i", "-9223372036854775808i"),
        ("0xFFFFFFFFFFFFFFFFi", "-1i"),
        ("-(5i)", "-5i"),
    ]);
}

#[test]
fn strings() {
    check(&[
        (r#"'\a\b\f\n\r\t\v\\\"\''"#, r#""\x07\x08\x0C\n\r\t\x0B\\\"'""#),
        (r#""\x2B\57\0\2550\u{E9}\u{1F600}""#, r#""+9\x00\xFF0é😀""#),
        (r#""\u{D800}""#, r#""\xED\xA0\x80""#),
        ("'a\\\nb\\z \n\t c'", r#""a\nbc""#),
        ("'a\\\r\nb'", r#""a\nb""#),
        ("[[\nfirst\r\n\\n]]", r#""first\n\\n""#),
        ("[==[]]]=]]==]", r#""]]]=]""#),
        ("--[[ c ]] '' -- d\n", r#""""#),
    ]);
}

#[test]
fn vectors_tables_and_imports() {
    check(&[
        ("<1, -0xFF, +2.5, 4>", "[1, -255, 2.5, 4]"),
        ("[]", "[0, 0, 0]"),
        ("[0.1, R2]", "[0.1, 2, 0]"),
        ("[16777217]", "[16777216, 0, 0]"),
        ("double([16777217])", "double([16777217, 0, 0])"),
        ("<1>==[1]", "true"),
        ("{}", "{}"),
        (
            "{10, end = _; ['a b'] = true, 20, [1, 2], [3],}",
            r#"{[1] = 10, end = _, ["a b"] = true, [2] = 20, [3] = [1, 2, 0], [4] = [3, 0, 0]}"#,
        ),
        ("{[ [1] ] = [[s]]}", r#"{[ [1, 0, 0] ] = "s"}"#),
        ("{x = 0}", "{x = _}"),
        ("_G.string.end", "_G.string.end"),
        ("_G", "_G._G"),
        ("import('a', 'b' .. 1)", "_G.a.b1"),
        ("import('a b')", r#"import("a b")"#),
        ("class('P', {'x'}, {})", r#"class("P", {"x"}, {})"#),
    ]);
}

#[test]
fn precedence_is_that_of_lua_5_4() {
    check(&[
        ("-2 ^ 2", "-4"),
        ("2 ^ -1 ^ 2", "0.5"),
        ("2 ^ 3 ^ 2", "512"),
        ("10 - 3 - 2", "5"),
        ("- 2 * - - 3 % 4", "2"),
        ("1 .. 2 + 3 .. 4", r#""154""#),
        ("1 << 2 + 1", "8"),
        ("1 | 6 ~ 3 & 2", "5"),
        ("1 | 2 == 3", "true"),
        ("not 1 == 2", "false"),
        ("nil or false and 1 or 2", "2"),
        ("1 + if false then 1 elseif nil then 2 else 3 * 2", "7"),
    ]);
}

#[test]
fn arithmetic_and_text_are_luaus() {
    check(&[
        ("7 % -3", "-2"),
        ("-7.5 // 2", "-4"),
        ("1 // 0", "1 / 0"),
        ("-1 & 0xFF", "255"),
        ("2 ^ 32 + 5 | 0", "5"),
        ("1 << 32", "0"),
        ("8 << -2", "2"),
        ("1 >> -31", "2147483648"),
        ("~0.9", "4294967295"),
        ("0 and 'zero is true'", r#""zero is true""#),
        ("false and undefined", "false"),
        ("0 / 0 <= 0 / 0", "false"),
        ("'Z' < 'a'", "true"),
        ("'1' == 1", "false"),
        ("#{1, 2, nil, 4, x = 1}", "4"),
        ("#{1, nil, [9] = 9}", "1"),
        ("1e21 .. ' ' .. 1e20 .. ' ' .. 1e-7 .. ' ' .. 1e-6", r#""1e+21 100000000000000000000 1e-07 0.000001""#),
        ("-0 .. ' ' .. 1 / 3 .. ' ' .. -1 / 0 .. ' ' .. 0 / 0 .. ' ' .. 2i", r#""-0 0.3333333333333333 -inf nan 2""#),
    ]);
}

#[test]
fn things_with_an_index_give_it_as_a_number() {
    check(&[("R1 + 2", "3"), ("U4 * 2", "8"), ("R1 + 1 == R2", "true"), ("R1 < R2", "true"), ("'R' .. R7", r#""R7""#)]);
    let source = "string S4 = 'four'; function P2() RETURN R0, 0; end function P_free() RETURN R0, 0; end
        function main() const early = 'e'; LOADN R0, early; const K0 = true; const K7 = 'k';
            LOADN R0, 'four'; LOADN R0, P2; LOADN R0, K7; LOADN R0, P_free; LOADN R0, main; LOADN R0, 'new'; LOADN R0, #K7;
        end";
    let chunk = build(source);
    let numbers: Vec<usize> = chunk.protos[chunk.main as usize].code.iter().map(|word| (word >> 16) as usize).collect();
    assert_eq!(numbers[1..4], [4, 2, 7]);
    let Constant::String(early) = chunk.protos[chunk.main as usize].constants[numbers[0]] else { panic!() };
    assert_eq!(chunk.string(early).unwrap(), b"e");
    assert_eq!(chunk.string(chunk.protos[numbers[4]].name).unwrap(), b"free");
    assert_eq!((numbers[5], chunk.strings[numbers[6]].as_slice(), numbers[7]), (chunk.main as usize, &b"new"[..], 1));
}

#[test]
fn the_index_of_a_function_is_its_final_one() {
    let chunk = build("function main() LOADN R0, P_child; NEWCLOSURE R0, P_child; end function P_child() end");
    assert_eq!(main_code(&chunk)[0], "LOADN R0, 0;");
    assert_eq!(chunk.main, 1);
}

#[test]
fn bad_values_are_refused() {
    for (expr, message) in [
        ("1.2.3", "not a well-formed number"),
        ("0x", "not a well-formed number"),
        ("0b12", "not a well-formed number"),
        ("1.5i", "not a well-formed number"),
        ("9223372036854775808i", "64 bits"),
        (r"'\256'", "255"),
        (r"'\xG'", "two hexadecimal digits"),
        (r"'\u{110000}'", "code point"),
        (r"'\é'", "not an escape"),
        ("[1, 2, 3, 4, 5]", "at most 4"),
        ("<1, x>", "expected a number"),
        ("{[nil] = 1}", "cannot be nil"),
        ("{[0 / 0] = 1}", "cannot be NaN"),
        ("{R1}", "expected a constant, found the register R1"),
        ("true + 1", "expected a number, found `true`"),
        ("1i + 1", "expected a number, found an integer"),
        ("'a' < 1", "cannot compare a string with the number 1"),
        ("nil .. 'a'", "a string or a number"),
        ("#5", "a string or a table"),
        ("if true then 1", "`else`"),
        ("_", "not `_`"),
        ("R1", "`MOVE` takes a register"),
        ("nann()", "did you mean `nan`"),
        ("raw('\\99')", "not the tag of any constant"),
        ("print", "_G.print"),
    ] {
        refused(&in_main(&format!("LOADK R0, {expr};")), &["test.lasm:1:", message]);
    }
}
