//! Damaged assembly and damaged dumps are refused, or run without harm.

use std::{fs, io};

use fastrand::Rng;
use lasm_reggie::{Chunk, Library, Lua, Options, Value};

const PROGRAM: &str = "
    local function sum(n, ...) local s = 0 for i = 1, n do s = s + i * 0.5 end return s, ... end
    local t, text = setmetatable({ 1, 2, x = 3, ... }, { __index = math }), ''
    for k, v in pairs(t) do text = text .. k; t[k] = function() return v, #text end end
    local resume = coroutine.wrap(function(a) while a < 5 do a = coroutine.yield(sum(a, t.x())) + t.floor(1.5) end end)
    return resume(1), resume(2), text:upper(), pcall(sum, 'x')";

/// `ROUNDS=100` makes the run a hundred times as long.
fn rounds() -> usize {
    3000 * std::env::var("ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

fn run(chunk: &Chunk, collect_always: bool) {
    let mut options = Options::default();
    (options.libraries, options.output) = (Library::SANDBOX.to_vec(), Box::new(io::sink()));
    options.collect_always = collect_always;
    let mut lua = Lua::with_options(options);
    lua.set_memory_limit(Some(4 << 20));
    lua.set_step_limit(Some(200));
    lua.load_chunk(chunk).and_then(|function| lua.call::<Vec<Value>>(function, (10, "text"))).ok();
    lua.set_step_limit(None);
    lua.set_memory_limit(None);
    assert_eq!(lua.eval::<i32>("return 1 + 1").unwrap(), 2);
}

#[test]
fn damaged_dumps_do_no_harm() {
    let (dump, mut random, mut accepted) =
        (lasm_reggie::write(&lasm_reggie::compile("=program", PROGRAM).unwrap()), Rng::with_seed(1), 0);
    for round in 0..rounds() {
        let mut bytes = dump.clone();
        for _ in 0..=round % 2 {
            bytes[random.usize(..dump.len())] ^= 1 << random.usize(..8);
        }
        if let Ok(chunk) = lasm_reggie::read(&bytes) {
            lasm_reggie::assemble("listing", lasm_reggie::disassemble(&chunk), &Default::default()).unwrap();
            run(&chunk, round % 8 == 0);
            accepted += 1;
        }
    }
    assert!(accepted > rounds() / 20, "only {accepted} were run");
}

#[test]
fn scopes_that_cross_in_one_register_are_refused() {
    let text = ".local \"outer\" LD0\nconst_I 0\n.local \"inner\" LD0\nstr_vc\nret";
    let mut dump = lasm_reggie::write(&lasm_reggie::assemble("scopes", text, &Default::default()).unwrap());
    lasm_reggie::compile("=nested", &dump).unwrap();
    // After a variable's name come its type, its register, its start and its end.
    let end_of_outer = dump.windows(5).position(|bytes| bytes == b"outer").unwrap() + 5 + 3;
    dump[end_of_outer] -= 1;
    let error = lasm_reggie::compile("=crossing", &dump).unwrap_err();
    assert!(error.message().contains("the scope of `inner` crosses another of its register"), "{error}");
}

#[test]
fn shuffled_assembly_does_no_harm() {
    let listings = [PROGRAM.into(), fs::read("../../benches/reggie/closures.lua").unwrap()]
        .map(|source| lasm_reggie::disassemble(&lasm_reggie::compile("=program", source).unwrap()));
    let cases: Vec<_> = crate::support::cases().into_iter().map(|(_, _, text)| text).collect();
    let (mut random, mut accepted) = (Rng::with_seed(2), 0);
    for round in 0..rounds() {
        let mut lines: Vec<_> = listings.get(round % 3).unwrap_or(&cases[round % cases.len()]).lines().collect();
        for _ in 0..=round % 2 {
            let [one, other] = [(); 2].map(|()| random.usize(..lines.len()));
            match random.usize(..4) {
                0 => lines.swap(one, other),
                1 => lines.insert(one, lines[other]),
                2 => lines[one] = lines[other],
                _ => lines[one] = "",
            }
        }
        if let Ok(chunk) = lasm_reggie::assemble("shuffled", lines.join("\n"), &Default::default()) {
            run(&chunk, round % 8 == 0);
            accepted += 1;
        }
    }
    assert!(accepted > rounds() / 20, "only {accepted} were run");
}
