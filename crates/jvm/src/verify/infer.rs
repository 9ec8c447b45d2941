//! Working out the types at the start of every block, by running the blocks until nothing changes.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::machine::{Checked, Machine};
use super::state::State;
use super::types::Type;
use crate::flow::{Block, EdgeKind};
use crate::instructions::{Call, Effect};
use crate::model::Operand;
use crate::report::Fault;

pub(crate) const MISSING_CLASS_HELP: &str = "add it to the inputs, or its folder or jar to `--classpath`";

/// What to do when a class that two paths' types depend on is missing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnMissing {
    Fail,
    Trust,
}

/// The states in which each block can start: none if it cannot be reached, and otherwise one.
///
/// A block of a subroutine has one for each set of return addresses, which keeps its callers' locals apart.
pub(crate) fn infer(
    machine: &mut Machine<'_, '_>,
    blocks: &[Block],
    on_missing: OnMissing,
) -> Checked<Vec<Vec<State>>> {
    let code = machine.code;
    let caught = code.handlers.iter().map(|handler| machine.caught_by(handler)).collect::<Checked<_>>()?;
    let entry = machine.entry.clone();
    let mut inference = Inference {
        has_subroutines: code.has_subroutines(),
        states: vec![Vec::new(); blocks.len()],
        waiting: BTreeSet::new(),
        machine,
        blocks,
        caught,
        on_missing,
    };
    inference.flow_into(0, &entry)?;
    while let Some((block, variant)) = inference.waiting.pop_first() {
        inference.run(&blocks[block], inference.states[block][variant].clone())?;
    }
    inference.machine.spend(0).map(|()| inference.states)
}

struct Inference<'i, 'm, 'h> {
    machine: &'i mut Machine<'m, 'h>,
    blocks: &'i [Block],
    /// The exception of each handler.
    caught: Vec<Type>,
    states: Vec<Vec<State>>,
    waiting: BTreeSet<(usize, usize)>,
    has_subroutines: bool,
    on_missing: OnMissing,
}

impl Inference<'_, '_, '_> {
    fn run(&mut self, block: &Block, mut state: State) -> Checked {
        let code = self.machine.code;
        self.machine.spend(state.size())?;
        let mut have_locals_changed = true;
        for index in block.instructions.clone() {
            if have_locals_changed {
                self.flow_into_handlers(block, &state)?;
            }
            self.machine.execute(index, &mut state)?;
            let effect = code.instructions[index].opcode().effect;
            have_locals_changed = matches!(effect, Effect::Store(..));
            // A handler must take the locals from both before and after a constructor is called.
            if effect == Effect::Invoke(Call::Special) {
                self.flow_into_handlers(block, &state)?;
            }
        }

        let last = code.instructions[block.instructions.end - 1];
        if let (Effect::LeaveSubroutine, Operand::Local(local)) = (last.opcode().effect, last.operand) {
            let address @ Type::ReturnAddress(index) = state.local(local.into()) else {
                return Err(self.machine.fault(format!("`ret` needs a return address in local {local}")));
            };
            state.replace(address, Type::Top);
            let target = self.blocks.partition_point(|block| block.instructions.start < index as usize);
            return self.flow_into(target, &state);
        }
        for edge in &block.edges {
            match edge.kind {
                EdgeKind::Handler(_) => {}
                EdgeKind::Next if last.opcode().effect == Effect::CallSubroutine => {}
                _ => self.flow_into(edge.to, &state)?,
            }
        }
        Ok(())
    }

    fn flow_into_handlers(&mut self, block: &Block, state: &State) -> Checked {
        for edge in &block.edges {
            if let EdgeKind::Handler(handler) = edge.kind {
                let state = state.catching(self.caught[handler]);
                self.machine.measure(&state)?;
                self.flow_into(edge.to, &state)?;
            }
        }
        self.machine.spend(block.edges.len())
    }

    fn flow_into(&mut self, block: usize, state: &State) -> Checked {
        let variants = &self.states[block];
        self.machine.spend((1 + state.size()) * variants.len())?;
        let variant = match self.has_subroutines {
            true => variants.iter().position(|variant| return_addresses(variant).eq(return_addresses(state))),
            false => variants.first().map(|_| 0),
        };
        let Some(variant) = variant else {
            self.machine.keep(state)?;
            self.waiting.insert((block, variants.len()));
            self.states[block].push(state.clone());
            return Ok(());
        };
        let mut merged = std::mem::take(&mut self.states[block][variant]);
        if self.merge(&mut merged, state, block)? {
            self.waiting.insert((block, variant));
        }
        self.states[block][variant] = merged;
        Ok(())
    }

    /// Widens `known` to take in `arriving`, and tells whether that changed it.
    fn merge(&mut self, known: &mut State, arriving: &State, block: usize) -> Checked<bool> {
        let at = self.machine.code.instructions[self.blocks[block].instructions.start].at;
        let (ours, theirs) = (known.stack().len(), arriving.stack().len());
        if ours != theirs {
            let message = format!("the stack is {ours} deep on one path to this instruction, and {theirs} on another");
            return Err(self.with_origin(Fault::new(at, message)));
        }
        let mut has_changed = arriving.is_constructing && !known.is_constructing;
        known.is_constructing |= arriving.is_constructing;
        for (value, &other) in known.stack_mut().iter_mut().zip(arriving.stack()) {
            let merged = self.merge_types(*value, other, at)?;
            if merged == Type::Top && *value != other {
                let [ours, theirs] = [*value, other].map(|value| self.machine.types.show(value));
                let message = format!("the stack has {ours} on one path to this instruction, and {theirs} on another");
                return Err(self.with_origin(Fault::new(at, message)));
            }
            has_changed |= std::mem::replace(value, merged) != merged;
        }
        for index in 0..known.locals.len() {
            let merged = self.merge_types(known.locals[index], arriving.local(index), at)?;
            if merged != known.locals[index] {
                Rc::make_mut(&mut known.locals)[index] = merged;
                has_changed = true;
            }
        }
        Ok(has_changed)
    }

    #[inline]
    fn merge_types(&mut self, one: Type, other: Type, at: u32) -> Checked<Type> {
        let types = &mut *self.machine.types;
        match types.merge(one, other) {
            Ok(merged) => Ok(merged),
            Err(_) if self.on_missing == OnMissing::Trust => Ok(Type::Unknown),
            Err(missing) => {
                let (why, one, other) = (types.why_unknown(missing), types.show(one), types.show(other));
                let fault =
                    Fault::new(at, format!("{why}, so there is no telling what {one} and {other} have in common"));
                Err(self.with_origin(fault.help(MISSING_CLASS_HELP)))
            }
        }
    }

    fn with_origin(&self, fault: Fault) -> Fault {
        fault.note("one of the paths comes from here", self.machine.position())
    }
}

/// The return addresses in `state`, each with its place.
fn return_addresses(state: &State) -> impl Iterator<Item = (isize, Type)> {
    let values = (0..)
        .zip(state.locals.iter().copied())
        .chain((1..).map(|depth: isize| -depth).zip(state.stack().iter().copied()));
    values.filter(|(_, value)| matches!(value, Type::ReturnAddress(_)))
}
