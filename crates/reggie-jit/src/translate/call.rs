//! Calls and returns: inlined, straight to compiled code, or through a helper.

use std::hash::BuildHasher;
use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use lasm_reggie::internals::{Closure, Frame, Gc, Machine, Native, OPEN, Op, Proto, Slot, Value};

use super::flow::{Edge, Successors};
use super::state::{Fact, Open, Path, Val};
use super::translator::{Activation, Translator};
use super::typed::TypedCall;
use crate::feedback::Kinds;
use crate::helpers;
use crate::ir::{Address, Reg};
use crate::unit::InlinedFrame;

/// The most ops of a function that is inlined, and of a unit that inlines more.
const MAX_INLINED_OPS: usize = 40;
const MAX_OPS_TO_INLINE_INTO: usize = 250;
const MAX_INLINING_DEPTH: usize = 4;
/// The most open values that are kept in registers.
const MAX_KNOWN_VALUES: usize = 8;

/// What a call is known to reach.
enum Callee {
    Lua(Gc<Proto>),
    Native(Gc<Native>),
    Unknown,
}

impl Translator<'_> {
    /// Says whether the code goes on, as it does unless an inlined function was never seen to return.
    pub(super) fn call(&mut self, function: Slot, arguments: u16, results: u16) -> bool {
        let (place, count) = (self.place(function), self.value_count(function + 1, arguments));
        match (self.guard_callee(place), count) {
            (Callee::Native(native), Some(count)) if self.builtin(native, function, count, results) => return true,
            (Callee::Lua(proto), Some(count)) if self.may_inline(proto) => {
                return self.inline(proto, place, count, results, false);
            }
            (Callee::Lua(proto), Some(count)) if !proto.vararg => self.call_known(proto, place, count, results),
            (Callee::Unknown, Some(count)) if self.expected_callee(function) == Kinds::CLOSURE => {
                self.call_closure(place, count, results)
            }
            _ => self.call_anything(place, count, results),
        }
        self.take_results(place, results);
        true
    }

    fn expected_callee(&self, function: Slot) -> Kinds {
        if let Op::IteratorCall { state, .. } = *self.op() { self.expected(state) } else { self.expected(function) }
    }

    /// How many values an op takes from `first` on, if that is known.
    fn value_count(&self, first: Slot, count: u16) -> Option<usize> {
        match self.state.open {
            _ if count != OPEN => Some(count.into()),
            Open::Known(_, end) => Some(end - self.place(first)),
            _ => None,
        }
    }

    fn guard_callee(&mut self, place: usize) -> Callee {
        let (seen, mut value) = (self.seen(), self.get_at(place));
        let known_proto = self.fact(value, |fact| if let Fact::Proto(proto) = fact { Some(proto) } else { None });
        let may_guess = value.constant.is_none() && known_proto.is_none() && !self.request.is_cautious;
        if let Some(usual) = seen.target.always().filter(|&usual| may_guess && value.kinds.meets(Kinds::of(usual))) {
            value = self.guard_same(value, usual);
        }
        if let Some(constant) = value.constant {
            let lua = constant.get::<Closure>().map(|closure| Callee::Lua(closure.proto));
            return lua.or(constant.get().map(Callee::Native)).unwrap_or(Callee::Unknown);
        }
        let Some(proto) = known_proto.or(seen.proto.always().filter(|_| may_guess)) else { return Callee::Unknown };
        self.refer_to_proto(proto);
        if known_proto.is_none() {
            let closure = self.guard_object(value, Kinds::CLOSURE);
            let address = self.member(closure, offset_of!(Closure, proto));
            let actual = self.ir.load(address);
            let is_same = self.ir.compare(IntCC::Equal, actual, proto.as_ptr() as i64);
            self.guard(is_same);
            self.learn(closure, Fact::Proto(proto));
        }
        Callee::Lua(proto)
    }

    /// Names the call that the current op makes.
    fn callee_path(&self) -> Path {
        rustc_hash::FxBuildHasher.hash_one((self.here().path, self.here().index + 1))
    }

    pub(super) fn may_inline(&self, proto: Gc<Proto>) -> bool {
        let Some(profile) = self.request.profiles.get(proto).filter(|profile| profile.count(0) > 0) else {
            return false;
        };
        let is_awkward = |op: &Op| op.heat().is_some() || matches!(op, Op::Primitive { .. } | Op::VarargTable { .. });
        let copies = self.activations.iter().filter(|it| it.proto == proto).count();
        !self.request.is_cautious
            && proto.code.len() <= 4 * MAX_INLINED_OPS
            && profile.size() <= MAX_INLINED_OPS >> copies
            && copies < 2
            && self.ops < MAX_OPS_TO_INLINE_INTO
            && self.activations.len() <= MAX_INLINING_DEPTH
            && !proto.code.iter().any(is_awkward)
            && !self.lessons.not_inlined.contains(&self.callee_path())
            && proto.liveness().is_some()
    }

    /// Translates the function at `place` in the place of a call. Says whether it returns.
    pub(super) fn inline(
        &mut self,
        proto: Gc<Proto>,
        place: usize,
        count: usize,
        results: u16,
        is_atomic: bool,
    ) -> bool {
        self.spend_step();
        let (path, parameters) = (self.callee_path(), usize::from(proto.parameters));
        let nil = self.constant(Value::NIL);
        (count..parameters).for_each(|index| self.put_at(place + 1 + index, nil));
        let shift = if proto.vararg { count.max(parameters) + 1 } else { 0 };
        if proto.vararg {
            (place..=place + parameters).for_each(|from| self.put_at(from + shift, self.get_at(from)));
        }
        let (base, profile) = (place + 1 + shift, self.request.profiles.get(proto));
        let atomic = self.here().atomic.or(is_atomic.then_some(path));
        self.refer_to_proto(proto);
        self.state.open = Open::None;
        self.slots_needed = self.slots_needed.max(base - 1 + usize::from(proto.frame_size));
        self.inlined += 1;

        self.activations.push(Activation { proto, profile, base, shift, results, path, atomic, index: 0 });
        let mut returns = self.walk(0..proto.code.len());
        self.activations.pop();
        if returns.windows(2).any(|pair| pair[0].state.open != pair[1].state.open) {
            self.regret(path);
            returns.truncate(1);
        }
        if returns.is_empty() {
            return false;
        }
        self.merge(returns);
        // A checkpoint inside an atomic call is of no use, and the next op can have a better one.
        self.state.checkpoint.take_if(|checkpoint| checkpoint.is_inside(path));
        true
    }

    /// Calls a function whose code, or stand-in for it, is in its `entry`.
    fn call_known(&mut self, proto: Gc<Proto>, place: usize, count: usize, results: u16) {
        let nil = self.constant(Value::NIL);
        (count..proto.parameters.into()).for_each(|index| self.put_at(place + 1 + index, nil));
        self.slots_needed = self.slots_needed.max(place + usize::from(proto.frame_size));
        let (typed, proto) = (self.prepare_typed_call(proto, place, count), self.ir.pointer(proto.as_ptr()));
        self.call_entry(proto, typed.as_ref(), place, results);
    }

    /// Calls any closure: directly if it is of the plainest kind, and otherwise through a helper.
    fn call_closure(&mut self, place: usize, count: usize, results: u16) {
        let closure = self.guard_object(self.get_at(place), Kinds::CLOSURE);
        let address = self.member(closure, offset_of!(Closure, proto));
        let proto = self.ir.load(address);
        let needed = self.ir.load_u8(Address::new(proto, offset_of!(Proto, direct_arguments)));
        // The frame of a function that can be called directly is of a bounded size.
        self.slots_needed = self.slots_needed.max(place + usize::from(Proto::MAX_DIRECT_FRAME));
        let is_plain =
            self.ir.compare(IntCC::UnsignedLessThanOrEqual, needed, count.min(usize::from(u8::MAX) - 1) as i64);
        if self.request.machine.step_limited {
            return self.call_anything(place, Some(count), results);
        }
        self.flush(|_| true);
        let other = self.split_rare(is_plain);
        self.call_entry(proto, None, place, results);
        let direct = self.suspend();
        self.resume(other);
        self.call_anything(place, Some(count), results);
        let other = self.suspend();
        self.merge(vec![direct, other]);
    }

    fn call_entry(&mut self, proto: Reg, typed: Option<&TypedCall>, place: usize, results: u16) {
        self.here().atomic.into_iter().for_each(|path| self.regret(path));
        self.spend_step();
        self.keep_in_registers(typed, place);
        self.flush(|_| true);
        let (site, current) = (self.site(true), self.ir.in_machine(offset_of!(Machine, stack.frame)));
        let own = self.ir.load(current);
        self.ir.store_bits(Address::new(own, offset_of!(Frame, pc)), site.pc as u64);
        let callee = InlinedFrame { base: place, pc: std::ptr::null(), results, shift: 0 };
        let (mut frame, mut base) = (Address(own, 0), own);
        for pushed in site.inlined.iter().chain([&callee]) {
            frame = frame.plus(size_of::<Frame>());
            base = self.ir.address(self.slot_address(pushed.base + 1));
            self.ir.store(frame.plus(offset_of!(Frame, base)), base);
            // The callee sets its own, before anything can look.
            if !pushed.pc.is_null() {
                self.ir.store_bits(frame.plus(offset_of!(Frame, pc)), pushed.pc as u64);
            }
            let shift = u64::from(pushed.shift) << (8 * (offset_of!(Frame, shift) - offset_of!(Frame, results)));
            self.ir.store_bits(frame.plus(offset_of!(Frame, results)), u64::from(pushed.results) | shift);
            self.ir.store_bits(frame.plus(offset_of!(Frame, tail_calls)), 0);
        }
        let frame = self.ir.address(frame);
        self.ir.store(current, frame);
        (self.frames_needed, self.makes_calls) = (self.frames_needed.max(site.inlined.len() + 1), true);

        let returned = self.run_entry(proto, typed, base);
        self.clobber();
        self.state.open = Open::None;
        let finished = self.split_on_shortfall(returned, place, results);
        self.merge(finished);
        self.ir.store(current, own);
    }

    /// Passes a stop on, and makes up for results that the callee did not return. Returns the paths that go on.
    fn split_on_shortfall(&mut self, returned: Reg, place: usize, results: u16) -> Vec<Edge> {
        if results == 0 || results == OPEN {
            self.pass_on(returned);
            if results == OPEN {
                let Address(top, _) = self.ir.element(self.ir.base, returned, 3);
                let top = self.ir.add(top, self.slot_address(place).1.into());
                self.ir.store(self.ir.in_machine(offset_of!(Machine, stack.top)), top);
            }
            return vec![self.suspend()];
        }
        let is_enough = self.ir.compare(IntCC::SignedGreaterThanOrEqual, returned, results.into());
        let short = self.split_rare(is_enough);
        let enough = self.suspend();
        self.resume(short);
        self.pass_on(returned);
        for index in 0..usize::from(results) {
            let address = self.slot_address(place + index);
            let is_given = self.ir.compare(IntCC::SignedGreaterThan, returned, index as i64);
            let (given, nil) = (self.ir.load(address), self.ir.bits(Value::NIL.bits()));
            let value = self.ir.ins().select(is_given, given, nil);
            self.ir.store(address, value);
        }
        vec![enough, self.suspend()]
    }

    fn call_anything(&mut self, place: usize, count: Option<usize>, results: u16) {
        let function = self.ir.address(self.slot_address(place));
        let [count, results] = [count.unwrap_or(OPEN.into()), results.into()].map(|count| self.ir.int(count as i64));
        let helper =
            if self.get_at(place).kinds == Kinds::NATIVE { helpers::call_native as _ } else { helpers::call as _ };
        let outcome = self.call_out(helper, &[function, count, results]);
        self.pass_on(outcome);
        self.state.open = Open::None;
    }

    /// Notes that a call has left its results in memory, from `place` on.
    fn take_results(&mut self, place: usize, results: u16) {
        self.state.slots.truncate(place);
        if results == OPEN { self.count_open(place) } else { self.set_in_memory(place..place + usize::from(results)) }
    }

    /// Guards that the current op has left as many open values in memory as it always has, so as to know them.
    fn count_open(&mut self, place: usize) {
        self.state.open = Open::Counted;
        let Some(count) = self.usual_count() else { return };
        let index = self.here().index;
        self.go_to(index + 1);
        self.begin_op();
        self.go_to(index);
        let top = self.ir.load(self.ir.in_machine(offset_of!(Machine, stack.top)));
        let usual = self.ir.address(self.slot_address(place + count));
        let is_usual = self.ir.ins().icmp(IntCC::Equal, top, usual);
        self.guard(is_usual);
        self.set_in_memory(place..place + count);
        self.state.open = Open::Known(place, place + count);
    }

    fn usual_count(&self) -> Option<usize> {
        self.seen().values.always().filter(|&count| count <= MAX_KNOWN_VALUES && !self.request.is_cautious)
    }

    /// Puts values from `place` on, as many as `wanted`.
    pub(super) fn deliver(&mut self, place: usize, values: &[Val], wanted: u16) {
        let values: Vec<_> = values.iter().map(|&value| self.fetch(self.latest(value))).collect();
        let count = if wanted == OPEN { values.len() } else { wanted.into() };
        let nil = self.constant(Value::NIL);
        (0..count).for_each(|index| self.put_at(place + index, values.get(index).copied().unwrap_or(nil)));
        self.state.open = if wanted == OPEN { Open::Known(place, place + count) } else { Open::None };
    }

    /// Says whether the code goes on, at the `Return` that follows.
    pub(super) fn tail_call(&mut self, function: Slot, arguments: u16) -> bool {
        let (here, place, count) = (self.here(), self.place(function), self.value_count(function + 1, arguments));
        let is_inlined = self.activations.len() > 1;
        match (self.guard_callee(place), count) {
            (Callee::Native(native), Some(count)) if self.builtin(native, function, count, OPEN) => return true,
            // A native function leaves its caller's frame in place.
            (Callee::Native(_), _) if is_inlined => {
                self.call_anything(place, count, OPEN);
                self.take_results(place, OPEN);
                return true;
            }
            (Callee::Lua(proto), Some(count)) if proto != here.proto && self.may_inline(proto) => {
                return self.inline(proto, place, count, OPEN, true);
            }
            _ if is_inlined => self.regret(here.path),
            (Callee::Lua(proto), Some(count)) if !proto.vararg && !here.proto.vararg => {
                self.replace_frame(proto, place, count);
                return false;
            }
            _ => {}
        }
        let (function, count) =
            (self.ir.address(self.slot_address(place)), self.ir.int(count.unwrap_or(OPEN.into()) as i64));
        let outcome = self.call_out(helpers::tail_call as _, &[function, count]);
        self.ir.ins().return_(&[outcome]);
        false
    }

    /// Reuses the unit's frame for a tail call. The host's stack does grow, until a prologue notices and unwinds it.
    fn replace_frame(&mut self, proto: Gc<Proto>, place: usize, count: usize) {
        let typed = self.prepare_typed_call(proto, place, count);
        self.spend_step();
        let values: Vec<_> = (place..=place + count).map(|place| self.get_at(place)).collect();
        self.deliver(0, &values, 1 + u16::from(proto.parameters));
        self.keep_in_registers(typed.as_ref(), 0);
        self.flush(|place| place <= proto.parameters.into());
        (self.slots_needed, self.makes_calls) = (self.slots_needed.max(proto.frame_size.into()), true);
        let frame = self.ir.load(self.ir.in_machine(offset_of!(Machine, stack.frame)));
        let address = Address::new(frame, offset_of!(Frame, tail_calls));
        let before = self.ir.load(address);
        let after = self.ir.add(before, 1);
        self.ir.store(address, after);
        let proto = self.ir.pointer(proto.as_ptr());
        let outcome = self.run_entry(proto, typed.as_ref(), self.ir.base);
        self.ir.ins().return_(&[outcome]);
    }

    fn run_entry(&mut self, proto: Reg, typed: Option<&TypedCall>, base: Reg) -> Reg {
        if let Some(call) = typed {
            return self.make_typed_call(call, base);
        }
        let (entry, stand_in) =
            (self.ir.load(Address::new(proto, offset_of!(Proto, entry))), self.ir.pointer(helpers::start as *const ()));
        let code = self.ir.ins().select(entry, entry, stand_in);
        self.ir.call(code, &[self.ir.machine, base])
    }

    pub(super) fn return_values(&mut self, first: Slot, count: u16, successors: &mut Successors) {
        let (here, place) = (self.here(), self.place(first));
        let Some(count) = self.value_count(first, count) else {
            if self.activations.len() > 1 {
                self.regret(here.path);
            }
            self.flush(|_| true);
            let first = self.ir.address(self.slot_address(place));
            let outcome = self.ir.helper(helpers::return_open as _, &[first]);
            self.ir.ins().return_(&[outcome]);
            return;
        };
        let values: Vec<_> = (place..place + count).map(|place| self.fetch(self.get_at(place))).collect();
        if self.activations.len() > 1 {
            let origin = here.base - 1 - here.shift;
            self.deliver(origin, &values, here.results);
            self.state.slots.truncate(origin + if here.results == OPEN { count } else { here.results.into() });
            return successors.returns.push(self.suspend());
        }
        let mut origin = self.slot_address(0);
        if here.proto.vararg {
            let shift = self.frame_shift();
            let bytes = self.ir.ins().ishl_imm_u(shift, 3);
            origin.0 = self.ir.ins().isub(origin.0, bytes);
        }
        values
            .into_iter()
            .enumerate()
            .for_each(|(index, value)| self.store_value(origin.plus(index * size_of::<Value>()), value));
        let count = self.ir.int(count as i64);
        self.ir.ins().return_(&[count]);
    }

    fn frame_shift(&mut self) -> Reg {
        let frame = self.ir.load(self.ir.in_machine(offset_of!(Machine, stack.frame)));
        self.ir.load_u32(Address::new(frame, offset_of!(Frame, shift)))
    }

    pub(super) fn varargs(&mut self, dst: Slot, wanted: u16) {
        let here = self.here();
        let fixed = 1 + usize::from(here.proto.parameters);
        let values: Vec<_> = if self.activations.len() > 1 {
            let count = here.shift.saturating_sub(fixed);
            (here.base - 1 - count..here.base - 1).map(|place| self.get_at(place)).collect()
        } else {
            let Some(count) = self.usual_count() else { return self.perform() };
            let shift = self.frame_shift();
            let is_usual = self.ir.compare(IntCC::Equal, shift, (fixed + count) as i64);
            self.guard(is_usual);
            let end = self.slot_address(0);
            let below = |distance: usize| Address(end.0, end.1 - (distance * size_of::<Value>()) as i32);
            (1..=count).rev().map(|distance| self.load_value(below(distance), Kinds::NONE)).collect()
        };
        self.deliver(self.place(dst), &values, wanted);
    }
}
