//! The function under verification, with the chunk around it.

use std::collections::HashSet;

use super::finding::Place;
use crate::code::{Instruction, Instructions};
use crate::constant::Constant;
use crate::flow::Block;
use crate::model::{Chunk, Proto};
use crate::string::StringRef;

#[derive(Clone, Copy)]
pub(super) struct Function<'a> {
    pub(super) chunk: &'a Chunk,
    pub(super) index: usize,
    pub(super) proto: &'a Proto,
}

impl<'a> Function<'a> {
    /// The function as a whole.
    pub(super) fn place(self) -> Place {
        Place { function: Some(self.index), pc: None }
    }

    pub(super) fn at(self, pc: usize) -> Place {
        Place { pc: Some(pc), ..self.place() }
    }

    #[inline]
    pub(super) fn decode(self, pc: usize) -> Option<Instruction> {
        Instruction::decode(&self.proto.code, pc, self.chunk.version)
    }

    /// The instructions of `block` and their positions, up to any word that is none.
    #[inline]
    pub(super) fn instructions(self, block: &Block) -> impl Iterator<Item = (usize, Instruction)> + use<'a> {
        let all = Instructions::starting_at(&self.proto.code[..block.end], block.start, self.chunk.version);
        all.map_while(|(pc, instruction)| Some((pc, instruction?)))
    }

    #[inline(always)]
    pub(super) fn constant_of(self, instruction: Instruction) -> Option<&'a Constant> {
        self.proto.constant(instruction.constant()?)
    }

    /// The slot of each class, with the name of each of its methods.
    pub(super) fn methods(self) -> HashSet<(i64, StringRef)> {
        let mut methods = HashSet::new();
        for (slot, constant) in (0..).zip(&self.proto.constants) {
            let Constant::Class(class) = constant else { continue };
            for &name in &class.methods {
                if let Some(&Constant::String(name)) = self.proto.constant(name.into()) {
                    methods.insert((slot, name));
                }
            }
        }
        methods
    }

    /// The word that a fast call takes for its `CALL`, and the instruction there.
    #[inline]
    pub(super) fn call_of(self, pc: usize, fast_call: Instruction) -> (usize, Option<Instruction>) {
        let at = pc + 1 + usize::from(fast_call.c());
        (at, self.decode(at))
    }
}
