//! When to observe, compile and discard.
//!
//! Compiling an op costs about as much as interpreting it ten thousand times, so a spot must have run about that often
//! first. On the way it is observed in a few short spells. Each discard doubles what it takes to try again.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Instant;

use lasm_reggie::internals::{Accelerator, Closure, Entry, Gc, Machine, Op, Proto, Value};
use rustc_hash::FxHashMap;

use crate::backend::Backend;
use crate::limits::MAX_OPS;
use crate::observe::Profiles;
use crate::options::Options;
use crate::report::{Action, Event};
use crate::translate::{Request, translate};
use crate::unit::{Health, Signature, Spot, Subject, Unit};
use crate::watch::{Watches, describe};

/// How many spells of observation come before a spot is compiled, and how many ops each lasts.
const SPELLS: u32 = 3;
const OPS_PER_SPELL: u32 = 2500;
/// Once this many ops have been compiled, further spots must run [`LUKEWARM_FACTOR`] times as often first. A large
/// program has many functions that get warm and never hot, and compiling them all would cost more than it gains.
const OPS_COMPILED_FREELY: usize = 200;
const LUKEWARM_FACTOR: i32 = 6;
/// After this many attempts, ops that were never seen are compiled too.
const THOROUGH_FROM: u32 = 3;
/// After this many, nothing is taken to be constant and nothing is inlined.
const CAUTIOUS_FROM: u32 = 6;

pub(crate) struct Jit {
    options: Options,
    /// Made when first needed, so that short scripts do not pay for it.
    backend: RefCell<Option<Result<Backend, String>>>,
    profiles: RefCell<Profiles>,
    watches: RefCell<Watches>,
    spots: RefCell<FxHashMap<Spot, Progress>>,
    /// Discarded units that may still have frames on the host's stack.
    retired: RefCell<Vec<Unit>>,
    ops_compiled: Cell<usize>,
}

#[derive(Default)]
struct Progress {
    spells: u32,
    attempts: u32,
    /// Whether it has once stood back for the loop or the function around it.
    has_deferred: bool,
    has_waited: bool,
    is_refused: bool,
    unit: Option<Unit>,
}

impl Jit {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            options,
            backend: RefCell::default(),
            profiles: RefCell::default(),
            watches: RefCell::default(),
            spots: RefCell::default(),
            retired: RefCell::default(),
            ops_compiled: Cell::new(0),
        }
    }

    fn report(&self, action: Action, spot: Spot, detail: impl FnOnce() -> String) {
        if let Some(report) = &self.options.report {
            report(&Event { action, place: spot.to_string(), detail: detail() });
        }
    }

    /// A share of the threshold, doubled for each attempt so far.
    fn patience(&self, share: u32, attempts: u32) -> i32 {
        let base = u64::from(self.options.threshold / share) + 1;
        ((base << attempts.min(31)) - 1).try_into().unwrap_or(i32::MAX)
    }

    /// Takes the next step for a spot whose heat has run out and that has no sound code.
    #[cold]
    fn advance(&self, machine: &mut Machine, spot: Spot) -> Option<Entry> {
        if !machine.is_running_compiled_code() {
            self.retired.borrow_mut().clear();
        }
        let spent = self.spots.borrow().get(&spot).and_then(|it| Some(Rc::clone(&it.unit.as_ref()?.health)));
        if let Some(health) = spent {
            let reason = || {
                format!("its guards failed {} times, last near line {}", health.failures.get(), health.last_line.get())
            };
            self.discard(machine, spot, reason);
        }
        let mut spots = self.spots.borrow_mut();
        let progress = spots.entry(spot).or_default();
        let interval = self.patience(SPELLS + 1, 0);
        if progress.is_refused {
            spot.heat().set(i32::MAX);
            return None;
        }
        if self.options.threshold > 0 && progress.spells < SPELLS {
            progress.spells += 1;
            spot.heat().set(interval);
            machine.observe(OPS_PER_SPELL.min(self.options.threshold.saturating_mul(16)));
            return None;
        }
        if !std::mem::replace(&mut progress.has_waited, true) && self.ops_compiled.get() > OPS_COMPILED_FREELY {
            spot.heat().set(self.patience(1, 0).saturating_mul(LUKEWARM_FACTOR - 1));
            if self.options.threshold > 0 {
                return None;
            }
        }
        let attempts = progress.attempts;
        if !std::mem::replace(&mut progress.has_deferred, true)
            && let Some(outer) = self.busy_surroundings(spot)
            && let Progress { unit: None, is_refused: false, spells, has_waited, .. } = spots.entry(outer).or_default()
        {
            (*spells, *has_waited) = (SPELLS, true);
            outer.heat().set(0);
            spot.heat().set(self.patience(1, 0));
            return None;
        }
        drop(spots);
        self.compile(machine, spot, attempts)
    }

    /// The function, or else the outermost loop, around a loop that was seen to come round several times. Code for that
    /// covers the loop too, which saves compiling it twice.
    fn busy_surroundings(&self, inner: Spot) -> Option<Spot> {
        const SEVERAL: u32 = 4;
        let (profiles, Spot { proto, jump }) = (self.profiles.borrow(), inner);
        let (profile, jump) = (profiles.get(proto)?, jump?);
        if profile.count(0) >= SEVERAL && !profile.loop_heads[0] {
            return Some(Spot { proto, jump: None });
        }
        // A loop that ends further away is too large to compile.
        let loops =
            (jump + 1..proto.code.len().min(jump + MAX_OPS)).rev().filter(|&index| proto.code[index].heat().is_some());
        let mut busy =
            loops.filter(|&index| profile.count(index) >= SEVERAL).map(|index| Spot { proto, jump: Some(index) });
        busy.find(|outer| outer.region().contains(&jump))
    }

    fn compile(&self, machine: &mut Machine, spot: Spot, attempts: u32) -> Option<Entry> {
        let started = Instant::now();
        let built = self.build(machine, spot, attempts);
        let mut spots = self.spots.borrow_mut();
        let progress = spots.entry(spot).or_default();
        progress.attempts += 1;
        let (unit, inlined) = built
            .map_err(|reason| {
                progress.is_refused = true;
                spot.heat().set(i32::MAX);
                self.report(Action::Refused, spot, || reason);
            })
            .ok()?;
        self.report(Action::Compiled, spot, || {
            let (bytes, assumed, time) = (unit.code.bytes, unit.references.assumptions.len(), started.elapsed());
            format!("{bytes} bytes, {inlined} calls inlined, {assumed} values assumed constant, {time:.1?}")
        });
        unit.references.assumptions.iter().for_each(|&subject| self.watches.borrow_mut().add(subject, spot));
        let entry = progress.unit.insert(unit).code.entry;
        if spot.jump.is_none() {
            spot.proto.entry.set(Some(entry));
        }
        spot.heat().set(0);
        Some(entry)
    }

    fn build(&self, machine: &mut Machine, spot: Spot, attempts: u32) -> Result<(Unit, usize), String> {
        let mut backend = self.backend.borrow_mut();
        let backend = backend
            .get_or_insert_with(|| Backend::new().map_err(|error| error.to_string()))
            .as_mut()
            .map_err(|reason| reason.clone())?;

        let (profiles, is_cautious) = (self.profiles.borrow(), attempts >= CAUTIOUS_FROM);
        let mut signature = profiles
            .get(spot.proto)
            .filter(|_| !is_cautious)
            .map(|it| Signature::of(&spot.proto, it))
            .unwrap_or_default();
        if spot.jump.is_some() {
            signature.parameters.clear();
        }
        let health_of =
            |proto| Some(Rc::clone(&self.spots.borrow().get(&Spot { proto, jump: None })?.unit.as_ref()?.health));
        let health = Rc::new(Health {
            spot,
            signature,
            typed_code: Cell::new(0),
            failures: Cell::new(0),
            tolerance: Cell::new(0),
            last_line: Cell::new(0),
        });
        let is_refused = |proto| self.spots.borrow().get(&Spot { proto, jump: None }).is_some_and(|it| it.is_refused);
        let translation = translate(&Request {
            machine,
            spot,
            health: &health,
            profiles: &profiles,
            health_of: &health_of,
            watches: &self.watches.borrow(),
            is_refused: &is_refused,
            target: backend.target(),
            is_thorough: attempts >= THOROUGH_FROM || self.options.threshold == 0,
            is_cautious,
            is_forced: self.options.threshold == 0,
        })?;
        let code = backend.compile(translation.functions, &spot.to_string()).map_err(|error| error.to_string())?;
        health.typed_code.set(code.body);
        self.ops_compiled.set(self.ops_compiled.get() + translation.ops);
        // The larger the unit, the more failures it takes to pay for compiling it again.
        let tolerance = self.patience(16, attempts).unsigned_abs().saturating_mul(1 + translation.ops as u32 / 24);
        health.tolerance.set(tolerance.saturating_add(1));
        // The new code stores to these without calling a hook, so no code may assume them from now on.
        for (object, key) in translation.overwritten {
            self.watches.borrow_mut().expect_changes(object, key);
            self.fire(machine, (object, key));
        }
        Ok((Unit { code, health, references: translation.references }, translation.inlined))
    }

    fn discard(&self, machine: &Machine, spot: Spot, reason: impl FnOnce() -> String) {
        let mut spots = self.spots.borrow_mut();
        let Some((unit, attempts)) = spots.get_mut(&spot).and_then(|it| Some((it.unit.take()?, it.attempts))) else {
            return;
        };
        if spot.jump.is_none() {
            spot.proto.entry.set(None);
        }
        spot.heat().set(self.patience(8, attempts));
        unit.health.typed_code.set(0);
        machine.abandon_compiled_frames();
        self.retired.borrow_mut().push(unit);
        self.report(Action::Discarded, spot, reason);
    }

    fn fire(&self, machine: &Machine, subject: Subject) {
        let dependents = self.watches.borrow_mut().fire(subject);
        for spot in dependents {
            let depends = |progress: &Progress| {
                progress.unit.as_ref().is_some_and(|it| it.references.assumptions.contains(&subject))
            };
            if self.spots.borrow().get(&spot).is_some_and(depends) {
                self.discard(machine, spot, || describe(subject));
            }
        }
    }

    fn discard_where(&self, machine: &Machine, reason: &str, is_doomed: impl Fn(&Unit) -> bool) {
        let spots = self.spots.borrow();
        let doomed: Vec<_> =
            spots.iter().filter(|(_, it)| it.unit.as_ref().is_some_and(&is_doomed)).map(|(&spot, _)| spot).collect();
        drop(spots);
        doomed.into_iter().for_each(|spot| self.discard(machine, spot, || reason.into()));
    }
}

// SAFETY: the translator keeps the runtime's invariants; and code is discarded before anything that it refers to dies
// or anything that it assumes changes, but is unmapped only when no frame runs it.
unsafe impl Accelerator for Jit {
    fn initial_heat(&self) -> i32 {
        self.patience(SPELLS + 1, 0)
    }

    fn hot(&self, machine: &mut Machine, closure: Gc<Closure>, op: Option<&Op>) -> Option<Entry> {
        let spot = Spot { proto: closure.proto, jump: op.map(|op| closure.proto.index_of(op)) };
        let sound =
            |progress: &Progress| Some(progress.unit.as_ref().filter(|unit| !unit.health.is_spent())?.code.entry);
        let entry = self.spots.borrow().get(&spot).and_then(sound);
        entry.or_else(|| self.advance(machine, spot))
    }

    fn observe(&self, machine: &mut Machine, closure: Gc<Closure>, index: usize) {
        self.profiles.borrow_mut().observe(machine, &mut self.watches.borrow_mut(), closure, index);
    }

    fn changed(&self, machine: &Machine, object: Value, key: Value) {
        self.fire(machine, (object, key));
    }

    fn discard_all(&self, machine: &Machine, reason: &'static str) {
        self.discard_where(machine, reason, |_| true);
    }

    fn sweep(&self, machine: &Machine, is_alive: &dyn Fn(Value) -> bool, is_proto_alive: &dyn Fn(Gc<Proto>) -> bool) {
        self.discard_where(machine, "something that it refers to was collected", |unit| {
            !(unit.references.objects.iter().copied().all(is_alive)
                && unit.references.protos.iter().copied().all(is_proto_alive))
        });
        self.spots.borrow_mut().retain(|spot, _| is_proto_alive(spot.proto));
        self.watches.borrow_mut().sweep(is_alive, |spot| is_proto_alive(spot.proto));
        self.profiles.borrow_mut().sweep(is_alive, is_proto_alive);
    }
}
