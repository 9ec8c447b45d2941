//! Tokens, numbers and strings.

use crate::support::*;

fn value(literal: &str) -> String {
    class(&format!(".constantvalue {literal}"))
}

/// Checks that each literal makes the constant that is given in hex, tag and all.
#[track_caller]
fn encodes(rows: &[(&str, &str)]) {
    for (literal, constant) in rows {
        let bytes = hex(&bytes(&value(literal)));
        assert!(bytes.contains(&constant.replace(' ', "")), "{literal} gives {bytes}");
        printed(&value(literal));
    }
}

#[test]
fn any_white_space_separates_tokens() {
    same(".class\u{A0}A\r|\u{B}.super\t\u{2003}B\u{C}\r|", &class(""));
}

#[test]
fn every_token_needs_white_space_after_it() {
    refused(&code("L0: lookupswitch|1: L0|default : L0"), "white space on both sides");
    refused(&code("L0: lookupswitch|default: L0"), "white space on both sides");
    refused(&code("L0:nop"), "a label is");
    refused(&code("bipush 1;c"), "before its `;`");
    refused(&code("return;c"), "before its `;`");
    refused(&code("ldc 'a''b'"), "white space after it");
    refused(&code("ldc 'a\\'"), "not closed");
    refused(&code("new java.lang.Object"), "needs quotes");
    refused(&code("new Aé"), "needs quotes");
}

#[test]
fn a_label_shares_its_line_only_with_an_instruction() {
    bytes(&code("L0: nop"));
    refused(&code("L0: .stack same"), "the end of the line");
    refused(&code("L0: L1:"), "the end of the line");
    refused(&code("L0:|L0:"), "defined twice");
}

#[test]
fn integers_are_signed_even_in_hex() {
    encodes(&[
        ("-0x80000000", "03 80000000"),
        ("+0x7fFFffFF", "03 7fffffff"),
        ("-0x8000000000000000L", "05 8000000000000000"),
    ]);
    for literal in ["0xFFFFFFFF", "2147483648", "0xFFFFFFFFFFFFFFFFL", &"9".repeat(100)] {
        refused(&value(literal), "does not fit");
    }
    refused(&code("bipush 200"), "from -128 to 127");
}

#[test]
fn other_spellings_of_numbers_are_refused() {
    for literal in [
        "010", "0X1", "5l", "1f", "1.", ".5", "1E5", "1.5d", "NaN", "Infinity", "0x1p0F", "0x.8p1", "0x1.8", "-",
        "+inf",
    ] {
        refused(&value(literal), "a.j:3:16: error");
    }
    refused(&value("Long 1"), "a long, such as `1L`");
    refused(&value("Float 1.0"), "a float, such as `1.0f`");
}

#[test]
fn decimal_floats_round_once_and_saturate() {
    encodes(&[
        // Through a double this would come to lie on a tie, and round down.
        ("1.00000005960464477539062500001f", "04 3f800001"),
        ("1e39f", "04 7f800000"),
        ("-1e-400", "06 8000000000000000"),
        ("1e99999999999999999999", "06 7ff0000000000000"),
        ("01.5e+0", "06 3ff8000000000000"),
    ]);
}

#[test]
fn hex_floats_are_exact_or_refused() {
    encodes(&[
        ("0x1.8p+1f", "04 40400000"),
        ("0x0.000002p-126f", "04 00000001"),
        ("0x1.fffffep127f", "04 7f7fffff"),
        ("-0x0.0000000000001p-1022", "06 8000000000000001"),
        ("0x0.fffffffffffffp-1022", "06 000fffffffffffff"),
        ("0x1p-1022", "06 0010000000000000"),
        ("0x1.0000000000000000000000000p0", "06 3ff0000000000000"),
        ("-0x0p99999999999", "06 8000000000000000"),
    ]);
    for literal in ["0x1.000001p0f", "0x1p-150f", "0x1p128f", "0x1.00000000000008p0", "0x1p99999999999"] {
        refused(&value(literal), "never rounded");
    }
}

#[test]
fn a_nan_ignores_its_sign_and_stores_any_bits() {
    encodes(&[
        ("-NaN", "06 7ff8000000000000"),
        ("+NaNf", "04 7fc00000"),
        ("-NaN<0x7ff0123456789abc>", "06 7ff0123456789abc"),
        ("+NaN<0x1>f", "04 00000001"),
        ("-Infinityf", "04 ff800000"),
    ]);
    refused(&value("+NaN<0x123456789>f"), "do not fit");
}

#[test]
fn strings_become_modified_utf8() {
    encodes(&[
        (r#""\u0000\x00""#, "01 0004 c080c080"),
        ("'😀\\U0001F600'", "01 000c eda0bdedb880 eda0bdedb880"),
        (r#""\ud800""#, "01 0003 eda080"),
        (r#"'\\\n\r\t\"\'"'"#, "01 0007 5c0a0d09222722"),
        (r#""\xe9""#, "01 0002 c3a9"),
        (r#"b"\xe9\x00é\u0000""#, "01 0006 e900c3a9c080"),
    ]);
    for escape in [r"\U0000D800", r"\U00110000", r"\0", r"\b", r"\u12", r"\x+1", r"\é"] {
        refused(&value(&format!("'ab{escape}'")), "a.j:3:19: error");
    }
}

#[test]
fn a_text_holds_65535_bytes_but_raw_bytes_have_no_such_limit() {
    bytes(&value(&format!("'{}'", "a".repeat(65535))));
    refused(&value(&format!("'{}'", "é".repeat(32768))), "65536 bytes long");
    refused(&class(&format!(".sourcefile {}", "a".repeat(65536))), "65536 bytes long");
    assert!(bytes(&class(&format!(".attribute N '{}'", "a".repeat(70000)))).len() > 70000);
}
