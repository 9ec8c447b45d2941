//! What one walk is asked to do, where it has got to, and what its code depends on.

use std::rc::Rc;

use cranelift_codegen::ir::Function;
use lasm_reggie::internals::{Gc, Machine, Op, Proto, Slot, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{Checkpoint, Path, Shape, State};
use crate::feedback::{Profile, Seen};
use crate::ir::{Ir, Target};
use crate::observe::Profiles;
use crate::unit::{Health, References, Spot, Subject};
use crate::watch::Watches;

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

/// What earlier walks found out.
#[derive(Default)]
pub(super) struct Lessons {
    /// The form that a slot must have at the head of a loop.
    pub(super) shapes: FxHashMap<(Path, usize, usize), Shape>,
    pub(super) not_inlined: FxHashSet<Path>,
    pub(super) overwritten: FxHashSet<Subject>,
}

/// A function that is being translated: the unit's own, or one inlined in it.
#[derive(Clone, Copy)]
pub(super) struct Activation<'a> {
    pub(super) proto: Gc<Proto>,
    pub(super) profile: Option<&'a Profile>,
    /// Where its slot 0 is in the state. The unit's own is at 1, after the function.
    pub(super) base: usize,
    /// For an inlined function, the `shift` and `results` of its frame.
    pub(super) shift: usize,
    pub(super) results: u16,
    pub(super) path: Path,
    /// The outermost call around it that the interpreter could not be put back into, such as that of a metamethod.
    /// Guards must then go back to a checkpoint from before that call.
    pub(super) atomic: Option<Path>,
    /// The op that is being translated.
    pub(super) index: usize,
}

pub(super) struct Translator<'a> {
    pub(super) request: &'a Request<'a>,
    pub(super) ir: Ir<'a>,
    pub(super) lessons: &'a mut Lessons,
    pub(super) nothing_seen: &'a Seen,
    pub(super) state: State,
    /// The unit's own function first.
    pub(super) activations: Vec<Activation<'a>>,
    /// The checkpoints that guards lead to.
    pub(super) exits: Vec<Rc<Checkpoint>>,
    pub(super) references: References,
    pub(super) constant_ids: FxHashMap<Value, u32>,
    pub(super) next_id: u32,
    /// The room that the unit needs: slots from its base, and frames above its own.
    pub(super) slots_needed: usize,
    pub(super) frames_needed: usize,
    pub(super) makes_calls: bool,
    pub(super) ops: usize,
    pub(super) inlined: usize,
    /// Whether this walk's code is wrong or poor, and must be thrown away.
    pub(super) has_learned: bool,
    pub(super) refusal: Option<&'static str>,
}

impl<'a> Translator<'a> {
    pub(super) fn new(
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

    pub(super) fn here(&self) -> Activation<'a> {
        *self.activations.last().expect("the unit's own function is always there")
    }

    /// The op that is being translated.
    pub(super) fn op(&self) -> &'a Op {
        let here = self.here();
        // SAFETY: nothing is collected during translation.
        unsafe { &*std::ptr::from_ref(&here.proto.code[here.index]) }
    }

    /// The feedback for the op that is being translated.
    pub(super) fn seen(&self) -> &'a Seen {
        let here = self.here();
        here.profile.and_then(|profile| profile.ops[here.index].as_deref()).unwrap_or(self.nothing_seen)
    }

    /// Where a slot of the current function is in the state.
    pub(super) fn place(&self, slot: Slot) -> usize {
        self.here().base + usize::from(slot)
    }

    pub(super) fn may_assume(&self, subject: Subject) -> bool {
        !(self.request.is_cautious
            || self.request.watches.is_volatile(subject)
            || self.lessons.overwritten.contains(&subject))
    }

    /// Makes the code depend on something staying as it is, unless that is known to change. Says whether it does.
    pub(super) fn assume(&mut self, subject: Subject) -> bool {
        let may = self.may_assume(subject);
        if may {
            self.depend_on(subject);
        }
        may
    }

    pub(super) fn depend_on(&mut self, subject: Subject) {
        if !self.references.assumptions.contains(&subject) {
            self.references.assumptions.push(subject);
            [subject.0, subject.1].into_iter().for_each(|object| self.refer_to(object));
        }
    }

    /// Lets the code store to something without calling its change hook.
    pub(super) fn overwrite(&mut self, subject: Subject) {
        self.lessons.overwritten.insert(subject);
        self.has_learned |= self.references.assumptions.contains(&subject);
    }

    pub(super) fn refer_to(&mut self, object: Value) {
        if object.is_object() && !self.references.objects.contains(&object) {
            self.references.objects.push(object);
        }
    }

    pub(super) fn refer_to_proto(&mut self, proto: Gc<Proto>) {
        if !self.references.protos.contains(&proto) {
            self.references.protos.push(proto);
        }
    }

    /// Takes back the inlining of a call.
    pub(super) fn regret(&mut self, path: Path) {
        self.lessons.not_inlined.insert(path);
        self.has_learned = true;
    }
}
