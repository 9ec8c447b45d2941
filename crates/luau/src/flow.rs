//! The control-flow graph of a function.

use crate::code::Instruction;
use crate::instructions::Opcode;
use crate::model::Proto;
use crate::version::Version;

/// A function's code, cut into blocks. Any code has one: a jump that lands on no instruction just has no edge.
///
/// ```
/// use lasm_luau::{EdgeKind, FlowGraph, Instruction, Opcode, Proto, Version};
///
/// let mut proto = Proto::default();
/// Instruction::new(Opcode::JumpIf).aimed_at(0, 2).unwrap().append_to(&mut proto.code);
/// Instruction::new(Opcode::LoadNil).append_to(&mut proto.code);
/// Instruction::abc(Opcode::Return, 0, 2, 0).append_to(&mut proto.code);
///
/// let graph = FlowGraph::new(&proto, Version::V6);
/// let edges: Vec<_> = graph.blocks()[0].edges().map(|edge| (edge.kind, edge.to)).collect();
/// assert_eq!(edges, [(EdgeKind::Next, 1), (EdgeKind::Branch, 2)]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct FlowGraph {
    blocks: Vec<Block>,
}

/// Instructions that are entered only at the first and left only after the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// The word at which its first instruction starts.
    pub start: usize,
    /// The word at which its last instruction starts.
    pub last: usize,
    /// The word after it.
    pub end: usize,
    edges: [Option<Edge>; 2],
}

/// A way out of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The index of the block that it leads to.
    pub to: usize,
    /// When it is taken.
    pub kind: EdgeKind,
}

/// When an edge is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EdgeKind {
    /// When no jump is: it leads to the following block.
    Next,
    /// Always.
    Jump,
    /// When a condition holds, or a numeric loop has no rounds.
    Branch,
    /// When a `for` loop has another round.
    Loop,
    /// When a fast call succeeds: it leads past the `CALL`.
    FastCall,
}

impl FlowGraph {
    /// The graph of `proto`, as `version` reads its code.
    pub fn new(proto: &Proto, version: Version) -> Self {
        const AUX_WORD: u32 = u32::MAX;
        const NO_BLOCK: u32 = u32::MAX - 1;
        // Each word's entry first marks whether a block starts there, and then tells which.
        let mut block_at = vec![AUX_WORD; proto.code.len()];
        let mut leaders = Vec::with_capacity(1 + proto.code.len() / 2);
        leaders.push(0);
        for (pc, instruction) in proto.instructions(version) {
            block_at[pc] = NO_BLOCK;
            if let Some(instruction) = instruction.filter(|&instruction| ends_block(instruction)) {
                leaders.push(pc + instruction.op.words());
                leaders.extend(jump(instruction, pc).map(|(_, target)| target));
            }
        }
        leaders.retain(|&leader| {
            let is_new = block_at.get(leader) == Some(&NO_BLOCK);
            if is_new {
                block_at[leader] = 0;
            }
            is_new
        });
        leaders.sort_unstable();

        let ends = leaders.iter().skip(1).copied().chain([proto.code.len()]);
        let mut blocks: Vec<Block> = Vec::with_capacity(leaders.len());
        for (&start, end) in leaders.iter().zip(ends) {
            block_at[start] = blocks.len() as u32;
            let last = end - 1 - usize::from(block_at[end - 1] == AUX_WORD);
            blocks.push(Block { start, last, end, edges: [None; 2] });
        }

        let edge = |(kind, pc): (EdgeKind, usize)| {
            block_at.get(pc).filter(|&&block| block < NO_BLOCK).map(|&block| Edge { to: block as usize, kind })
        };
        for block in &mut blocks {
            let last = Instruction::decode(&proto.code, block.last, version);
            let next = last.is_none_or(goes_on).then_some((EdgeKind::Next, block.end));
            block.edges = [next, last.and_then(|last| jump(last, block.last))].map(|exit| exit.and_then(edge));
        }
        Self { blocks }
    }

    /// The blocks, in the order of the code. The function starts in the first.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// For each block, whether some path from the start leads to it.
    pub fn reachable(&self) -> Vec<bool> {
        let mut reached = vec![false; self.blocks.len()];
        let mut pending = vec![0];
        while let Some(index) = pending.pop() {
            if let Some(seen @ false) = reached.get_mut(index) {
                *seen = true;
                pending.extend(self.blocks[index].edges().map(|edge| edge.to));
            }
        }
        reached
    }
}

impl Block {
    /// The ways out: at most two, with [`EdgeKind::Next`] first.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + use<> {
        self.edges.into_iter().flatten()
    }
}

#[inline]
fn ends_block(instruction: Instruction) -> bool {
    jump_kind(instruction).is_some() || instruction.op == Opcode::Return
}

/// Whether the next instruction can follow this one without a jump.
#[inline]
pub(crate) fn goes_on(instruction: Instruction) -> bool {
    instruction.op != Opcode::Return && jump_kind(instruction) != Some(EdgeKind::Jump)
}

#[inline]
fn jump(instruction: Instruction, pc: usize) -> Option<(EdgeKind, usize)> {
    Some((jump_kind(instruction)?, instruction.target(pc)?.try_into().ok()?))
}

#[inline]
pub(crate) fn jump_kind(instruction: Instruction) -> Option<EdgeKind> {
    instruction.op.jump_operand()?;
    Some(match instruction.op {
        Opcode::LoadB if instruction.c() == 0 => return None,
        Opcode::LoadB
        | Opcode::Jump
        | Opcode::JumpBack
        | Opcode::JumpX
        | Opcode::ForGPrep
        | Opcode::ForGPrepNext
        | Opcode::ForGPrepInext => EdgeKind::Jump,
        Opcode::ForNLoop | Opcode::ForGLoop | Opcode::ForGLoopNext | Opcode::ForGLoopInext => EdgeKind::Loop,
        Opcode::FastCall
        | Opcode::FastCall1
        | Opcode::FastCall2
        | Opcode::FastCall2K
        | Opcode::FastCall3
        | Opcode::FastPcall => EdgeKind::FastCall,
        _ => EdgeKind::Branch,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges_of(code: &[Instruction]) -> Vec<(usize, Vec<(EdgeKind, usize)>)> {
        let mut proto = Proto::default();
        code.iter().for_each(|instruction| instruction.append_to(&mut proto.code));
        let graph = FlowGraph::new(&proto, Version::V6);
        let edges = |block: &Block| block.edges().map(|edge| (edge.kind, graph.blocks[edge.to].start)).collect();
        graph.blocks.iter().map(|block| (block.start, edges(block))).collect()
    }

    fn aimed(op: Opcode, pc: usize, target: usize) -> Instruction {
        Instruction::new(op).aimed_at(pc, target).unwrap()
    }

    #[test]
    fn loops_and_fast_calls_have_their_own_edges() {
        let [call, ret] = [Opcode::Call, Opcode::Return].map(Instruction::new);
        let code =
            [aimed(Opcode::ForGPrep, 0, 3), aimed(Opcode::FastCall, 1, 3), call, aimed(Opcode::ForGLoop, 3, 1), ret];
        let expected = [
            (0, vec![(EdgeKind::Jump, 3)]),
            (1, vec![(EdgeKind::Next, 2), (EdgeKind::FastCall, 3)]),
            (2, vec![(EdgeKind::Next, 3)]),
            (3, vec![(EdgeKind::Next, 5), (EdgeKind::Loop, 1)]),
            (5, vec![]),
        ];
        assert_eq!(edges_of(&code), expected);
    }

    #[test]
    fn a_jump_to_no_instruction_has_no_edge() {
        for target in [2, 3, 900] {
            let code = [aimed(Opcode::Jump, 0, target), Instruction::new(Opcode::NewTable)];
            assert_eq!(edges_of(&code), [(0, vec![]), (1, vec![])]);
        }
        assert_eq!(edges_of(&[]), []);
    }
}
