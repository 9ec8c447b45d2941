//! Every instruction at work in `tests/rasm`, the assembler's diagnostics, and the page on instructions.

use std::fmt::Write;
use std::fs;

use lasm_reggie::{Lua, Opcode, assemble, disassemble};

use crate::support::{RETURN_AD, cases, opcodes_missing_from, outcome};

#[test]
fn instructions_do_what_the_table_says() {
    let wrong = cases().into_iter().filter_map(|(title, expected, text)| {
        let actual = outcome(&text);
        (actual != expected).then(|| format!("{title}: {actual}, not {expected}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_instruction_has_a_case() {
    let listings: String =
        cases().iter().map(|(_, _, text)| disassemble(&assemble("case", text, &Default::default()).unwrap())).collect();
    assert_eq!(opcodes_missing_from(&listings), []);
}

#[test]
fn an_opcode_is_found_by_its_name() {
    assert!(Opcode::ALL.iter().all(|&opcode| Opcode::from_name(opcode.name()) == Some(opcode)));
}

#[test]
fn all_mistakes_come_in_one_run() {
    let text = "cosnt_F 1\nS_add_L0\nlda_RD16\nconst_I 1.5\nconst_S \"\\q\"\nconst_S “a”\nlabel again\nlabel again\n\
        jmp agian\nret 1\nmov_LF0 LD1\nfn_end\nfn_decl open\n";
    let expected = r#"case:1:1: error: expected an instruction or a directive, found `cosnt_F`
  help: did you mean `const_F`?
case:2:1: error: this instruction has no form for type S, only for D, F, I
case:3:1: error: there is no register of this number
  help: R registers go up to 15 and continue at ExtR0
case:4:9: error: expected an integer that fits 32 bits, found `1.5`
case:5:10: error: unknown escape; there are \n, \r, \t, \", \\ and \0 to \255
case:6:9: error: this is a typographic quote
  help: type `"` instead
case:8:7: error: there is already a label `again`
case:9:5: error: this function has no label `agian`
  help: did you mean `again`?
case:10:5: error: expected the end of the line, found `1`
case:11:9: error: expected a register of type F, such as `LF0`, found `LD1`
case:12:1: error: this `fn_end` has no `fn_decl`
case:13:9: error: this function has no `fn_end`"#;
    assert_eq!(outcome(text), expected);
}

#[test]
fn the_verifier_points_at_the_instruction() {
    for (text, expected) in [
        ("const_F 1\nF_add_L0\nret", "case:2:1: error: LF0 may have no value here"),
        ("const_N\nconst_C 0\ncall\nstr_LD0\nret", "case:4:1: error: AD may have no value here"),
        ("jmp 3", "case:1:1: error: there is no label 3"),
        ("lda_upval 0\nret", "case:1:1: error: there is no upvalue 0"),
        ("const_N", "case:1:1: error: control runs off the end of the function; end it with `ret`"),
    ] {
        assert_eq!(outcome(text), expected);
    }
}

#[test]
fn any_lines_of_definition_come_back() {
    for lines in [".defined 5 1", ".defined 0 0"] {
        let text = format!("const_N\n{RETURN_AD}fn_decl f\n{lines}\nconst_N\n{RETURN_AD}fn_end");
        let listing = disassemble(&assemble("case", &text, &Default::default()).unwrap());
        assert!(listing.contains(lines), "{listing}");
    }
}

#[test]
fn a_loop_is_sound_when_inference_has_no_type_for_its_counter() {
    let listing = |source: &str| disassemble(&lasm_reggie::compile("=case", source).unwrap());
    let never_called = "local function f(n) for i = 1, n do print(i) end end return 1";
    assert_eq!(outcome(&listing(never_called)), "1");

    // A type moves one link up this chain in each pass, and inference stops long before the top.
    let locals: String = (0..=50).map(|link| format!("local v{link} = 1 ")).collect();
    let chain: String = (0..50).map(|link| format!("v{link} = v{} ", link + 1)).collect();
    let unsettled = format!("{locals}{chain} v50 = 'x' local sum = 0 for i = 1, 4 do sum = sum + i end return sum");
    assert_eq!(outcome(&listing(&unsettled)), "10");
    assert_eq!(Lua::sandbox().eval::<i32>(&unsettled).unwrap(), 10);
}

/// `BLESS=1` rewrites the tables.
#[test]
fn the_page_on_instructions_is_the_table() {
    let path = "../../docs/reggie/instructions.md";
    let page = fs::read_to_string(path).unwrap();
    let mut expected = page[..page.find("\n## ").unwrap_or(page.len())].to_owned();
    for (added, heading) in [(false, "From the specification"), (true, "Added for Lua 5.1")] {
        write!(expected, "\n## {heading}\n\n| Mnemonic | Types | Operand | Effect |\n|---|---|---|---|\n").unwrap();
        for opcode in Opcode::ALL.iter().filter(|opcode| opcode.is_addition() == added) {
            let name = opcode.name();
            let types = if name.contains("{T}") || name.contains("{R}") { opcode.types() } else { "" };
            let operand = opcode.synopsis()[name.len()..].trim().to_lowercase();
            writeln!(expected, "| `{name}` | {types} | {operand} | {} |", opcode.description()).unwrap();
        }
    }
    if std::env::var_os("BLESS").is_some() {
        fs::write(path, &expected).unwrap();
    }
    assert_eq!(fs::read_to_string(path).unwrap(), expected);
}
