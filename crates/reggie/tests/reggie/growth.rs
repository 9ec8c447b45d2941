//! Shapes of code and of data that could cost far more than their size, and the paths that keep them from it.

use lasm_reggie::{ErrorKind, Lua, assemble};

use crate::support::{RETURN_AD, outcome};

#[test]
fn a_high_register_costs_no_code() {
    let functions: String =
        (0..100).map(|n| format!("fn_decl f{n}\nconst_N\nstr_LD4000\n{RETURN_AD}fn_end\n")).collect();
    let chunk = assemble("wide", format!("{functions}const_N\n{RETURN_AD}"), &Default::default()).unwrap();
    let mut lua = Lua::sandbox();
    let before = lua.memory_used();
    lua.load_chunk(&chunk).unwrap();
    assert!(lua.memory_used() - before < 100 * 1024);
}

#[test]
fn loading_meets_the_memory_limit() {
    let state = "const_N\nstr_LD0\nstr_LD1\nstr_LD2\nstr_LD3\n";
    let chunk = assemble(
        "wide",
        format!("{state}{}const_N\n{RETURN_AD}", "iter_call_LD0 4000\n".repeat(200)),
        &Default::default(),
    )
    .unwrap();
    let mut lua = Lua::sandbox();
    lua.set_memory_limit(Some(1 << 20));
    assert_eq!(lua.load_chunk(&chunk).unwrap_err().kind(), ErrorKind::Memory);
}

#[test]
fn a_packed_function_may_hold_many_new_values_in_argument_registers() {
    let tables: String = (0..200).map(|n| format!("new_T\nstr_ExtRT{n}\n")).collect();
    let compare =
        "lda_ExtRT0\nwrap_T\nstr_RD1\nlda_ExtRT199\nwrap_T\neq_test_RD1\nconst_B true\njmpne end\nconst_N\nlabel end";
    assert_eq!(outcome(&format!(".packed\n{tables}{compare}\n{RETURN_AD}")), "true");
}

#[test]
fn an_unset_register_is_found_among_many_labels_and_registers() {
    let stores: String = (0..200).map(|n| format!("str_LD{n}\n")).collect();
    let text = format!("const_N\n{stores}{}lda_LD200\n{RETURN_AD}", "label\n".repeat(20_000));
    assert_eq!(outcome(&text), "case:20202:1: error: LD200 may have no value here");
}

#[test]
fn push_finds_a_gap_far_into_a_table() {
    let fill = format!("new_T\nconst_B true\n{}", "push_D\n".repeat(100));
    let hole = "const_N\nstr_RD0\nconst_I 70\nwrap_I\nassoc_RD0\n";
    let push = "const_I 7\nwrap_I\npush_D\nconst_I 70\nwrap_I\nlda_assoc_AD\n";
    assert_eq!(outcome(&format!("{fill}{hole}{push}{RETURN_AD}")), "7");
}

#[test]
fn keys_come_and_go_beside_a_large_array_with_a_hole() {
    let script = "local t, count = {}, 0
        for i = 1, 4096 do t[i] = i end
        t[4000] = nil
        for i = 1, 5000 do t[4097] = 1 t[4097] = nil t[-i] = i t[math.min(20 - i, 0)] = nil end
        for _ in pairs(t) do count = count + 1 end
        return count";
    assert_eq!(Lua::sandbox().eval::<i32>(script).unwrap(), 4095 + 20);
}

#[test]
fn long_strings_stay_intact_in_blocks_that_are_used_again() {
    let script = "local piece, text, kept = ('0123456789'):rep(100), '', {}
        for i = 1, 600 do text = text .. piece if i % 100 == 0 then kept[i] = text end end
        for i, text in pairs(kept) do assert(text == piece:rep(i)) end
        return #text";
    assert_eq!(Lua::sandbox().eval::<i32>(script).unwrap(), 600_000);
}
