//! Dumps that users have stored must go on loading. Nothing in `tests/dumps` is ever made anew.

use lasm_reggie::{Lua, disassemble, read, write};

/// A program, with one more function that has every instruction of version 1, and never runs.
const VERSION_1: &[u8] = include_bytes!("../dumps/version1.dump");

#[test]
fn version_1_loads_and_runs() {
    let mut lua = Lua::sandbox();
    let function = lua.load("=stored", VERSION_1).unwrap();
    assert_eq!(lua.call::<String>(function, "x").unwrap(), "X 27.5 a,b true");
}

#[test]
fn version_1_keeps_its_meaning() {
    let chunk = read(VERSION_1).unwrap();
    assert_eq!(disassemble(&chunk), include_str!("../dumps/version1.rasm"));
    assert_eq!(write(&chunk), VERSION_1);
}

#[test]
fn a_later_version_is_named() {
    let mut later = VERSION_1.to_vec();
    later[b"\x1BReggie".len()] = 2;
    assert_eq!(
        Lua::sandbox().load("@stored", later).unwrap_err().message(),
        "stored: bad precompiled chunk (byte 7: the format is version 2, and this Reggie reads version 1; \
        use a later Reggie, or compile the source again)"
    );
}

#[test]
fn source_is_no_dump() {
    assert!(read(b"return 1 + 1").unwrap_err().message().contains("the header is not Reggie's"));
}

#[test]
fn an_inner_function_takes_its_signatures_along() {
    let source = "local function other(s) return s .. 'other' end other('a')
        return function() local function half(n) return n / 2 end return half(5) + 0 end";
    let mut lua = Lua::sandbox();
    let function: lasm_reggie::Function = lua.eval(source).unwrap();
    lua.set_global("f", function).unwrap();
    assert_eq!(lua.eval::<f64>("return loadstring(string.dump(f))()").unwrap(), 2.5);
}
