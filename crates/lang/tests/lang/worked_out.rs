//! What the assembler works out: versions, sizes, slots, orders, lines and wide forms.

use lasm_luau::{Constant, FeedbackSlot, Local, Proto, StringRef, Type, Types, Version};

use crate::support::*;

#[track_caller]
fn main_proto(source: &str) -> Proto {
    let mut chunk = build(source);
    chunk.protos.swap_remove(chunk.main as usize)
}

#[test]
fn the_version_is_the_lowest_that_holds_the_program() {
    for (body, version) in [
        ("DUPTABLE R0, {x = 0};", 6),
        ("DUPTABLE R0, {x = -0};", 7),
        ("LOADK R0, 1i;", 8),
        ("GETUDATAKS R0, R0, 'x';", 9),
        ("LOADK R0, class('C', {}, {});", 10),
        ("CALLFB R0, 0, 0;", 11),
        ("LOADK R0, double([1]);", 13),
        ("FASTPCALL _G.pcall; CALL R0, 1, 0;", 14),
    ] {
        assert_eq!(build(&in_main(body)).version.number(), version, "{body}");
        if version > 6 {
            let errors = errors_with(&format!("@![version({})] {}", version - 1, in_main(body)), &unverified());
            assert_has(&errors.to_string(), &[&format!("needs bytecode version {version}")]);
        }
    }
    refused(&in_main("a: FORGLOOP_NEXT R0, a;"), &["only in bytecode versions 1 to 2"]);
    refused("@![version(1)] function main() a: FORGLOOP R0, a, 2, INEXT; end", &["`INEXT` needs bytecode version 3"]);
    refused("@![version(4)] function main() LOADK R0, [1]; end", &["a vector needs bytecode version 5"]);
    refused("@![version(100)] function main() end", &["version 100", "unstable"]);
}

#[test]
fn the_target_overrides_the_source_and_drops_only_hints() {
    let source = "@![version(13), userdata('V')] function f(a: V) @[type(a, 'V')] RETURN a, 1; end @[cost(5)] function main() RETURN R0, 0; end";
    for version in Version::all() {
        let mut options = lasm_lang::AssembleOptions::default();
        options.target_version = Some(version);
        let chunk = lasm_luau::read(&build_with(source, &options).bytes).unwrap();
        assert_eq!((chunk.version, chunk.protos[0].types.is_some()), (version, version.has_types()));
    }
}

#[test]
fn the_stack_covers_every_register_that_an_instruction_touches() {
    for (body, size) in [
        ("", 0),
        ("CALL R1, 2, 0;", 4),
        ("CALL R1, 0, 5;", 6),
        ("NAMECALL R3, R0, 'm';", 5),
        ("a: FORNPREP R1, a;", 4),
        ("a: FORGLOOP R1, a, 1;", 6),
        ("a: FORGLOOP R1, a, 4;", 8),
        ("a: JUMPIFLT R0, R9, a;", 10),
        ("SETLIST R0, R2, 3;", 5),
        ("CAPTURE UPVAL, U9;", 0),
        ("LOADNIL R254;", 255),
    ] {
        assert_eq!(main_proto(&in_main(body)).stack_size, size, "{body}");
    }
    assert_eq!(main_proto("@[stack(3)] function main(a) end").stack_size, 3);
    assert_eq!(main_proto("@[stack(3)] function main() LOADNIL R7; end").stack_size, 8);
    refused(&in_main("\nCALL R254, 1, 0;"), &["2:1", "beyond R254"]);
}

#[test]
fn upvalues_cover_their_uses_and_their_captures() {
    let chunk = build(
        "function a() GETUPVAL R0, U2; end @[upvalue_names('x')] function b() end
        function main() NEWCLOSURE R0, b; CAPTURE VAL, R0; CAPTURE REF, R0; end",
    );
    assert_eq!(chunk.protos.iter().map(|proto| proto.upvalues).collect::<Vec<_>>(), [3, 2, 0]);
    assert_eq!(chunk.protos[1].debug.as_ref().unwrap().upvalues.len(), 2);
}

#[test]
fn functions_come_after_those_that_they_name() {
    let chunk = build(
        "function main() NEWCLOSURE R0, a; end function a() DUPCLOSURE R0, b; end function b() end function P5() end",
    );
    let names: Vec<_> = chunk.protos.iter().map(|proto| chunk.string(proto.name).unwrap_or_default()).collect();
    assert_eq!(names, ["b", "a", "main", "", "", ""].map(str::as_bytes));
    assert_eq!((&chunk.protos[1].children, &chunk.protos[2].children), (&vec![0], &vec![1]));
    refused("function main() NEWCLOSURE R0, main; end", &["closure of itself"]);
    refused("function main() NEWCLOSURE R0, a; end function a() LOADK R0, main; end", &["leads back"]);
    refused("@main function P0() NEWCLOSURE R0, a; end function a() end", &["pinned too low"]);
}

#[test]
fn literals_share_constants_by_their_bits() {
    let proto = main_proto(&in_main(
        "LOADK R0, 0; LOADK R0, -0; LOADK R0, 0 / 0; const K1 = 0 / 0; LOADK R0, 0.0; const K4 = 0 / 0; LOADK R0, 0 / 0;",
    ));
    assert_eq!(proto.code[..5].iter().map(|word| word >> 16).collect::<Vec<_>>(), [0, 2, 1, 0, 1]);
    assert_eq!((proto.constants.len(), &proto.constants[3]), (5, &Constant::Nil));
    refused(&in_main("const K0 = 1; const K0 = 2;"), &["already holds"]);
    refused(&in_main("const K0 = _G.print;"), &["no room below it"]);
}

#[test]
fn narrow_operands_get_the_low_slots() {
    let filler = "for i = 1, 33_000 do LOADK R0, i + 0.5; end";
    let chunk = build(&in_main(&format!(
        "const K300 = 9; {filler} ADDK R0, R0, 9; GETIMPORT R0, _G.a.b; DUPTABLE R0, {{[33_000.5] = _}}; const K2 = {{k = _}};"
    )));
    let code = main_code(&chunk);
    assert_eq!((code[0].as_str(), code[32_998].as_str()), ("LOADK R0, 1.5;", "LOADKX R0, 32999.5;"));
    assert_eq!(code[33_000..33_003], ["ADDK R0, R0, 9;", "GETIMPORT R0, _G.a.b;", "DUPTABLE R0, {[33000.5] = _};"]);
    refused(&in_main("for i = 0, 256 do ADDK R0, R0, i; end"), &["slot 256", "only reaches slot 255"]);
    refused(&in_main("const K256 = 1; ADDK R0, R0, K256;"), &["1:46", "only reaches slot 255"]);
}

#[test]
fn strings_fill_the_slots_around_the_pinned() {
    let chunk = build(
        "string S1 = 'one'; string S5 = 'one'; string spare = 'spare'; @anonymous function main() LOADK R0, 'a'; LOADK R0, 'one'; LOADK R0, S5; LOADK R0, 'b'; end",
    );
    assert_eq!(chunk.strings, ["a", "one", "b", "spare", "", "one"].map(str::as_bytes));
    assert_eq!(chunk.protos[0].constants, [1, 2, 6, 3].map(|stored| Constant::String(StringRef(stored))));
}

#[test]
fn jumps_that_do_not_reach_go_through_jumpx() {
    let far =
        |jump: &str| main_code(&build(&in_main(&format!("{jump} for _ = 1, 32_768 do NOP; end far:"))))[..3].join(" ");
    assert_eq!(far("JUMP far;"), "JUMPX L0; NOP; NOP;");
    assert_eq!(far("LOADB R0, true, far;"), "LOADB R0, true; JUMPX L0; NOP;");
    assert_eq!(far("JUMPIFEQ R0, R1, far;"), "JUMP L1; JUMPX L2; JUMPIFEQ R0, R1, L0;");
    assert_eq!(main_code(&build(&in_main("JUMP near; for _ = 1, 32_767 do NOP; end near:")))[0], "JUMP L0;");
    refused(&in_main("FASTCALL _G.type; for _ = 1, 256 do NOP; end CALL R0, 1, 1;"), &["within the 256 words"]);
    refused(&in_main("FASTCALL _G.type;"), &["needs a `CALL`"]);
}

#[test]
fn the_prologue_and_the_feedback_slots_are_added() {
    let proto = main_proto(
        "function main(a, ...) top: CALLFB R0, 0, 0; CALLFB R0, 0, 0, SEALED; CALLFB R0, 0, 0; JUMPBACK top; end",
    );
    assert_eq!((proto.code[0], proto.code[7] as i32 >> 16), (65 | 1 << 8, -7));
    assert_eq!([proto.code[2], proto.code[4], proto.code[6]], [0, FeedbackSlot::SEALED, 1]);
    assert_eq!(proto.feedback, [1, 5].map(FeedbackSlot::CallTarget));
}

#[test]
fn fastpcall_counts_its_arguments() {
    for operands in ["", ", 2", ", after", ", 2, after"] {
        assert_eq!(
            main_code(&build(&in_main(&format!("FASTPCALL _G.xpcall{operands}; CALL R0, 2, 0; after:"))))[0],
            "FASTPCALL _G.xpcall, 2;"
        );
    }
    refused(&in_main("FASTPCALL _G.pcall; CALL R0, ..., 0;"), &["how many arguments"]);
}

#[test]
fn lines_are_the_files_until_an_attribute_sets_them() {
    let proto = main_proto("macro m!()\nNOP;\nend\nfunction main(...)\nNOP;\nm!;\n@[line(900)] NOP;\nNOP; end");
    assert_eq!((proto.line_defined, proto.lines.unwrap().iter().collect::<Vec<_>>()), (4, vec![4, 5, 6, 900, 900]));
    assert_eq!(main_proto("@![lines(false)] function main() NOP; end").lines, None);
}

#[test]
fn parameter_types_and_scopes_are_stored() {
    let chunk = build(
        "function main(a: number?, b): table let t = R2; NOP; @[local(t)] NOP; @[end_local(t), local(b, 'x')] NOP; end",
    );
    let Some(Types::Known(types)) = &chunk.protos[0].types else { panic!() };
    assert_eq!(types.signature, Some(vec![Type(2).with_optional(true), Type::ANY]));
    let scopes = [Local::new(StringRef(1), 2, 1..2), Local::new(StringRef(3), 1, 2..3)];
    assert_eq!(chunk.protos[0].debug.as_ref().unwrap().locals, scopes);
    assert_eq!(chunk.strings, ["t", "main", "x"].map(str::as_bytes));
    refused(&in_main("@[end_local(R0)]"), &["no `local` to end"]);
}
