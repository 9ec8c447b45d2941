//! What conversion makes of each feature. `scripts/conformance/luau_convert.py` runs such results on the real VMs.

use lasm_luau::{
    Chunk, Constant, DebugInfo, FeedbackSlot, Field, Instruction, Lines, Local, Opcode, StringRef, Type, TypeInfo,
    TypedRange, Types, Version, convert,
};

use crate::support::{KEY, chunk, jump};

fn converted(chunk: &Chunk, target: Version) -> Chunk {
    let converted = convert(chunk.clone(), target).unwrap();
    assert_eq!(lasm_luau::read(&lasm_luau::write(&converted).unwrap()).unwrap(), converted);
    converted
}

fn mnemonics(chunk: &Chunk) -> String {
    let names = chunk.protos[0].instructions(chunk.version).map(|(_, instruction)| instruction.unwrap().op.name());
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn loops_change_their_form_and_change_back() {
    let code = [jump(Opcode::ForGPrepInext, 0, 0), jump(Opcode::ForGLoopInext, 0, -1)];
    let old = chunk(Version::V1, &code, &[]);
    let new = converted(&old, Version::V13);
    assert_eq!((mnemonics(&new).as_str(), new.protos[0].code[2]), ("FORGPREP_INEXT FORGLOOP RETURN", 1 << 31 | 2));
    assert_eq!(converted(&new, Version::V1), old);
}

#[test]
fn only_the_jump_that_enters_a_loop_becomes_its_start() {
    let code = [jump(Opcode::Jump, 0, 1), jump(Opcode::Jump, 0, 0), jump(Opcode::ForGLoop, 0, -2).with(Field::AUX, 1)];
    assert_eq!(mnemonics(&converted(&chunk(Version::V1, &code, &[]), Version::V3)), "FORGPREP JUMP FORGLOOP RETURN");
}

#[test]
fn a_loop_that_a_branch_enters_is_started_in_every_round() {
    let code =
        [jump(Opcode::JumpIf, 0, 1), jump(Opcode::Jump, 0, 0), jump(Opcode::ForGLoop, 0, -1).with(Field::AUX, 1)];
    let new = converted(&chunk(Version::V1, &code, &[]), Version::V3);
    assert_eq!(mnemonics(&new), "JUMPIF JUMP FORGPREP FORGLOOP RETURN");
}

#[test]
fn a_loop_over_pairs_with_three_variables_calls_its_generator() {
    let code = [jump(Opcode::ForGPrepNext, 0, 0), jump(Opcode::ForGLoop, 0, -1).with(Field::AUX, 3)];
    assert_eq!(mnemonics(&converted(&chunk(Version::V6, &code, &[]), Version::V2)), "JUMP FORGLOOP RETURN");
}

#[test]
fn lines_scopes_types_and_feedback_follow_their_instructions() {
    let code = [
        Instruction::abc(Opcode::FastPcall, 0, 1, 0),
        Instruction::abc(Opcode::Call, 0, 2, 1),
        Instruction::abc(Opcode::CallFb, 0, 1, 1),
    ];
    let mut old = chunk(Version::V14, &code, &[]);
    let (mut debug, mut types) = (DebugInfo::default(), TypeInfo::default());
    debug.locals.push(Local::new(StringRef(1), 0, 2..5));
    types.ranges.push(TypedRange::new(Type::ANY, 0, 1..4));
    let proto = &mut old.protos[0];
    (proto.debug, proto.types) = (Some(debug), Some(Types::Known(types)));
    (proto.lines, proto.feedback) = (Some(Lines::new(&[1, 2, 900, 900, 4])), vec![FeedbackSlot::CallTarget(2)]);

    assert_eq!(converted(&old, Version::V13).protos[0].feedback, [FeedbackSlot::CallTarget(1)]);
    let new = converted(&old, Version::V6);
    let proto = &new.protos[0];
    let (local, Some(Types::Known(types))) = (proto.debug.as_ref().unwrap().locals[0], &proto.types) else { panic!() };
    assert_eq!(mnemonics(&new), "CALL CALL RETURN");
    assert_eq!(proto.lines.as_ref().unwrap().iter().collect::<Vec<_>>(), [2, 900, 4]);
    assert_eq!((local.start, local.end, types.ranges[0].start, types.ranges[0].end), (1, 3, 0, 2));
}

#[test]
fn a_fast_call_goes_only_where_its_builtin_may_be_unknown() {
    let tostring = lasm_luau::builtin_id("tostring").unwrap();
    let old = chunk(
        Version::V6,
        &[Instruction::abc(Opcode::FastCall, tostring, 0, 0), Instruction::abc(Opcode::Call, 0, 2, 1)],
        &[],
    );
    assert_eq!(mnemonics(&converted(&old, Version::V5)), "FASTCALL CALL RETURN");
    assert_eq!(mnemonics(&converted(&old, Version::V4)), "CALL RETURN");
}

#[test]
fn a_template_gets_its_values_from_code() {
    let template = Constant::TableWithValues([(0, 1), (1, 0), (2, -1)].into());
    let constants = [KEY, Constant::Number(2.0), Constant::Boolean(1), template];
    let new = converted(&chunk(Version::V7, &[jump(Opcode::DupTable, 0, 3)], &constants), Version::V6);
    assert_eq!(mnemonics(&new), "DUPTABLE LOADK SETTABLEKS LOADK LOADK SETTABLE RETURN");
    assert_eq!((&new.protos[0].constants[3], new.protos[0].stack_size), (&Constant::Table([0, 1, 2].into()), 3));
}

#[test]
fn userdata_instructions_become_plain_ones_without_their_cache() {
    let old = chunk(Version::V9, &[Instruction::new(Opcode::GetUdataKs).with(Field::AUX, 7 << 16)], &[KEY]);
    let new = converted(&old, Version::V8);
    assert_eq!((mnemonics(&new).as_str(), new.protos[0].code[1]), ("GETTABLEKS RETURN", 0));
}

#[test]
fn a_jump_that_new_code_pushes_out_of_reach_is_widened() {
    let mut code = vec![jump(Opcode::JumpIf, 0, 20_000)];
    code.resize(20_001, Instruction::abc(Opcode::SubRk, 0, 0, 0));
    let new = converted(&chunk(Version::V5, &code, &[Constant::Number(1.0)]), Version::V4);
    assert!(mnemonics(&new).starts_with("JUMP JUMPX JUMPIF LOADK SUB LOADK"));
}

#[test]
fn a_vector_of_doubles_is_narrowed_only_exactly() {
    let of = |x: f64| chunk(Version::V13, &[], &[Constant::DoubleVector(Box::new([x, 0.0, 0.0, 0.0]))]);
    assert_eq!(converted(&of(0.5), Version::V5).protos[0].constants, [Constant::Vector([0.5, 0.0, 0.0, 0.0])]);
    assert!(convert(of(0.1), Version::V12).unwrap_err().to_string().contains("needs version 13"));
}

#[test]
fn what_cannot_be_kept_is_refused_by_name() {
    let template = [KEY, Constant::TableWithValues([(0, 0)].into())];
    let cases: [(&[Instruction], &[Constant], &str); 8] = [
        (&[Instruction::new(Opcode::IDivK)], &[], "floor division (IDIVK) needs version 4"),
        (&[Instruction::new(Opcode::CmpProto)], &[], "(CMPPROTO) needs version 11"),
        (&[], &[Constant::Vector([0.0; 4])], "a vector constant needs version 5"),
        (&[], &[Constant::Class(Box::default())], "a class constant needs version 10"),
        (&[jump(Opcode::LoadK, 0, 1)], &template, "LOADK of a table with values needs version 7"),
        (&[Instruction::abc(Opcode::SubRk, 254, 0, 254)], &[], "no register to spare"),
        (&[jump(Opcode::ForGPrep, 250, 0)], &[], "too few registers"),
        (&[jump(Opcode::JumpXEqKNil, 0, 0)], &[], "word 1, where no instruction starts"),
    ];
    for (code, constants, reason) in cases {
        let error = convert(chunk(Version::V14, code, constants), Version::V1).unwrap_err().to_string();
        assert!(
            error.starts_with("function 0 (main) cannot be converted to version 1") && error.contains(reason),
            "{error}"
        );
    }
}

#[test]
fn unsound_code_is_converted_or_refused_without_a_panic() {
    let mut state = 1_u64;
    let mut next = |below: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % below
    };
    let versions: Vec<_> = Version::all().collect();
    let constants = [KEY, Constant::Nil, Constant::TableWithValues([(0, 1), (9, 0), (1, 99)].into())];
    let mut converted = 0;
    for _ in 0..30_000 {
        let (source, target) = (versions[next(versions.len())], versions[next(versions.len())]);
        let ops: Vec<_> = Opcode::ALL.iter().filter(|op| op.versions().contains(&source)).collect();
        let mut old = chunk(source, &[], &constants);
        for _ in 0..next(5) {
            let [a, b, c, aux] = [(); 4].map(|()| [0, 0, 1, 2, 253, 255][next(6)]);
            let instruction = Instruction::abc(*ops[next(ops.len())], a, b, c);
            Instruction { aux: aux as i8 as u32, ..instruction }.append_to(&mut old.protos[0].code);
        }
        if let Ok(new) = convert(old, target) {
            lasm_luau::write(&new).unwrap();
            converted += 1;
        }
    }
    assert!(converted > 10_000, "{converted}");
}

#[test]
fn a_table_is_a_key_of_its_own_even_beside_an_equal_one() {
    let template = Constant::TableWithValues([(0, 2), (1, 2), (1, 2)].into());
    let constants = [Constant::Table([].into()), Constant::Table([].into()), KEY, template];
    let new = converted(&chunk(Version::V7, &[jump(Opcode::DupTable, 0, 3)], &constants), Version::V6);
    assert_eq!(mnemonics(&new), "DUPTABLE LOADK LOADK SETTABLE LOADK LOADK SETTABLE RETURN");
}
