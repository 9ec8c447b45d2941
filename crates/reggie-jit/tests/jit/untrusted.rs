//! Code from outside either fails to load or runs safely when it is compiled. A fault shows as a crash.

use lasm_reggie::Lua;
use lasm_reggie_jit::Action;

use crate::support::{accelerate, count};

const PROGRAM: &str = "
    local function twice(n) if n < 2 then return n * 2 end return twice(n - 1) + 2 end
    local function pass(first, ...) return select('#', ...), first, ... end
    local list, text = { 1, 2, name = 'x', pass(3, 4) }, ''
    function list:add(value) self[#self + 1] = value return self end
    for i = 1, 4 do
      local half = i / 2
      list:add(function() half = half + twice(i) return -half end)
      for key, value in ipairs(list) do text = key .. type(value) .. #text end
      while i > 2 and not list[i] or i == 1 do i = i + 1 end
    end
    return pass(text, list[#list]())";

const MUTANTS: u32 = 150;

#[test]
fn shuffled_listings_do_no_harm() {
    let listing = lasm_reggie::disassemble(&lasm_reggie::compile("=program", PROGRAM).unwrap());
    let (mut random, mut compiled) = (fastrand::Rng::with_seed(1), 0);
    for round in 0..MUTANTS {
        let mut lines: Vec<_> = listing.lines().collect();
        let (at, other) = (random.usize(..lines.len() - 1), random.usize(..lines.len()));
        match random.usize(..3) {
            0 => lines[at] = "",
            1 => lines.swap(at, at + 1),
            _ => lines.insert(at, lines[other]),
        }
        let Ok(chunk) = lasm_reggie::assemble("mutant", lines.join("\n"), &Default::default()) else { continue };
        let mut lua = Lua::sandbox();
        let events = accelerate(&mut lua, round % 2);
        lua.set_step_limit(Some(300));
        lua.set_memory_limit(Some(8 << 20));
        lua.load_chunk(&chunk).and_then(|function| lua.call::<()>(&function, ())).ok();
        lua.set_step_limit(None);
        assert_eq!(lua.eval::<i32>("return 1 + 1").unwrap(), 2);
        compiled += count(&events, Action::Compiled);
    }
    assert!(compiled > MUTANTS as usize / 4, "only {compiled} units were compiled");
}
