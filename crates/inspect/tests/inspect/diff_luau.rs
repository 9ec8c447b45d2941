use lasm_inspect::{DiffOptions, Module, diff};
use lasm_luau::Chunk;

use crate::support::{changed_lines, chunk, edited};

const PROGRAM: &str = r#"@![version(8)]
@anonymous function inner()
    GETUPVAL R0, U0;
    ADDK R0, R0, 0.5;
    RETURN R0, 1;
end
@anonymous function outer(a: number, b)
    NEWCLOSURE R2, inner;
    CAPTURE VAL, a;
    RETURN R2, 1;
end
@anonymous function other()
    DUPTABLE R0, {L0 = 1, P_main = "x"};
    RETURN R0, 1;
end
function main(...)
    DUPCLOSURE R0, outer;
    DUPCLOSURE R1, other;
    GETIMPORT R2, _G.math.pi;
top:
    LOADK R3, "text";
    JUMPIF R3, middle;
    JUMPIFLT R2, R3, last;
middle:
    LOADK R3, [1, 2, 3];
    LOADK R3, 7i;
    JUMPBACK top;
last:
    RETURN R0, 4;
end
"#;

fn module(chunk: Chunk) -> Module {
    Module::of_chunk(chunk, &DiffOptions::default()).unwrap()
}

#[track_caller]
fn changes(old: &str, new: &str) -> Vec<String> {
    changed_lines(&module(chunk(old)), &module(chunk(new)))
}

#[track_caller]
fn after(from: &str, to: &str) -> Vec<String> {
    changes(PROGRAM, &edited(PROGRAM, from, to))
}

#[test]
fn an_inserted_instruction_is_one_line_wherever_it_is() {
    let lines: Vec<_> = PROGRAM.lines().collect();
    let statements = (0..lines.len()).filter(|&at| lines[at].ends_with([';', ':']));
    for at in statements {
        // One brings a constant, which moves the later slots, and the others look like their neighbours.
        for added in ["LOADK R0, \"new\";", "LOADK R3, 7i;", "RETURN R0, 1;"] {
            let new = [&lines[..at], &[added], &lines[at..]].concat().join("\n");
            assert_eq!(changes(PROGRAM, &new), [format!("+{added}")], "before line {at}");
            assert_eq!(changes(&new, PROGRAM), [format!("-{added}")], "before line {at}");
        }
    }
}

#[test]
fn slots_names_of_labels_and_the_order_of_functions_are_no_difference() {
    let pinned =
        edited(PROGRAM, "top:", "const K0 = 7i; const K1 = 'unused'; const K5 = 'text'; const K6 = 'text'; top:");
    let pinned = edited(&pinned, "LOADK R3, \"text\"", "LOADK R3, K6") + "string S0 = 'pi'; string S9 = 'text';";
    let reordered = PROGRAM.replace("other", "P0").replace("outer", "P1").replace("inner", "P2");
    for same in [pinned, reordered, PROGRAM.replace("middle", "L9").replace('\n', "\n\n")] {
        assert_ne!(chunk(PROGRAM), chunk(&same));
        assert_eq!(changes(PROGRAM, &same), [""; 0], "{same}");
    }
}

#[test]
fn each_change_of_meaning_shows_where_it_is() {
    assert_eq!(after("0.5", "0.25"), ["-ADDK R0, R0, 0.5;", "+ADDK R0, R0, 0.25;"]);
    assert_eq!(after("R3, middle", "R3, top")[..2], ["-JUMPIF R3, L1';", "+JUMPIF R3, L0;"]);
    assert_eq!(after("U0", "U1"), ["-GETUPVAL R0, U0;", "+GETUPVAL R0, U1;"]);
    assert_eq!(after("VAL, a", "REF, a"), ["-CAPTURE VAL, R0;", "+CAPTURE REF, R0;"]);
    assert_eq!(after("number, b", "number"), ["-function P_anon_2(R0: number, R1)", "+function P_anon_2(R0: number)"]);
    assert_eq!(after("{L0 =", "{L1 =").len(), 2);
    assert_eq!(after("@anonymous function other", "function other"), ["+@[name(\"other\")]"]);
    assert_eq!(after("version(8)", "version(9)"), ["-@![version(8)]", "+@![version(9)]"]);
    assert_eq!(after("middle:\n    LOADK R3, [1, 2, 3];", "LOADK R3, [1, 2, 3]; middle:")[2..], ["-L1':", "+L1:"]);
    let swapped = after("R0, outer;\n    DUPCLOSURE R1, other", "R0, other; DUPCLOSURE R1, outer");
    assert_eq!(swapped.len(), 4, "{swapped:?}");
}

#[test]
fn a_new_function_leaves_the_others_paired() {
    let new = edited(
        PROGRAM,
        "@anonymous function inner",
        "@anonymous function first() RETURN R0, 0; end @anonymous function inner",
    );
    let new = edited(&edited(&new, "DUPCLOSURE R0", "DUPCLOSURE R0, first; DUPCLOSURE R0"), "0.5", "2");
    let added = ["+function P_anon_1()", "+RETURN R0, 0;", "+end"];
    let changed = ["-ADDK R0, R0, 0.5;", "+ADDK R0, R0, 2;", "+DUPCLOSURE R0, P_anon_1;"];
    assert_eq!(changes(PROGRAM, &new), [added, changed].concat());
}

#[test]
fn of_equal_functions_only_the_changed_one_shows() {
    let copies = String::from_iter((0..3).map(|n| format!("@anonymous function f{n}() RETURN R0, 0; end\n")));
    let old = copies + "function main() DUPCLOSURE R0, f0; DUPCLOSURE R1, f1; DUPCLOSURE R2, f2; end";
    for header in ["f0()", "f1()", "f2()"] {
        assert_eq!(changes(&old, &edited(&old, header, &format!("{header} NOP;"))), ["+NOP;"]);
    }
}

#[test]
fn a_constant_that_goes_by_a_name_is_still_compared() {
    let long = "x".repeat(20_000);
    let bodies = [
        format!("const s = '{long}?'; LOADK R0, s; LOADK R0, s; LOADK R0, s;"),
        format!("const K0 = '{long}?'; const K1 = '{long}?'; const K2 = '{long}?'; LOADK R0, K2;"),
        "DUPTABLE R0, {a = {b = '?'}};".to_owned(),
        "const K0 = '?'; ADDK R0, R0, raw(0);".to_owned(),
        "const K0 = '?'; const K1 = raw('\\x08\\x01\\x00\\xFF\\xFF\\xFF\\xFF'); DUPTABLE R0, K1;".to_owned(),
    ];
    for body in bodies {
        let old = format!("function main() {body} end");
        let lines = changes(&old, &old.replace('?', "!"));
        assert!(lines.iter().any(|line| line.starts_with('+') && line.contains("!\"")), "{body:.60}");
    }
}

#[test]
fn every_damaged_bit_that_still_reads_is_a_difference() {
    let mut original = chunk(PROGRAM);
    original.protos.iter_mut().for_each(|proto| proto.lines = None);
    let mut options = DiffOptions::default();
    options.lines = true;
    let (bytes, old) = (lasm_luau::write(&original).unwrap(), Module::of_chunk(original.clone(), &options).unwrap());
    let mut compared = 0;
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let Ok(mut damaged) = lasm_luau::read(&damaged) else { continue };
        let is_different =
            !diff(Some(&old), Some(&Module::of_chunk(damaged.clone(), &options).unwrap()), &options).is_empty();
        // Main makes no closure from its list of children, and a spelling stands for the same value.
        damaged.protos.iter_mut().for_each(|proto| proto.spellings.clear());
        damaged.protos.iter_mut().skip(3).for_each(|main| main.children.clone_from(&original.protos[3].children));
        assert_eq!(is_different, damaged != original, "bit {} of byte {}", bit % 8, bit / 8);
        compared += 1;
    }
    assert!(compared > 1000, "{compared}");
}

#[test]
fn lines_and_locals_are_compared_on_request() {
    let old = "function main() @[local(R0, 'x')] LOADNIL R0;\nRETURN R0, 0; end";
    let mut options = [DiffOptions::default(); 2];
    (options[0].lines, options[1].locals) = (true, true);
    for (new, wanted) in [old.replace('\n', "\n\n"), old.replace('x', "y")].iter().zip(options) {
        for given in options {
            let [old, new] = [old, new].map(|source| Module::of_chunk(chunk(source), &given).unwrap());
            assert_eq!(changed_lines(&old, &new).len(), if given == wanted { 2 } else { 0 });
        }
    }
}

#[test]
fn near_changes_share_a_hunk() {
    let source = |numbers: &[u8]| {
        let loads: String = numbers.iter().map(|number| format!("LOADN R0, {number};")).collect();
        module(chunk(&format!("function main() {loads} end")))
    };
    let (old, new) = (source(&[1, 2, 3, 4, 5, 6, 7, 8, 9]), source(&[1, 3, 4, 6, 7, 8]));
    let mut options = DiffOptions::default();
    options.context = 1;
    let hunks = diff(Some(&old), Some(&new), &options);
    let signs = hunks.iter().map(|hunk| String::from_iter(hunk.lines.iter().map(|(change, _)| change.sign())));
    assert_eq!(Vec::from_iter(signs), [" -  - ", " - "]);
}

#[test]
fn a_small_chunk_cannot_make_a_huge_text() {
    let load = |number| format!("function f{number}() LOADK R0, text; end\n");
    let loads = String::from_iter((0..1000).map(load));
    let source = format!("let text = '{}';\n{loads}function main() end", "a".repeat(100_000));
    let error = Module::of_chunk(chunk(&source), &DiffOptions::default()).unwrap_err();
    assert!(error.to_string().contains("64 MiB plus 128 times its size"));
}
