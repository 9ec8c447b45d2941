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
#[derive(Clone, Debug)]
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
        let mut cutter = Cutter::default();
        cutter.begin(proto.code.len());
        proto.instructions(version).for_each(|(pc, instruction)| cutter.note(pc, instruction));
        cutter.cut();
        Self { blocks: cutter.blocks }
    }

    /// The blocks, in the order of the code. The function starts in the first.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// For each block, whether some path from the start leads to it.
    pub fn reachable(&self) -> Vec<bool> {
        reachable(&self.blocks)
    }
}

impl Block {
    /// The ways out: at most two, with [`EdgeKind::Next`] first.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + use<> {
        self.edges.into_iter().flatten()
    }
}

pub(crate) fn reachable(blocks: &[Block]) -> Vec<bool> {
    let mut reached = vec![false; blocks.len()];
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        if let Some(seen @ false) = reached.get_mut(index) {
            *seen = true;
            pending.extend(blocks[index].edges().map(|edge| edge.to));
        }
    }
    reached
}

/// Cuts code into blocks, once it has been shown each instruction. One can serve many functions, to keep its memory.
#[derive(Default)]
pub(crate) struct Cutter {
    /// For each word, whether it is other than an AUX word.
    starts: Vec<bool>,
    exits: Vec<Exit>,
    /// For each word, the index of its block.
    block_at: Vec<u32>,
    /// The first word of each block, and then the end.
    bounds: Vec<usize>,
    blocks: Vec<Block>,
}

/// An instruction that ends a block.
#[derive(Clone, Copy)]
pub(crate) struct Exit {
    pub(crate) pc: usize,
    pub(crate) instruction: Instruction,
    /// When it jumps, and to which word. `None` for a `RETURN`.
    pub(crate) jump: Option<(EdgeKind, i64)>,
}

impl Cutter {
    /// Turns to code of so many words.
    pub(crate) fn begin(&mut self, words: usize) {
        self.starts.clear();
        self.starts.resize(words, false);
        self.exits.clear();
    }

    #[inline(always)]
    pub(crate) fn note(&mut self, pc: usize, instruction: Option<Instruction>) {
        self.starts[pc] = true;
        let Some(instruction) = instruction else { return };
        let jump = jump_kind(instruction).and_then(|kind| Some((kind, instruction.target(pc)?)));
        if jump.is_some() || instruction.op == Opcode::Return {
            self.exits.push(Exit { pc, instruction, jump });
        }
    }

    pub(crate) fn starts(&self) -> &[bool] {
        &self.starts
    }

    pub(crate) fn exits(&self) -> &[Exit] {
        &self.exits
    }

    pub(crate) fn cut(&mut self) -> &[Block] {
        let count = self.find_bounds();
        let block = |(index, &[start, end]): (usize, &[usize; 2])| {
            let next = (index + 1 < count).then_some(Edge { to: index + 1, kind: EdgeKind::Next });
            Block { start, last: end - 1 - usize::from(!self.starts[end - 1]), end, edges: [next, None] }
        };
        self.blocks.clear();
        self.blocks.extend(self.bounds[..=count].array_windows().enumerate().map(block));
        for exit in &self.exits {
            let jump = self.landing(exit).map(|(kind, pc)| Edge { to: self.block_at[pc] as usize, kind });
            let goes_on = exit.jump.is_some_and(|(kind, _)| kind != EdgeKind::Jump);
            let edges = &mut self.blocks[self.block_at[exit.pc] as usize].edges;
            *edges = [edges[0].filter(|_| goes_on), jump];
        }
        &self.blocks
    }

    /// Fills `bounds` and `block_at`, and returns the number of blocks.
    fn find_bounds(&mut self) -> usize {
        let words = self.starts.len();
        // For now a word's entry is 1 if a block starts there.
        self.block_at.clear();
        self.block_at.resize(words + 1, 0);
        self.block_at[0] = 1;
        for exit in &self.exits {
            self.block_at[exit.pc + exit.instruction.op.words()] = 1;
            if let Some((_, pc)) = self.landing(exit) {
                self.block_at[pc] = 1;
            }
        }
        // Where blocks start is hard to predict, so every word is written down, and only a start is kept.
        self.bounds.resize(words + 1, 0);
        let mut count = 0;
        for (pc, entry) in self.block_at[..words].iter_mut().enumerate() {
            self.bounds[count] = pc;
            count += *entry as usize;
            *entry = count as u32 - 1;
        }
        self.bounds[count] = words;
        count
    }

    /// The exit's jump, if it lands on an instruction.
    #[inline]
    fn landing(&self, exit: &Exit) -> Option<(EdgeKind, usize)> {
        let (kind, target) = exit.jump?;
        usize::try_from(target).ok().filter(|&pc| self.starts.get(pc) == Some(&true)).map(|pc| (kind, pc))
    }
}

/// Whether the next instruction can follow this one without a jump.
#[inline]
pub(crate) fn goes_on(instruction: Instruction) -> bool {
    instruction.op != Opcode::Return && jump_kind(instruction) != Some(EdgeKind::Jump)
}

#[inline(always)]
fn jump_kind(instruction: Instruction) -> Option<EdgeKind> {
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
