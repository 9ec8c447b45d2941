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
mod ir;
mod number;
mod ops;
mod state;
mod typed;
mod value;

use std::rc::Rc;

use cranelift_codegen::ir::Function;

use lasm_reggie::runtime::{Builtin, Gc, Machine, Native, Op, Proto, Slot, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use self::exit::Checkpoint;
use self::flow::Shape;
use self::ir::Ir;
pub(crate) use self::ir::{Target, bridge};
use self::state::State;
use crate::feedback::{Kinds, Profile, Seen};
use crate::observe::Profiles;
use crate::unit::{Health, References, Spot};
use crate::watch::{Subject, Watches};

/// The most ops in a unit, inlined ones included. Cranelift's time grows faster than their number.
const MAX_OPS: usize = 2500;
/// How often the walk may start over.
const MAX_WALKS: usize = 24;

pub(crate) struct Request<'a> {
    pub(crate) machine: &'a Machine,
    pub(crate) spot: Spot,
    pub(crate) health: &'a Rc<Health>,
    pub(crate) profiles: &'a Profiles,
    pub(crate) watches: &'a Watches,
    /// Whether a function has been left to the interpreter.
    pub(crate) is_refused: &'a dyn Fn(Gc<Proto>) -> bool,
    /// The health of the code that a function has, if it has some.
    pub(crate) health_of: &'a dyn Fn(Gc<Proto>) -> Option<Rc<Health>>,
    pub(crate) target: Target,
    /// Whether to compile ops that were never seen, rather than leave at them.
    pub(crate) is_thorough: bool,
    /// Whether to do without constants and inlining.
    pub(crate) is_cautious: bool,
    /// Whether to compile even what keeps returning to the interpreter.
    pub(crate) is_forced: bool,
}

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

/// Tells the inlined copies of functions apart: a hash of the calls that lead to one.
type Path = u64;

/// What earlier walks found out.
#[derive(Default)]
struct Lessons {
    /// The form that a slot must have at the head of a loop.
    shapes: FxHashMap<(Path, usize, usize), Shape>,
    not_inlined: FxHashSet<Path>,
    overwritten: FxHashSet<Subject>,
}

/// A function that is being translated: the unit's own, or one inlined in it.
#[derive(Clone, Copy)]
struct Activation<'a> {
    proto: Gc<Proto>,
    profile: Option<&'a Profile>,
    /// Where its slot 0 is in the state. The unit's own is at 1, after the function.
    base: usize,
    /// For an inlined function, the `shift` and `results` of its frame.
    shift: usize,
    results: u16,
    path: Path,
    /// The outermost call around it that the interpreter could not be put back into, such as that of a metamethod.
    /// Guards must then go back to a checkpoint from before that call.
    atomic: Option<Path>,
    /// The op that is being translated.
    index: usize,
}

struct Translator<'a> {
    request: &'a Request<'a>,
    ir: Ir<'a>,
    lessons: &'a mut Lessons,
    nothing_seen: &'a Seen,
    state: State,
    /// The unit's own function first.
    activations: Vec<Activation<'a>>,
    /// The checkpoints that guards lead to.
    exits: Vec<Rc<Checkpoint>>,
    references: References,
    constant_ids: FxHashMap<Value, u32>,
    next_id: u32,
    /// The room that the unit needs: slots from its base, and frames above its own.
    slots_needed: usize,
    frames_needed: usize,
    makes_calls: bool,
    ops: usize,
    inlined: usize,
    /// Whether this walk's code is wrong or poor, and must be thrown away.
    has_learned: bool,
    refusal: Option<&'static str>,
}

impl<'a> Translator<'a> {
    fn new(
        request: &'a Request<'a>,
        function: &'a mut Function,
        lessons: &'a mut Lessons,
        nothing_seen: &'a Seen,
    ) -> Self {
        let proto = request.spot.proto;
        let profile = request.profiles.get(proto);
        let index = request.spot.region().start;
        Self {
            request,
            ir: Ir::new(function, request.target),
            lessons,
            nothing_seen,
            state: State::default(),
            activations: vec![Activation {
                proto,
                profile,
                base: 1,
                shift: 0,
                results: 0,
                path: 0,
                atomic: None,
                index,
            }],
            exits: Vec::new(),
            references: References { protos: vec![proto], ..References::default() },
            constant_ids: FxHashMap::default(),
            next_id: 0,
            slots_needed: 0,
            frames_needed: 0,
            makes_calls: false,
            ops: 0,
            inlined: 0,
            has_learned: false,
            refusal: None,
        }
    }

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

    fn here(&self) -> Activation<'a> {
        *self.activations.last().expect("the unit's own function is always there")
    }

    /// The op that is being translated.
    fn op(&self) -> &'a Op {
        let here = self.here();
        // SAFETY: nothing is collected during translation.
        unsafe { &*std::ptr::from_ref(&here.proto.code[here.index]) }
    }

    /// The feedback for the op that is being translated.
    fn seen(&self) -> &'a Seen {
        let here = self.here();
        here.profile.and_then(|profile| profile.ops[here.index].as_deref()).unwrap_or(self.nothing_seen)
    }

    /// Where a slot of the current function is in the state.
    fn place(&self, slot: Slot) -> usize {
        self.here().base + usize::from(slot)
    }

    fn may_assume(&self, subject: Subject) -> bool {
        !(self.request.is_cautious
            || self.request.watches.is_volatile(subject)
            || self.lessons.overwritten.contains(&subject))
    }

    /// Makes the code depend on something staying as it is, unless that is known to change. Says whether it does.
    fn assume(&mut self, subject: Subject) -> bool {
        let may = self.may_assume(subject);
        if may {
            self.depend_on(subject);
        }
        may
    }

    fn depend_on(&mut self, subject: Subject) {
        if !self.references.assumptions.contains(&subject) {
            self.references.assumptions.push(subject);
            [subject.0, subject.1].into_iter().for_each(|object| self.refer_to(object));
        }
    }

    /// Lets the code store to something without calling its change hook.
    fn overwrite(&mut self, subject: Subject) {
        self.lessons.overwritten.insert(subject);
        self.has_learned |= self.references.assumptions.contains(&subject);
    }

    fn refer_to(&mut self, object: Value) {
        if object.is_object() && !self.references.objects.contains(&object) {
            self.references.objects.push(object);
        }
    }

    fn refer_to_proto(&mut self, proto: Gc<Proto>) {
        if !self.references.protos.contains(&proto) {
            self.references.protos.push(proto);
        }
    }

    /// Takes back the inlining of a call.
    fn regret(&mut self, path: Path) {
        self.lessons.not_inlined.insert(path);
        self.has_learned = true;
    }
}
