//! Every fuzz target in one libFuzzer program. `FUZZ_TARGET` names the one to run; `./run` does the rest.

#![no_main]

mod jvm;
mod luau;
mod reggie;
mod seeds;

use std::env;
use std::path::Path;
use std::sync::LazyLock;

struct Target {
    name: &'static str,
    /// Panics if the input shows a fault.
    check: fn(&[u8]),
    seeds: fn() -> Vec<Vec<u8>>,
}

static TARGETS: [Target; 8] = [
    Target { name: "lasm", check: luau::check_source, seeds: luau::sources },
    Target { name: "chunk", check: luau::check_chunk, seeds: luau::chunks },
    Target { name: "j", check: jvm::check_source, seeds: jvm::sources },
    Target { name: "class", check: jvm::check_class, seeds: jvm::classes },
    Target { name: "lua", check: reggie::check_chunk, seeds: reggie::sources },
    Target { name: "rasm", check: reggie::check_assembly, seeds: reggie::listings },
    Target { name: "dump", check: reggie::check_chunk, seeds: reggie::dumps },
    Target { name: "pattern", check: reggie::check_pattern, seeds: reggie::patterns },
];

static CHOSEN: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("FUZZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).unwrap_or_else(|| {
        eprintln!("FUZZ_TARGET must be one of {:?}", TARGETS.each_ref().map(|target| target.name));
        std::process::exit(2)
    })
});

libfuzzer_sys::fuzz_target!(init: seed_corpus(), |input: &[u8]| (CHOSEN.check)(input));

/// Puts the target's seeds into the directory `FUZZ_CORPUS`, if that is set, before libFuzzer reads it.
fn seed_corpus() {
    if let Some(corpus) = env::var_os("FUZZ_CORPUS") {
        seeds::write(&(CHOSEN.seeds)(), Path::new(&corpus));
    }
}
