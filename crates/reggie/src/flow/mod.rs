//! Following control through a function whose instructions are sound one by one.

mod effect;

use std::collections::{BTreeMap, BTreeSet};

use self::effect::{Location, effect, values};
use crate::instructions::{Opcode, OperandKind};
use crate::model::{Function, Instruction, Module, Register};

/// The index of each label's instruction.
pub(crate) fn label_places(function: &Function) -> Vec<usize> {
    (0..function.code.len()).filter(|&index| function.code[index].opcode == Opcode::Label).collect()
}

fn jump_target(instruction: &Instruction, labels: &[usize]) -> Option<usize> {
    (instruction.opcode.row().operand == OperandKind::Label).then(|| labels[instruction.index()])
}

/// Whether control can reach each instruction, and lastly the end of the function.
pub(crate) fn reachable(function: &Function) -> Vec<bool> {
    let labels = label_places(function);
    let mut reached = vec![false; function.code.len() + 1];
    let mut waiting = vec![0];
    while let Some(mut index) = waiting.pop() {
        while !std::mem::replace(&mut reached[index], true) {
            let Some(instruction) = function.code.get(index) else { break };
            waiting.extend(jump_target(instruction, &labels));
            index += usize::from(instruction.opcode.falls_through());
        }
    }
    reached
}

/// The instructions that may read something before it has a value, and what that is. Gives up when `steps` run out.
pub(crate) fn unset_reads(
    module: &Module,
    function: &Function,
    steps: &mut usize,
) -> Option<BTreeMap<usize, Location>> {
    let mut pay = |cost: usize| {
        *steps = steps.saturating_sub(cost);
        (*steps > 0).then_some(())
    };
    let labels = label_places(function);
    let mut at_labels = AtLabels { known: vec![None; labels.len()], changed: BTreeSet::new() };
    let mut unset = BTreeMap::new();

    let (mut start, mut set) = (0, Set::default());
    let parameters = function.signature.map(|index| &module.signatures[index as usize].parameters[..]);
    values(parameters).into_iter().for_each(|location| set.insert(location, function.packed));
    loop {
        for (index, instruction) in function.code.iter().enumerate().skip(start) {
            let effect = effect(module, function, instruction);
            pay(1 + (effect.reads.len() + effect.writes.len()) / 8)?;
            unset.extend(effect.reads.into_iter().find(|&it| !set.contains(it)).map(|location| (index, location)));
            if effect.clobbers {
                set.keep_locals();
            }
            effect.writes.into_iter().for_each(|location| set.insert(location, function.packed));

            let is_label = instruction.opcode == Opcode::Label;
            if is_label || instruction.opcode.row().operand == OperandKind::Label {
                pay(set.0.len() / 8)?;
                let label = if is_label { labels.partition_point(|&place| place < index) } else { instruction.index() };
                at_labels.arrive(label, &set);
            }
            if is_label || !instruction.opcode.falls_through() {
                break;
            }
        }
        let Some(label) = at_labels.changed.pop_first() else { return Some(unset) };
        (start, set) = (labels[label] + 1, at_labels.known[label].clone().unwrap_or_default());
    }
}

/// What is sure to have a value at each label that has been reached.
struct AtLabels {
    known: Vec<Option<Set>>,
    /// The labels whose code must be followed, for the first time or again.
    changed: BTreeSet<usize>,
}

impl AtLabels {
    fn arrive(&mut self, label: usize, set: &Set) {
        match &mut self.known[label] {
            Some(known) if known.is_within(set) => return,
            Some(known) => known.intersect(set),
            unreached => *unreached = Some(set.clone()),
        }
        self.changed.insert(label);
    }
}

/// A set of locations: a byte for the accumulators, one for VC and the flags, and one for each number of a local
/// register. Bytes past its end are zero.
#[derive(Clone, Default)]
struct Set(Vec<u8>);

impl Set {
    const FIRST_LOCAL: usize = 2;

    /// A location's byte and bit. An argument register has none, and counts as set: VC and shifts decide at run time
    /// what is in it, and otherwise it is nil.
    fn place(location: Location) -> Option<(usize, u8)> {
        Some(match location {
            Location::Accumulator(ty) => (0, 1 << ty as u8),
            Location::Vc => (1, 1),
            Location::Tf => (1, 2),
            Location::Ttr => (1, 4),
            Location::Register(ty, Register::Local(number)) => (Self::FIRST_LOCAL + usize::from(number), 1 << ty as u8),
            Location::Register(_, Register::Argument(_)) => return None,
        })
    }

    fn byte(&self, index: usize) -> u8 {
        self.0.get(index).copied().unwrap_or(0)
    }

    fn contains(&self, location: Location) -> bool {
        Self::place(location).is_none_or(|(index, bit)| self.byte(index) & bit != 0)
    }

    /// In a `packed` function, a local register takes the place of the others of its number.
    fn insert(&mut self, location: Location, packed: bool) {
        let Some((index, bit)) = Self::place(location) else { return };
        self.0.resize(self.0.len().max(index + 1), 0);
        self.0[index] = if packed && index >= Self::FIRST_LOCAL { bit } else { self.0[index] | bit };
    }

    fn keep_locals(&mut self) {
        self.0.iter_mut().take(Self::FIRST_LOCAL).for_each(|byte| *byte = 0);
    }

    fn is_within(&self, other: &Self) -> bool {
        self.0.iter().enumerate().all(|(index, byte)| byte & !other.byte(index) == 0)
    }

    fn intersect(&mut self, other: &Self) {
        self.0.iter_mut().enumerate().for_each(|(index, byte)| *byte &= other.byte(index));
    }
}
