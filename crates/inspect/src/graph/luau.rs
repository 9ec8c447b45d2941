//! The graphs of a Luau chunk.

use lasm_lang::Listing;
use lasm_luau::{Chunk, EdgeKind as Flow, FlowGraph, Instruction, Opcode};

use super::model::{Block, Edge, EdgeKind, Graph, Place};
use crate::language::Language;
use crate::limits::MAX_NAME_BYTES;

impl Graph {
    /// The graph of each function, the main one first. A function goes by its debug name or `main`, by its identifier
    /// in the disassembly, and by its index.
    pub fn of_chunk(chunk: &Chunk) -> impl Iterator<Item = Self> {
        let listing = Listing::new(chunk);
        let mut order: Vec<_> = (0..chunk.protos.len()).collect();
        order.sort_by_key(|&index| index != chunk.main as usize);
        order.into_iter().map(move |index| graph(chunk, &listing, index))
    }
}

fn graph(chunk: &Chunk, listing: &Listing<'_>, index: usize) -> Graph {
    let proto = &chunk.protos[index];
    let flow = FlowGraph::new(proto, chunk.version);
    let mut listed = listing.instructions(index).into_iter().peekable();
    let (mut blocks, mut edges) = (Vec::new(), Vec::new());
    for (from, (block, is_reachable)) in flow.blocks().iter().zip(flow.reachable()).enumerate() {
        let label = listed.peek().and_then(|first| first.label).map(|number| format!("L{number}"));
        let instructions = std::iter::from_fn(|| listed.next_if(|instruction| instruction.pc < block.end));
        let instructions = instructions.map(|mut instruction| {
            instruction.text.pop();
            (instruction.text, proto.lines.as_ref().and_then(|lines| lines.get(instruction.pc)))
        });
        blocks.push(Block::new(Place { label, offset: block.start, is_reachable }, instructions));

        let last = Instruction::decode(&proto.code, block.last, chunk.version).map(|last| last.op);
        let jump = block.edges().map(|edge| edge.kind).find(|&kind| kind != Flow::Next);
        edges.extend(block.edges().map(|edge| describe(from, edge, jump, last)));
    }

    let title = listing.function_name(index).to_owned();
    let debug_name = chunk.string(proto.name).filter(|name| name.len() <= MAX_NAME_BYTES);
    let debug_name = debug_name.map(|name| String::from_utf8_lossy(name).into_owned());
    let main = (index == chunk.main as usize).then(|| "main".to_owned());
    let names = main.into_iter().chain(debug_name).chain([title.clone(), index.to_string()]).collect();
    Graph { language: Language::Lasm, title, names, blocks, edges }
}

/// `jump` is the kind of the jump that ends the block, and `last` the instruction that makes it.
fn describe(from: usize, edge: lasm_luau::Edge, jump: Option<Flow>, last: Option<Opcode>) -> Edge {
    let starts_loop = last == Some(Opcode::ForNPrep);
    let (kind, caption) = match (edge.kind, jump) {
        (Flow::Jump, _) => return Edge::jump(from, edge.to),
        (Flow::Branch, _) => (EdgeKind::Taken, if starts_loop { "no rounds" } else { "taken" }),
        (_, Some(Flow::Branch)) => (EdgeKind::NotTaken, if starts_loop { "first round" } else { "not taken" }),
        (Flow::Loop, _) => (EdgeKind::Loop, "next round"),
        (_, Some(Flow::Loop)) => (EdgeKind::NotTaken, "done"),
        (Flow::FastCall, _) => (EdgeKind::Special, "fast call"),
        (_, Some(Flow::FastCall)) => (EdgeKind::Plain, "fallback"),
        _ => (EdgeKind::Plain, ""),
    };
    Edge::new(from, edge.to, kind, caption)
}
