//! Code from outside either fails to load or runs safely, interpreted and compiled. A fault shows as a crash.

use lasm_reggie::{Chunk, Lua};
use lasm_reggie_jit::{Options, install};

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

const MUTANTS: usize = 1500;

/// A seeded xorshift generator.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % bound as u64) as usize
    }
}

/// Says whether the dump loaded.
fn try_running(dump: &[u8], with_jit: bool) -> bool {
    let mut options = lasm_reggie::Options::default();
    (options.libraries, options.collect_always) = (Vec::new(), true);
    options.output = Box::new(std::io::sink());
    let mut lua = Lua::with_options(options);
    if with_jit {
        let mut options = Options::default();
        options.threshold = 0;
        install(&mut lua, options);
    }
    lua.set_step_limit(Some(300));
    lua.set_memory_limit(Some(8 << 20));
    // Whether it then fails or not, it must do so in an orderly way.
    lua.load(dump, "=mutant").map(|function| lua.call::<()>(&function, ())).is_ok()
}

/// Compiling takes longer than all the rest, so only some mutants get it.
fn check(mut mutate: impl FnMut(&mut Random) -> Option<Vec<u8>>) {
    let mut random = Random(0x2545_F491_4F6C_DD1D);
    let mut loaded = 0;
    for dump in (0..MUTANTS).filter_map(|_| mutate(&mut random)) {
        loaded += usize::from(try_running(&dump, loaded % 16 == 0));
    }
    assert!(loaded > MUTANTS / 20, "only {loaded} mutants got as far as running");
}

#[test]
fn damaged_dumps() {
    let dump = Chunk::compile(PROGRAM, "=program").unwrap().to_bytes();
    check(|random| {
        let (mut mutant, at) = (dump.clone(), random.below(dump.len()));
        mutant[at] = if random.below(2) == 0 { mutant[at] ^ 1 << random.below(3) } else { random.below(256) as u8 };
        Some(mutant)
    });
}

#[test]
fn shuffled_listings() {
    let listing = Chunk::compile(PROGRAM, "=program").unwrap().to_string();
    check(|random| {
        let mut lines: Vec<_> = listing.lines().collect();
        let (at, other) = (random.below(lines.len() - 1), random.below(lines.len()));
        match random.below(3) {
            0 => lines[at] = "",
            1 => lines.swap(at, at + 1),
            _ => lines.insert(at, lines[other]),
        }
        Some(Chunk::assemble(&lines.join("\n"), "mutant").ok()?.to_bytes())
    });
}
