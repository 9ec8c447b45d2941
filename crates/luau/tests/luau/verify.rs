//! The verifier on chunks that no source expresses, and on large ones. The cases in LASM are tests of `lasm-lang`.

use lasm_luau::{
    Chunk, DebugInfo, Instruction, Lines, Local, Opcode, Rule, StringRef, Type, TypeInfo, Types, UserdataName, Version,
    verify, verify_with,
};

use crate::support::chunk;

fn chunk_of(stack_size: u8, code: impl IntoIterator<Item = Instruction>) -> Chunk {
    let mut chunk = chunk(Version::V6, &Vec::from_iter(code), &[]);
    chunk.protos[0].stack_size = stack_size;
    chunk
}

fn rules_after(change: impl FnOnce(&mut Chunk)) -> Vec<Rule> {
    let mut chunk = chunk_of(1, []);
    change(&mut chunk);
    verify(&chunk).iter().map(|finding| finding.rule).collect()
}

fn with_local(name: u32, register: u8) -> impl FnOnce(&mut Chunk) {
    move |chunk| {
        let local = Local::new(StringRef(name), register, 0..1);
        chunk.protos[0].debug.insert(DebugInfo::default()).locals.push(local);
    }
}

#[test]
fn indices_outside_the_code_are_checked() {
    assert_eq!(rules_after(|_| {}), []);
    assert_eq!(rules_after(|chunk| chunk.main = 1), [Rule::MissingFunction]);
    assert_eq!(rules_after(|chunk| chunk.protos[0].children.push(1)), [Rule::MissingFunction]);
    assert_eq!(rules_after(|chunk| chunk.protos[0].children.push(0)), [Rule::FunctionOrder]);
    assert_eq!(rules_after(|chunk| chunk.protos[0].name = StringRef(2)), [Rule::MissingString]);
    let userdata = |name| move |chunk: &mut Chunk| chunk.userdata.push(UserdataName::new(0, name));
    assert_eq!(rules_after(userdata(StringRef(2))), [Rule::MissingString]);
    assert_eq!(rules_after(userdata(StringRef::NONE)), []);
}

#[test]
fn debug_and_type_information_must_fit() {
    assert_eq!(rules_after(with_local(1, 0)), []);
    assert_eq!(rules_after(with_local(0, 0)), [Rule::MissingString]);
    assert_eq!(rules_after(with_local(1, 1)), [Rule::DebugInfo]);
    assert_eq!(rules_after(|chunk| chunk.protos[0].lines = Lines::with_blocks(&[1], 32, &[1])), [Rule::DebugInfo]);
    let mut types = TypeInfo::default();
    types.signature = Some(vec![Type::ANY]);
    assert_eq!(rules_after(|chunk| chunk.protos[0].types = Some(Types::Known(types))), [Rule::TypeInfo]);
}

#[test]
fn a_flood_of_one_finding_hides_no_other() {
    let flood = std::iter::repeat_n(Instruction::new(Opcode::Break), 5000);
    let findings = verify(&chunk_of(1, flood.chain([Instruction::abc(Opcode::LoadB, 0, 2, 0)])));
    assert_eq!((findings.len(), findings[1000].rule), (1001, Rule::BadBoolean));
}

#[test]
fn unwanted_warnings_do_not_use_up_the_bound() {
    let chunk = chunk_of(1, std::iter::repeat_n(Instruction::abc(Opcode::Call, 0, 1, 1), 3000));
    assert_eq!(verify_with(&chunk, &|_, place| place.pc == Some(2999)).len(), 1);
}

#[test]
fn a_fact_is_lost_across_a_hundred_thousand_blocks() {
    const BLOCKS: usize = 100_000;
    let jump = |op, offset| Instruction::new(op).aimed_at(offset, 0).unwrap();
    let mut code = vec![Instruction::abc(Opcode::LoadN, 0, 0, 0), Instruction::abc(Opcode::LoadN, 2, 0, 0)];
    code.push(Instruction::abc(Opcode::Move, 1, 2, 0));
    code.extend(std::iter::repeat_n(Instruction::new(Opcode::JumpIf), BLOCKS));
    code.extend([Instruction::abc(Opcode::Call, 1, 1, 1), jump(Opcode::JumpX, BLOCKS + 2)]);
    let findings = verify(&chunk_of(3, code));
    let places: Vec<_> = findings.iter().map(|it| (it.rule, it.place.pc, it.related[0].place.pc)).collect();
    assert_eq!(places, [(Rule::UnwrittenRegister, Some(2), Some(BLOCKS + 3))]);
}

#[test]
fn a_call_overwrites_every_register_above_it_in_a_frame_of_any_size() {
    for stack_size in 2..=u8::MAX {
        for base in [0, stack_size / 2 - 1, stack_size - 2] {
            let fill = (0..stack_size).map(|register| Instruction::abc(Opcode::LoadNil, register, 0, 0));
            let call = [Instruction::abc(Opcode::Call, base, 1, 2), Instruction::new(Opcode::JumpIf)];
            let reads = (0..stack_size).map(|register| Instruction::abc(Opcode::Not, register, register, 0));
            let findings = verify(&chunk_of(stack_size, fill.chain(call).chain(reads)));
            assert_eq!(findings.len(), usize::from(stack_size - base - 1), "R{base} of {stack_size}");
        }
    }
}
