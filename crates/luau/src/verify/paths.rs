//! What the flow graph alone shows: paths off the end, dead code, and loops that cannot be stopped.

use std::cell::LazyCell;

use super::finding::Report;
use super::function::Function;
use super::rules::Rule;
use crate::code::Instruction;
use crate::flow::{Block, EdgeKind, goes_on, reachable};
use crate::instructions::Opcode;

pub(super) fn check(function: Function<'_>, blocks: &[Block], report: &mut Report<'_>) {
    // In most functions the shapes of single blocks settle all three questions.
    let reachable = LazyCell::new(|| reachable(blocks));
    if let Some(block) = blocks.last()
        && function.decode(block.last).is_some_and(goes_on)
        && reachable[blocks.len() - 1]
    {
        let message = format_args!("the function runs off the end of its code");
        report.add(Rule::MissingReturn, function.at(block.last), message);
    }
    for (index, [before, block]) in blocks.array_windows().enumerate() {
        if before.edges().next().is_none_or(|edge| edge.kind != EdgeKind::Next)
            && report.wants(Rule::UnreachableCode, function.at(block.start))
            && reachable[index..=index + 1] == [true, false]
        {
            report
                .add(Rule::UnreachableCode, function.at(block.start), format_args!("no path leads to this code"))
                .related(function.at(before.last), "execution never goes on from here");
        }
    }
    let goes_back = |index: usize, block: &Block| block.edges().any(|edge| edge.to <= index);
    if blocks.iter().enumerate().any(|(index, block)| goes_back(index, block) && is_deaf(function, block)) {
        check_loops(function, blocks, &reachable, report);
    }
}

/// Searches depth first for cycles among the deaf blocks.
fn check_loops(function: Function<'_>, blocks: &[Block], reachable: &[bool], report: &mut Report<'_>) {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Due,
        OnPath,
        Done,
    }
    let visit = |(block, &reached)| if reached && is_deaf(function, block) { Visit::Due } else { Visit::Done };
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

/// Whether the block gives the host no chance to interrupt.
fn is_deaf(function: Function<'_>, block: &Block) -> bool {
    use Opcode::*;
    !function.instructions(block).any(|(_, Instruction { op, .. })| {
        matches!(op, Call | CallFb | JumpBack | JumpX | ForNLoop | ForGLoop | ForGLoopNext | ForGLoopInext)
    })
}
