//! Classes for Luau 0.745, which lays them out anew without saying so in the version.

use std::collections::HashMap;

use crate::code::Instruction;
use crate::constant::Constant;
use crate::model::{Chunk, Proto};
use crate::string::StringRef;
use crate::version::Version;
use crate::write::{ClassLayout, WriteError, write_as};

/// The member in which that release keeps a class's constructor. It must be among the methods.
const CONSTRUCTOR: &[u8] = b"__init";

/// Like [`write`](crate::write()), but with classes as Luau 0.745 expects them; it crashes on those of earlier
/// compilers. The result is for that loader alone: if it has a class, not even [`read`](crate::read) takes it.
pub fn write_with_current_classes(mut chunk: Chunk) -> Result<Vec<u8>, WriteError> {
    let has_class = |proto: &Proto| proto.constants.iter().any(|constant| matches!(constant, Constant::Class(_)));
    if chunk.protos.iter().any(has_class) {
        chunk.strings.push(CONSTRUCTOR.to_vec());
        for index in 0..chunk.protos.len() {
            add_constructors(&mut chunk.protos[index], &chunk.strings, chunk.version).map_err(|reason| {
                WriteError::new(format!("{}: Luau 0.745 cannot load {reason}", chunk.describe_function(index)))
            })?;
        }
    }
    write_as(&chunk, ClassLayout::WithPrivateCounts)
}

/// A name must come before the class that it is part of. So the class moves to the end, and the constructor's name,
/// which is the last of `strings`, takes its slot.
fn add_constructors(proto: &mut Proto, strings: &[Vec<u8>], version: Version) -> Result<(), &'static str> {
    let mut moved = HashMap::new();
    for slot in 0..proto.constants.len() {
        let is_constructor = |&name: &u32| {
            let Some(Constant::String(name)) = proto.constant(name.into()) else { return false };
            name.slot().and_then(|slot| strings.get(slot)).is_some_and(|name| name == CONSTRUCTOR)
        };
        match &proto.constants[slot] {
            Constant::Class(class) if class.fields.iter().any(is_constructor) => return Err("a field called `__init`"),
            Constant::Class(class) if !class.methods.iter().any(is_constructor) => {
                let mut class = class.clone();
                class.methods.push(slot as u32);
                proto.constants[slot] = Constant::String(StringRef::to_slot(strings.len() - 1));
                moved.insert(slot as i64, proto.constants.len() as i64);
                proto.constants.push(Constant::Class(class));
            }
            other => {
                let mut holds_class = false;
                other.for_each_part(|part| holds_class |= moved.contains_key(&part.into()));
                if holds_class {
                    return Err("a class inside another constant");
                }
            }
        }
    }
    let uses = proto.instructions(version).filter_map(|(pc, instruction)| {
        Some((pc, instruction?, instruction?.op.constant_operand()?.field, *moved.get(&instruction?.constant()?)?))
    });
    for (pc, instruction, field, slot) in uses.collect::<Vec<_>>() {
        if !field.range().contains(&slot) {
            return Err("a class in so narrow an operand");
        }
        let Instruction { op, word, aux } = instruction.with(field, slot);
        proto.code[pc..pc + op.words()].copy_from_slice(&[word, aux][..op.words()]);
    }
    Ok(())
}
