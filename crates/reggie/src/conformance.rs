//! Runs the scripts of `tests/lua` in each way that the machine can, against what lua5.1 printed for them.

use std::fs;

use crate::library::{self, Library, streams};
use crate::load::Translation;
use crate::native::{Call, Result, Vm};
use crate::source::Source;

/// Ends a script that a fault keeps in a loop.
const MAX_STEPS: u64 = 200_000_000;

/// Without fusing, values linger in accumulators, and what was loaded from where is not known.
const UNFUSED_DIFFER: [&str; 5] =
    ["2_10_collection", "2_10_finalizers", "2_7_errors", "5_9_debug", "5_9_debug_corners"];

/// What happens to each case between its text and its run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    Plain,
    CollectAlways,
    /// Through its listing, which must assemble to the same module, and through a dump of that.
    Listed,
    /// Without fusing, so that the compiler's output means what the instruction table says.
    Literal,
}

fn run(script: &str, way: Way) -> String {
    let printed = tempfile::NamedTempFile::new().unwrap();
    Vm::new().enter(|cx| {
        library::open(cx, Library::ALL, Box::new(printed.reopen().unwrap())).unwrap();
        cx.set_step_limit(Some(MAX_STEPS));
        match way {
            Way::Plain => {}
            Way::CollectAlways => cx.set_collect_always(true),
            Way::Listed => cx.register(cx.registry(), &[("load_case", load_listed)]).unwrap(),
            Way::Literal => cx.register(cx.registry(), &[("load_case", load_literal)]).unwrap(),
        }
        cx.push(library::load_file(cx, Some(script.as_bytes())).unwrap());
        if let Err(throw) = cx.protected_call(0, Some(0), None) {
            streams(cx).print(cx.catch(throw).as_string().map_or(b"failed", |message| message.bytes()));
        }
    });
    String::from_utf8_lossy(&fs::read(printed).unwrap()).into_owned()
}

fn load_listed(cx: &mut Call<'_>) -> Result<usize> {
    let chunk = crate::compile("=case", cx.check_string(1)?.bytes()).unwrap();
    let assembled = crate::assemble("listing", crate::disassemble(&chunk), &Default::default()).unwrap();
    assert_eq!(crate::disassemble(&assembled), crate::disassemble(&chunk));
    cx.ret(cx.load(&Source::string(&crate::write(&assembled)), b"=dump")?)
}

fn load_literal(cx: &mut Call<'_>) -> Result<usize> {
    cx.ret(cx.load_as(&Source::string(cx.check_string(1)?.bytes()), b"=case", Translation::Literal)?)
}

/// Checks the scripts of a folder, but for those that `except` names.
fn check(folder: &str, way: Way, except: &[&str]) {
    let mut names: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    let scripts: Vec<_> = names.iter().filter_map(|name| name.to_str()?.strip_suffix(".lua")).collect();
    assert!(except.iter().all(|name| scripts.contains(name)) && scripts.len() > except.len());
    let mut differences = String::new();
    for name in scripts.into_iter().filter(|name| !except.contains(name)) {
        let expected = fs::read_to_string(format!("{folder}/{name}.out")).unwrap();
        let actual = run(&format!("{folder}/{name}.lua"), way);
        let mut case = "";
        for (expected, actual) in expected.lines().chain(["the end"]).zip(actual.lines().chain(["the end"])) {
            if expected != actual {
                differences += &format!("{name}: {case}\n  lua5.1 {expected}\n  reggie {actual}\n");
            }
            case = expected;
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

#[test]
fn the_manual_holds() {
    check("tests/lua/manual", Way::Plain, &[]);
}

#[test]
fn the_manual_holds_with_a_collection_at_every_allocation() {
    check("tests/lua/manual", Way::CollectAlways, &[]);
}

#[test]
fn the_manual_holds_through_listings_and_dumps() {
    check("tests/lua/manual", Way::Listed, &[]);
}

#[test]
fn the_manual_holds_without_fusing() {
    check("tests/lua/manual", Way::Literal, &UNFUSED_DIFFER);
}

#[test]
fn large_programs_and_heaps_work() {
    check("tests/lua/large", Way::Plain, &[]);
}
