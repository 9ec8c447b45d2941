//! What the system says about the memory that code runs from. This is a program of its own, so that no other test maps
//! code meanwhile.
#![cfg(target_os = "linux")]

use lasm_reggie::Lua;
use lasm_reggie_jit::{Options, install};

/// The permissions of the mappings that are executable and belong to no file.
fn code_mappings() -> Vec<String> {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let mappings = maps.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    mappings.filter(|fields| fields.len() == 5 && fields[1].contains('x')).map(|fields| fields[1].to_owned()).collect()
}

#[test]
fn code_is_never_writable_and_goes_with_its_vm() {
    let before = code_mappings();
    let mut lua = Lua::new();
    install(&mut lua, Options::default());
    lua.eval::<()>("for _ = 1, 1e5 do end").unwrap();
    let during = code_mappings();
    assert!(during.len() > before.len() && during.iter().all(|permissions| permissions == "r-xp"), "{during:?}");
    drop(lua);
    assert_eq!(code_mappings(), before);
}
