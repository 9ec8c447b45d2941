//! What the flow graph alone shows: paths off the end, dead code, and loops that cannot be stopped.

use super::finding::Report;
use super::function::Function;
use super::rules::Rule;
use crate::flow::{Block, FlowGraph, goes_on};
use crate::instructions::Opcode;

pub(super) fn check(function: Function<'_>, graph: &FlowGraph, report: &mut Report<'_>) {
    let (blocks, reachable) = (graph.blocks(), graph.reachable());
    if let (Some(block), Some(true)) = (blocks.last(), reachable.last())
        && function.decode(block.last).is_some_and(goes_on)
    {
        let message = format_args!("the function runs off the end of its code");
        report.add(Rule::MissingReturn, function.at(block.last), message);
    }
    for index in (1..blocks.len()).filter(|&index| reachable[index - 1] && !reachable[index]) {
        report
            .add(Rule::UnreachableCode, function.at(blocks[index].start), format_args!("no path leads to this code"))
            .related(function.at(blocks[index - 1].last), "execution never goes on from here");
    }
    check_loops(function, blocks, &reachable, report);
}

/// Searches depth first for cycles among the blocks that give the host no chance to interrupt.
fn check_loops(function: Function<'_>, blocks: &[Block], reachable: &[bool], report: &mut Report<'_>) {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Due,
        OnPath,
        Done,
    }
    let is_deaf = |block: &Block| !function.instructions(block).any(|(_, instruction)| can_interrupt(instruction.op));
    let goes_back = |(index, block): (usize, &Block)| block.edges().any(|edge| edge.to <= index) && is_deaf(block);
    if !blocks.iter().enumerate().any(goes_back) {
        return;
    }
    let visit = |(block, &reached)| if reached && is_deaf(block) { Visit::Due } else { Visit::Done };
    let mut visits: Vec<Visit> = blocks.iter().zip(reachable).map(visit).collect();
    let mut culprits = Vec::new();
    for root in 0..blocks.len() {
        if visits[root] != Visit::Due {
            continue;
        }
        visits[root] = Visit::OnPath;
        // Each step holds the latest backward jump that led to it. When a cycle closes, that jump is part of it.
        let mut path = vec![(root, blocks[root].edges(), None)];
        while let Some((index, edges, back)) = path.last_mut() {
            let Some(edge) = edges.next() else {
                visits[*index] = Visit::Done;
                path.pop();
                continue;
            };
            let back = if edge.to <= *index { Some(blocks[*index].last) } else { *back };
            match visits[edge.to] {
                Visit::Due => {
                    visits[edge.to] = Visit::OnPath;
                    path.push((edge.to, blocks[edge.to].edges(), back));
                }
                Visit::OnPath => culprits.extend(back),
                Visit::Done => {}
            }
        }
    }
    culprits.sort_unstable();
    culprits.dedup();
    for pc in culprits {
        let message = format_args!("this jump closes a loop that the host cannot interrupt");
        report.add(Rule::UninterruptibleLoop, function.at(pc), message);
    }
}

fn can_interrupt(op: Opcode) -> bool {
    use Opcode::*;
    matches!(op, Call | CallFb | JumpBack | JumpX | ForNLoop | ForGLoop | ForGLoopNext | ForGLoopInext)
}
