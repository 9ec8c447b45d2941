//! Builds Luau, from the sources in `luau0-src`, and the bridge to it.
//!
//! `luau0_src::Build` would compile each of a hundred files alone, some of which are never used, and it gives no
//! access to the headers. Joining each library into one file takes a fraction of the time.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::{env, fs, panic};

const LIBRARIES: [&str; 6] = ["CodeGen", "VM", "Compiler", "Ast", "Bytecode", "Common"];

const UNUSED_FILES: [&str; 4] = ["PrettyPrinter", "BytecodeGraph", "Sccp", "CodeGenAssembly"];

/// A private function of this file has the same name as one in another file of its library.
const NAME_CLASHES: [(&str, &str); 2] = [("lveclib", "createmetatable"), ("IrRegAllocA64", "emitAddOffset")];

fn main() {
    println!("cargo::rerun-if-changed=bridge");
    println!("cargo::rerun-if-env-changed=LUAU_SOURCE_DIR");
    let luau = env::var_os("LUAU_SOURCE_DIR").map_or_else(vendored_sources, PathBuf::from);
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));

    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").warnings(false).flag_if_supported("-fno-math-errno").flag_if_supported("/EHs");
    // Luau's assertions would stop chunks that a host's release build runs.
    build.define("NDEBUG", None);
    if env::var("OPT_LEVEL").is_ok_and(|level| level == "3") {
        // Luau is tuned for this level, and it builds sooner.
        build.opt_level(2);
    }
    build.includes(LIBRARIES.map(|library| luau.join(library).join("include"))).include(luau.join("VM/src"));
    for library in LIBRARIES {
        let joined = out.join(library).with_extension("cpp");
        fs::write(&joined, include_all(&luau.join(library).join("src"))).expect("OUT_DIR is writable");
        build.file(joined);
    }
    build
        .files(["bridge/compile.cpp", "bridge/crash.cpp", "bridge/internals.cpp", "bridge/run.cpp"])
        .compile("lasm_luau");
}

/// `luau0-src` does not say where its files are, but a panic inside it has the path of its `src/lib.rs`.
fn vendored_sources() -> PathBuf {
    let (sender, receiver) = mpsc::channel();
    panic::set_hook(Box::new(move |panic| drop(sender.send(panic.location().map(|at| PathBuf::from(at.file()))))));
    let _ = panic::catch_unwind(|| luau0_src::Build::new().set_vector_size(0).build());
    drop(panic::take_hook());
    let sources = receiver.try_recv().ok().flatten().and_then(|file| Some(file.parent()?.with_file_name("luau")));
    sources.filter(|folder| folder.is_dir()).expect("set LUAU_SOURCE_DIR to the `luau` folder of the luau0-src crate")
}

/// A C++ file that includes the used files of `folder`.
fn include_all(folder: &Path) -> String {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "cpp"));
    files.retain(|file| !UNUSED_FILES.iter().any(|unused| is_called(file, unused)));
    files.sort();
    let include = |file: &PathBuf| {
        let line = format!("#include \"{}\"\n", file.display());
        match NAME_CLASHES.iter().find(|(stem, _)| is_called(file, stem)) {
            Some((stem, name)) => format!("#define {name} {stem}_{name}\n{line}#undef {name}\n"),
            None => line,
        }
    };
    files.iter().map(include).collect()
}

fn is_called(file: &Path, stem: &str) -> bool {
    file.file_stem().is_some_and(|name| name == stem)
}
