//! The basic blocks of a method and the edges between them.

use std::ops::Range;

use crate::instructions::Effect;
use crate::limits::MAX_FLOW_EDGES;
use crate::model::{Code, Operand};
use crate::report::Fault;

/// A run of instructions that is entered only at its first, and that the same handlers cover throughout.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The indices of its instructions. There is at least one.
    pub instructions: Range<usize>,
    /// Where control can go next: jumps, then the fall-through, then handlers in the order in which they are tried.
    /// What leads off the end of the code has no edge.
    pub edges: Vec<Edge>,
}

/// A way from one block to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// When it is taken.
    pub kind: EdgeKind,
    /// The index of the block that it leads to.
    pub to: usize,
}

/// When an [`Edge`] is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EdgeKind {
    /// On to the next instruction: a branch that is not taken, or a subroutine that has returned.
    Next,
    /// A `goto`.
    Jump,
    /// A branch that is taken.
    Branch,
    /// The case of a switch with this key.
    Case(i32),
    /// The default of a switch.
    Default,
    /// A `jsr`.
    Subroutine,
    /// An exception, which the handler with this index in the method's table catches.
    Handler(usize),
}

/// The blocks of `code`, in order.
pub(crate) fn blocks(code: &Code<'_>) -> Result<Vec<Block>, Fault> {
    let count = code.instructions.len();
    let mut is_start = vec![false; count + 1];
    (is_start[0], is_start[count]) = (true, true);
    for (index, instruction) in code.instructions.iter().enumerate() {
        for label in code.targets(instruction) {
            (is_start[code.index(label)], is_start[index + 1]) = (true, true);
        }
        is_start[index + 1] |= !instruction.opcode().effect.continues();
    }
    for label in code.handlers.iter().flat_map(|handler| [handler.range[0], handler.range[1], handler.target]) {
        is_start[code.index(label)] = true;
    }
    let starts: Vec<_> = (0..=count).filter(|&index| is_start[index]).collect();
    let block_at = |index| starts.partition_point(|&start| start < index);
    let edge = |kind, index| (index < count).then(|| Edge { kind, to: block_at(index) });

    let mut blocks: Vec<_> = starts
        .array_windows()
        .map(|&[start, end]| {
            let edges = exits(code, end - 1).into_iter().filter_map(|(kind, index)| edge(kind, index));
            Block { instructions: start..end, edges: edges.collect() }
        })
        .collect();
    let mut handler_edges = 0;
    for (number, handler) in code.handlers.iter().enumerate() {
        let [first, end] = handler.range.map(|label| block_at(code.index(label)));
        let covered = blocks.get_mut(first..end).unwrap_or_default();
        handler_edges += covered.len();
        if handler_edges > MAX_FLOW_EDGES {
            let message = format!("the handlers of this method make more edges than the limit of {MAX_FLOW_EDGES}");
            return Err(Fault::new(handler.at, message));
        }
        let edge = edge(EdgeKind::Handler(number), code.index(handler.target));
        covered.iter_mut().for_each(|block| block.edges.extend(edge));
    }
    Ok(blocks)
}

/// The instructions that can follow the one at `index`, exceptions aside.
fn exits(code: &Code<'_>, index: usize) -> Vec<(EdgeKind, usize)> {
    let instruction = &code.instructions[index];
    let effect = instruction.opcode().effect;
    let mut exits = match (instruction.operand, effect) {
        (Operand::Jump(label), Effect::Goto) => vec![(EdgeKind::Jump, code.index(label))],
        (Operand::Jump(label), Effect::CallSubroutine) => vec![(EdgeKind::Subroutine, code.index(label))],
        (Operand::Jump(label), _) => vec![(EdgeKind::Branch, code.index(label))],
        (Operand::Switch(switch), _) => {
            let switch = &code.switches[switch as usize];
            let cases = switch.cases.iter().map(|&(key, label)| (EdgeKind::Case(key), label));
            cases.chain([(EdgeKind::Default, switch.default)]).map(|(kind, label)| (kind, code.index(label))).collect()
        }
        _ => Vec::new(),
    };
    if effect.continues() {
        exits.push((EdgeKind::Next, index + 1));
    }
    exits
}

/// Which of `blocks` can be reached from the first.
pub(crate) fn reachable(blocks: &[Block]) -> Vec<bool> {
    let mut reached = vec![false; blocks.len()];
    let mut waiting = Vec::from_iter(blocks.first().map(|_| 0));
    while let Some(block) = waiting.pop() {
        if reached.get_mut(block).is_some_and(|is_reached| !std::mem::replace(is_reached, true)) {
            waiting.extend(blocks[block].edges.iter().map(|edge| edge.to));
        }
    }
    reached
}
