//! The translator from fused code to Cranelift's IR.
//!
//! It walks the ops once, keeping track of what is known about each slot and of whether the slot's memory is up to
//! date. A guess is checked by a guard, which on failure stores the slots as they were at the last *checkpoint* and lets
//! the interpreter go on from there. A choice that turns out badly, such as an integer for a loop variable that takes
//! fractions, is noted as a *lesson*, and the walk starts over.

mod allocate;
mod builtin;
mod call;
mod compare;
mod exit;
mod field;
mod flow;
mod graph;
mod index;
mod number;
mod ops;
mod slots;
mod state;
mod translator;
mod typed;
mod value;

use cranelift_codegen::ir::Function;
use lasm_reggie::internals::{Builtin, Native, Value};

use self::state::State;
pub(crate) use self::translator::Request;
use self::translator::{Lessons, Translator};
use crate::feedback::{Kinds, Seen};
use crate::limits::MAX_WALKS;
use crate::unit::{References, Spot, Subject};

pub(crate) struct Translation {
    /// The body, and if that is typed, its adapter.
    pub(crate) functions: Vec<Function>,
    pub(crate) references: References,
    /// What the code stores to without calling change hooks.
    pub(crate) overwritten: Vec<Subject>,
    pub(crate) ops: usize,
    pub(crate) inlined: usize,
}

/// Fails with the reason why the spot is better left to the interpreter.
pub(crate) fn translate(request: &Request<'_>) -> Result<Translation, String> {
    if !request.is_forced && keeps_leaving(request) {
        return Err("it often yields, or calls a function that is not compiled".into());
    }
    let Spot { proto, jump } = request.spot;
    if jump.is_some_and(|index| proto.code[index].target(index) > Some(index)) {
        return Err("it jumps forward".into());
    }
    if proto.liveness().is_none() {
        return Err("its function is too large".into());
    }
    let mut lessons = Lessons::default();
    let nothing_seen = Seen::default();
    for _ in 0..MAX_WALKS {
        let mut functions = vec![Function::new()];
        let mut translator = Translator::new(request, &mut functions[0], &mut lessons, &nothing_seen);
        translator.unit();
        let Translator { mut references, ops, inlined, has_learned, refusal, .. } = translator;
        if let Some(reason) = refusal {
            return Err(reason.into());
        }
        if has_learned {
            continue;
        }
        if !request.health.signature.parameters.is_empty() {
            let mut adapter = Function::new();
            let mut translator = Translator::new(request, &mut adapter, &mut lessons, &nothing_seen);
            translator.adapter();
            references.sites.append(&mut translator.references.sites);
            functions.push(adapter);
        }
        let overwritten = lessons.overwritten.into_iter().collect();
        return Ok(Translation { functions, references, overwritten, ops, inlined });
    }
    Err("its types did not settle".into())
}

/// Whether the spot would hand over to the interpreter so often that entering it again costs more than it gains.
fn keeps_leaving(request: &Request<'_>) -> bool {
    const OPS_PER_HANDOVER: u64 = 40;
    let Some(profile) = request.profiles.get(request.spot.proto) else { return false };
    let leaves = |seen: &&Seen| {
        let yields = seen.target.always().and_then(Value::get::<Native>).is_some_and(|it| it.builtin == Builtin::Yield);
        yields || seen.proto.always().is_some_and(request.is_refused)
    };
    let seen = || profile.ops[request.spot.region()].iter().flatten().map(|seen| &**seen);
    let count = |seen: &Seen| u64::from(seen.count);
    seen().filter(leaves).map(count).sum::<u64>() * OPS_PER_HANDOVER > seen().map(count).sum()
}

impl Translator<'_> {
    /// Writes the unit's body, and then the prologue, which depends on what the body needs.
    fn unit(&mut self) {
        let parameters = self.ir.add_parameters(&self.request.health.signature.registers());
        let (prologue, body) = (self.ir.current(), self.ir.new_block(false));
        self.ir.switch_to(body);
        self.set_in_memory(0..self.here().base + usize::from(self.here().proto.frame_size));
        self.state.slots[0].value.kinds = Kinds::CLOSURE;
        self.receive_arguments(&parameters);
        let at_entry = self.state.slots.clone();
        self.walk(self.request.spot.region());
        self.activations[0].index = self.request.spot.region().start;
        self.finish_exits();
        self.ir.switch_to(prologue);
        self.state = State { slots: at_entry, ..State::default() };
        self.check_room(body);
    }
}
