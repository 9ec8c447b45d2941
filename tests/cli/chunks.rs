//! `lasm compile`, `convert`, `strip`, `info` and `dump`.

use serde_json::Value;

use crate::support::{Scratch, assert_has};

const SOURCE: &str = "local function twice(amount: number)\n  return amount * 2\nend\nprint('é', twice(...))\n";

/// A folder with `SOURCE` in a.luau, and its chunk with all that a chunk can carry in a.luauc.
fn compiled() -> Scratch {
    let scratch = Scratch::with(&[("a.luau", SOURCE)]);
    scratch.lasm("compile a.luau -g2 -t1").quiet();
    scratch
}

fn utf16(units: impl Iterator<Item = u16>) -> Vec<u8> {
    [0xFEFF].into_iter().chain(units).flat_map(u16::to_le_bytes).collect()
}

#[test]
fn each_compiler_setting_has_its_effect() {
    let scratch = compiled();
    let settings = ["", "-O0", "-O2", "-g0", "-g2", "-t1", "--coverage 1"];
    let chunks = settings.map(|setting| scratch.lasm(&format!("compile a.luau -o - {setting}")).bytes());
    assert_eq!(chunks.iter().collect::<std::collections::HashSet<_>>().len(), settings.len());
}

#[test]
fn all_syntax_errors_come_in_one_run_with_their_columns() {
    let scratch =
        Scratch::with(&[("a.luau", "local é = 1\nprint(“x”)\nreturn 1 +"), ("zero.luau", "print(1)\0print(2)")]);
    scratch.lasm("compile a.luau").fails(&["a.luau:1:7", "a.luau:2:7", "typographic quote", "a.luau:3:11"]);
    scratch.lasm("compile zero.luau").fails(&["zero.luau:1:9", "zero byte"]);
}

#[test]
fn deeply_nested_source_is_an_error() {
    let scratch = Scratch::with(&[]);
    for (index, step) in ["(", "{", "1 + ", "a.", "function() return ", "- "].iter().enumerate() {
        scratch.write(&format!("{index}.luau"), format!("return {}a", step.repeat(100_000)));
    }
    assert_eq!(scratch.lasm("compile .").fails(&[]).stderr.matches("recursion depth").count(), 6);
}

#[test]
fn convert_names_the_function_and_the_feature_that_it_cannot_keep() {
    let scratch = Scratch::with(&[("a.luau", "local function half(x) return x // 2 end return half")]);
    scratch.lasm("compile a.luau").quiet();
    scratch.lasm("convert a.luauc --target-version 3").fails(&["`half`", "floor division", "needs version 4"]);
    assert_eq!(scratch.files(""), ["a.luau", "a.luauc"]);
}

#[test]
fn strip_leaves_what_the_compiler_makes_without_debug_information() {
    let scratch = compiled();
    scratch.lasm("compile a.luau -g0 -o bare.luauc").quiet();
    let stripped = scratch.lasm("strip a.luauc -o -").bytes();
    assert_eq!(stripped, scratch.lasm("strip bare.luauc -o -").bytes());
    assert_eq!(scratch.pipe("run - 4", stripped).text(), "é\t8\n");
    let plain = scratch.lasm("compile a.luau -o -").bytes();
    assert_eq!(scratch.lasm("strip a.luauc --keep-lines --keep-names -o -").bytes(), plain);
}

#[test]
fn info_accounts_for_every_byte() {
    let scratch = compiled();
    assert_has(&scratch.lasm("info a.luauc").text(), &["version 13", "Luau 0.736 and later", "`twice`", "%  debug"]);
    let info: Value = serde_json::from_slice(&scratch.lasm("info --json a.luauc").bytes()).unwrap();
    let sum = |of: &Value| of["sections"].as_object().unwrap().values().filter_map(Value::as_u64).sum::<u64>();
    let twice = &info["functions"][0];
    assert!(info["size"] == scratch.read("a.luauc").len() && info["size"] == sum(&info));
    assert!(twice["name"] == "twice" && twice["size"] == sum(twice) && twice["instructions"] == 2);
}

#[test]
fn dump_shows_every_byte_up_to_the_damage() {
    let scratch = compiled();
    let chunk = scratch.read("a.luauc");
    let bytes_in = |dump: &[u8]| -> Vec<u8> {
        let rows = str::from_utf8(dump).unwrap().lines().filter(|row| row.starts_with(' '));
        let cells = rows.flat_map(|row| row[10..row.len().min(34)].split_whitespace());
        cells.map(|cell| u8::from_str_radix(cell, 16).unwrap()).collect()
    };
    let whole = scratch.lasm("dump a.luauc").text();
    assert_has(&whole, &["version: 13", "function 1\n", "MULK target=1 left=0 right=0", "number: 2.0", "\"amount\""]);
    assert_eq!(bytes_in(whole.as_bytes()), chunk);

    let cut = &chunk[..chunk.len() - 9];
    let done = scratch.pipe("dump -", cut).fails(&["cut off", "byte offset", "function 1"]);
    assert_eq!(bytes_in(&done.stdout), cut);
}

#[test]
fn a_wrong_file_is_told_for_what_it_is() {
    let scratch = compiled();
    let chunk = scratch.read("a.luauc");
    let cases: [(&[u8], &str); 7] = [
        (&utf16(chunk.iter().map(|&byte| byte.into())), "saved as UTF-16"),
        (b"\x1BLuaQ\0\x01\x04", "PUC Lua 5.1"),
        (b"\x1BLJ\x02\x0A", "LuaJIT 2.1"),
        (b"\0:3: Expected 'end'", "line 3: Expected 'end'"),
        (b"\x0F\x03\0\0", "version 15 is newer"),
        (b"d\x03\0\0", "version 100"),
        (b"", "empty"),
    ];
    for (bytes, what) in cases {
        scratch.write("wrong.luauc", bytes);
        for command in ["run", "info", "strip", "dump"] {
            scratch.lasm(&format!("{command} wrong.luauc")).fails(&[what, "wrong.luauc"]);
        }
    }
}
