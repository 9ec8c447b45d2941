//! Follows the code along every edge until nothing more is lost, then reports the faults with their causes.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet, VecDeque};

use super::closures::Effects;
use super::finding::Report;
use super::function::Function;
use super::rules::Rule;
use super::state::{self, Facts, GROUP, Group, List};
use super::step::Machine;
use crate::flow::{Block, EdgeKind};
use crate::limits::{MAX_BLOCKS_TIMES_REGISTERS, MAX_CAUSE_SEARCH_WORDS};

/// Holds what is known at the start of each block. One serves all functions, to keep its memory.
#[derive(Default)]
pub(super) struct Solver {
    entries: Vec<Entry>,
    /// A row of `width` groups for each block.
    registers: Vec<Group>,
    width: usize,
    /// Blocks to follow again, by round and then by index. A backward edge waits for the next round, so that many
    /// jumps to one loop's head cost one more pass, not one each.
    pending: BinaryHeap<Reverse<(u32, u32)>>,
    /// How much code the searches for causes have followed.
    searched_words: usize,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// `None` until a path to the block is found.
    list: Option<List>,
    is_pending: bool,
    has_faults: bool,
}

impl Solver {
    pub(super) fn check(
        &mut self,
        function: Function<'_>,
        blocks: &[Block],
        effects: &Effects,
        names_freeze: &dyn Fn() -> bool,
        report: &mut Report<'_>,
    ) {
        let registers = usize::from(function.proto.stack_size);
        if blocks.len().saturating_mul(registers) > MAX_BLOCKS_TIMES_REGISTERS {
            let blocks = blocks.len();
            let message = format_args!(
                "{blocks} blocks times {registers} registers is over the verifier's limit of {MAX_BLOCKS_TIMES_REGISTERS}"
            );
            report.add(Rule::TooComplex, function.place(), message);
            return;
        }
        self.width = registers.div_ceil(GROUP);
        let mut walk = Walk { function, blocks, machine: Machine::new(function, effects), ways_in: OnceCell::new() };
        self.solve(&mut walk);
        for index in 0..blocks.len() {
            if self.entries[index].has_faults {
                self.report_block(&mut walk, index, names_freeze, report);
            }
        }
    }

    fn solve(&mut self, walk: &mut Walk<'_>) {
        self.entries.clear();
        self.entries.resize(walk.blocks.len(), Entry::default());
        // A row is written before it is read, so what the last function left can stay.
        self.registers.resize(self.registers.len().max(walk.blocks.len() * self.width), [0; GROUP]);
        self.arrive(0, 0, &walk.machine);
        while let Some(Reverse((round, index))) = self.pending.pop() {
            let index = index as usize;
            self.follow(walk, index);
            self.entries[index].is_pending = false;
            self.entries[index].has_faults = !walk.machine.faults.is_empty();
            // Only the second edge can change the machine.
            for edge in walk.blocks[index].edges() {
                walk.machine.cross(edge.kind);
                self.arrive(edge.to, round + u32::from(edge.to <= index), &walk.machine);
            }
        }
    }

    #[inline]
    fn arrive(&mut self, index: usize, round: u32, machine: &Machine<'_>) {
        let (entry, known) = (&mut self.entries[index], &mut self.registers[index * self.width..][..self.width]);
        let is_news = match entry.list {
            None => {
                known.copy_from_slice(machine.groups());
                entry.list = Some(machine.list);
                true
            }
            Some(list) => {
                entry.list = Some(list.meet(machine.list));
                state::meet(known, machine.groups()) || entry.list != Some(list)
            }
        };
        if is_news && !entry.is_pending {
            entry.is_pending = true;
            self.pending.push(Reverse((round, index as u32)));
        }
    }

    #[inline]
    fn enter(&self, machine: &mut Machine<'_>, index: usize) {
        let list = self.entries[index].list.unwrap_or(List::Closed);
        machine.enter(&self.registers[index * self.width..][..self.width], list);
    }

    fn follow(&self, walk: &mut Walk<'_>, index: usize) {
        self.enter(&mut walk.machine, index);
        for (pc, instruction) in walk.function.instructions(&walk.blocks[index]) {
            walk.machine.step(pc, instruction);
        }
    }

    fn report_block(
        &mut self,
        walk: &mut Walk<'_>,
        index: usize,
        names_freeze: &dyn Fn() -> bool,
        report: &mut Report<'_>,
    ) {
        self.follow(walk, index);
        let mut faults = std::mem::take(&mut walk.machine.faults);
        faults.dedup_by_key(|&mut (pc, fault)| (pc, fault.rule(names_freeze)));
        for (pc, fault) in faults {
            let (function, rule) = (walk.function, fault.rule(names_freeze));
            if report.wants(rule, function.at(pc)) {
                let cause = fault.lack().and_then(|lack| self.find_cause(walk, index, pc, lack));
                fault.report(rule, function, pc, cause.map(|cause| function.at(cause)), report);
            }
        }
    }

    /// Searches back from `pc`, along paths on which `register` lacks `fact`, for the nearest instruction that takes it.
    fn find_cause(&mut self, walk: &mut Walk<'_>, index: usize, pc: usize, lack: (u8, Facts)) -> Option<usize> {
        let (register, fact) = (usize::from(lack.0), lack.1);
        let mut seen = HashSet::new();
        let mut queue = VecDeque::from([(index, pc, EdgeKind::Next)]);
        while let Some((index, end, exit)) = queue.pop_front() {
            let block = &walk.blocks[index];
            self.searched_words += end - block.start + 1;
            if self.searched_words > MAX_CAUSE_SEARCH_WORDS {
                return None;
            }
            if end == block.end {
                self.follow(walk, index);
                walk.machine.cross(exit);
                if walk.machine.registers[register] & fact != 0 {
                    continue;
                }
            }
            if let Some(cause) = self.last_taker(walk, index, end, exit, (register, fact)) {
                return Some(cause);
            }
            let ways_in = &walk.ways_in()[index];
            self.searched_words += ways_in.len();
            let unseen =
                ways_in.iter().filter(|&&(from, kind)| self.entries[from].list.is_some() && seen.insert((from, kind)));
            queue.extend(unseen.map(|&(from, kind)| (from, walk.blocks[from].end, kind)));
        }
        None
    }

    /// The last instruction of a block, before `end`, that would take `fact` from `register` if it had it.
    fn last_taker(
        &self,
        walk: &mut Walk<'_>,
        index: usize,
        end: usize,
        exit: EdgeKind,
        (register, fact): (usize, Facts),
    ) -> Option<usize> {
        let (block, machine) = (&walk.blocks[index], &mut walk.machine);
        self.enter(machine, index);
        let mut taker = None;
        for (pc, instruction) in walk.function.instructions(block).take_while(|&(pc, _)| pc < end) {
            machine.registers[register] |= fact;
            machine.step(pc, instruction);
            if pc == block.last {
                machine.cross(exit);
            }
            if machine.registers[register] & fact == 0 {
                taker = Some(pc);
            }
        }
        taker
    }
}

/// The function being followed.
struct Walk<'a> {
    function: Function<'a>,
    blocks: &'a [Block],
    machine: Machine<'a>,
    ways_in: OnceCell<Vec<Vec<(usize, EdgeKind)>>>,
}

impl Walk<'_> {
    /// For each block, the blocks that lead to it, and how.
    fn ways_in(&self) -> &[Vec<(usize, EdgeKind)>] {
        self.ways_in.get_or_init(|| {
            let mut ways = vec![Vec::new(); self.blocks.len()];
            for (from, block) in self.blocks.iter().enumerate() {
                block.edges().for_each(|edge| ways[edge.to].push((from, edge.kind)));
            }
            ways
        })
    }
}
