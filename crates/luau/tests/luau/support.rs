//! Small chunks to test with.

use lasm_luau::{Chunk, Constant, Field, Instruction, Opcode, Proto, StringRef, Version};

/// A chunk of one function, whose string 1 is `key`.
pub(crate) fn chunk(version: Version, code: &[Instruction], constants: &[Constant]) -> Chunk {
    let mut proto = Proto::default();
    code.iter().chain(&[Instruction::abc(Opcode::Return, 0, 1, 0)]).for_each(|one| one.append_to(&mut proto.code));
    proto.constants = constants.to_vec();
    proto.stack_size = proto.stack_needed(version) as u8;
    let mut chunk = Chunk::new(version);
    chunk.strings.push(b"key".to_vec());
    chunk.protos.push(proto);
    chunk
}

pub(crate) fn jump(op: Opcode, a: u8, offset: i64) -> Instruction {
    Instruction::abc(op, a, 0, 0).with(Field::D, offset)
}

pub(crate) const KEY: Constant = Constant::String(StringRef(1));
