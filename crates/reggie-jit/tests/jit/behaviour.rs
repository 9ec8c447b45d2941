//! Compiled code must do just what the interpreter does.

use std::fs;
use std::path::Path;

use lasm_reggie::{ErrorKind, Lua};
use lasm_reggie_jit::{Action, Event, Options};
use tempfile::NamedTempFile;

use crate::support::{accelerate, count};

/// At once and without feedback; at once after a glimpse; and with good feedback, before the scripts change things.
const THRESHOLDS: [u32; 3] = [0, 2, 16];

/// Runs a script of `tests/lua` at each threshold, against what lua5.1 printed for it.
fn check_script(name: &str, collect_always: bool) {
    let expected = fs::read_to_string(format!("tests/lua/{name}.out")).unwrap();
    for threshold in THRESHOLDS {
        let (printed, mut options) = (NamedTempFile::new().unwrap(), lasm_reggie::Options::default());
        (options.output, options.collect_always) = (Box::new(printed.reopen().unwrap()), collect_always);
        let mut lua = Lua::with_options(options);
        let events = accelerate(&mut lua, threshold);
        let script = lua.load_file(Some(Path::new(&format!("tests/lua/{name}.lua")))).unwrap();
        lua.call::<()>(&script, ()).unwrap();
        assert_eq!(fs::read_to_string(printed).unwrap(), expected, "at threshold {threshold}");
        assert!(count(&events, Action::Compiled) > 10 && count(&events, Action::Discarded) > 0);
    }
}

#[test]
fn overflow_minus_zero_and_nan() {
    check_script("numbers", false);
}

#[test]
fn changes_in_the_middle_of_a_loop() {
    check_script("changes", false);
}

#[test]
fn errors_coroutines_collection_and_debugging() {
    check_script("control", false);
}

#[test]
fn a_collection_at_every_allocation() {
    check_script("changes", true);
    check_script("control", true);
}

#[test]
fn bit_operations_match_the_library() {
    let script = "
        local bit, log = require 'bit', {}
        local values = { 0, 1, -1, 31, 32, 33, 0x12345678, 2^31, 2^32 + 7, -2^31 - 1, 2^50 + 3, 1.5, 2.5 }
        for name in ('tobit bnot band bor bxor lshift rshift arshift rol ror'):gmatch('%a+') do
          local arguments = (name == 'tobit' or name == 'bnot') and '(a)' or '(a, b)'
          local f = loadstring('local a, b = ... return bit.' .. name .. arguments .. ' + 0')
          setfenv(f, { bit = bit })
          for _, a in ipairs(values) do for _, b in ipairs(values) do log[#log + 1] = f(a, b) end end
        end
        return table.concat(log, ' ')";
    let mut lua = Lua::new();
    let events = accelerate(&mut lua, 8);
    assert_eq!(lua.eval::<String>(script).unwrap(), Lua::new().eval::<String>(script).unwrap());
    assert!(count(&events, Action::Compiled) >= 10);
}

#[test]
fn the_step_limit_stops_at_the_same_step() {
    let script = "
        local function next(n) return n + 1 end
        local function count(n) if n > 0 then return count(n - 1) end progress = next(progress) end
        progress = 0
        while true do for _ in ipairs { 1, 2 } do pcall(count, 3) end end";
    let progress = |threshold: Option<u32>| {
        let mut lua = Lua::new();
        let events = threshold.map(|threshold| accelerate(&mut lua, threshold));
        lua.set_step_limit(Some(20_000));
        assert!(lua.eval::<()>(script).unwrap_err().message().ends_with("step limit exceeded"));
        assert!(events.is_none_or(|events| count(&events, Action::Compiled) > 0));
        lua.set_step_limit(None);
        lua.eval::<f64>("return progress").unwrap()
    };
    assert_eq!(THRESHOLDS.map(Some).map(progress), [progress(None); 3]);
}

#[test]
fn a_limit_that_is_set_later_reaches_code_that_exists() {
    let mut lua = Lua::new();
    let events = accelerate(&mut lua, 16);
    lua.eval::<()>("function spin(n) for _ = 1, n do end end spin(1000)").unwrap();
    assert_eq!(count(&events, Action::Compiled), 1);
    lua.set_step_limit(Some(10_000));
    assert!(lua.eval::<()>("spin(1e18)").is_err());
}

#[test]
fn the_memory_limit_holds() {
    for growth in ["list = { list }", "list[#list + 1] = 1", "local last = list list = function() return last end"] {
        let mut lua = Lua::new();
        let events = accelerate(&mut lua, 16);
        lua.set_memory_limit(Some(2 << 20));
        let error = lua.eval::<()>(&format!("local list = {{}} while true do {growth} end")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Memory);
        assert!(count(&events, Action::Compiled) > 0);
    }
}

#[test]
fn the_report_says_what_and_why() {
    let mut lua = Lua::new();
    let events = accelerate(&mut lua, 16);
    let script = "function f() return 1 end
        for i = 1, 2000 do f() if i == 1500 then rawset(_G, 'f', type) return end end";
    let script = lua.load("=demo", script).unwrap();
    lua.call::<()>(&script, ()).unwrap();
    let lines: Vec<_> = events.borrow().iter().map(Event::to_string).collect();
    assert!(
        lines.iter().any(|line| line.starts_with("compiled loop at demo:2: ") && line.contains("1 calls inlined")),
        "{lines:?}"
    );
    assert!(lines.contains(&"discarded loop at demo:2: the global or field 'f' changed".into()), "{lines:?}");
}

#[test]
fn short_scripts_compile_nothing() {
    let mut lua = Lua::new();
    let events = accelerate(&mut lua, Options::default().threshold);
    assert_eq!(lua.eval::<f64>("local sum = 0 for i = 1, 1000 do sum = sum + i end return sum").unwrap(), 500_500.0);
    assert_eq!(*events.borrow(), []);
}
