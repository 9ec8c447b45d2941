//! The functions that compiled code calls.
//!
//! Those that take a [`Site`] may do anything: every live slot has been stored, and they return
//! [`Outcome::INTERPRET`] if compiled code has lost the right to go on. The others are *quiet*: they neither call,
//! collect nor raise errors, and when they cannot do their job they do nothing and say so.
//!
//! All are unsafe for one reason: their arguments must be what the translator passes.

use std::cell::Cell;

use lasm_reggie::internals::{Builtin, Event, Frame, Gc, Machine, OPEN, Op, Outcome, Result, Str, Table, Value};

use crate::observe::may_override_equality;
use crate::unit::Site;

/// What a quiet helper returns in place of a value. No value has these bits.
pub(crate) const REFUSED: u64 = !3;

/// How many ops are observed after a failed guard, to learn what it should have allowed.
const OPS_AFTER_FAILURE: u32 = 400;

/// Makes the frames exact for `site`.
#[inline(always)]
fn materialize(machine: &mut Machine, site: &Site) {
    let base = machine.stack.current().base;
    machine.stack.current_mut().pc = site.pc;
    for frame in &site.inlined {
        machine.stack.frame = machine.stack.frame.wrapping_add(1);
        let base = base.wrapping_add(frame.base);
        let frame =
            Frame { base, pc: frame.pc, results: frame.results, boundary: false, shift: frame.shift, tail_calls: 0 };
        // SAFETY: a unit makes sure of room for its deepest frames when it is entered.
        unsafe { machine.stack.frame.write(frame) };
    }
    if let Some(top) = site.top {
        machine.stack.top = base.wrapping_add(top);
    }
}

/// Runs `work` on exact frames, and takes the inlined ones off again if compiled code may go on.
#[inline(always)]
fn at_site(machine: &mut Machine, site: &Site, work: impl FnOnce(&mut Machine) -> Result<Outcome>) -> Outcome {
    let epoch = machine.epoch();
    materialize(machine, site);
    match work(machine) {
        Err(throw) => Outcome::thrown(throw),
        Ok(outcome) if outcome.0 < 0 => outcome,
        Ok(_) if machine.epoch() != epoch => Outcome::INTERPRET,
        Ok(outcome) => {
            machine.stack.frame = machine.stack.frame.wrapping_sub(site.inlined.len());
            outcome
        }
    }
}

/// The op that the innermost frame has in progress.
#[inline(always)]
fn current_op<'a>(machine: &Machine) -> &'a Op {
    // SAFETY: a site's `pc` follows an op, of a function that its frame keeps alive.
    unsafe { &*machine.stack.current().pc.sub(1) }
}

/// Leaves compiled code. The interpreter goes on at the site.
pub(crate) unsafe extern "C" fn exit(machine: &mut Machine, site: &Site) -> Outcome {
    materialize(machine, site);
    // Compiled code also leaves for a collection, and for more fuel. That is no failure.
    if machine.heap.due && !site.is_open {
        return machine.collect_in_lua().map_or_else(Outcome::thrown, |()| Outcome::INTERPRET);
    }
    if let Some(health) = site.health.as_ref().filter(|_| !machine.heap.due && machine.fuel > 0) {
        let failures = health.failures.get().saturating_add(1);
        health.failures.set(failures);
        if failures <= 8 || failures % 64 == 0 {
            machine.observe(OPS_AFTER_FAILURE);
        }
        if health.is_spent() {
            let frame = machine.stack.current();
            health.last_line.set(frame.closure().map_or(0, |it| it.proto.lines[it.proto.index_of(frame.pc)]));
            if health.spot.jump.is_none() {
                health.spot.proto.entry.set(None);
                health.typed_code.set(0);
            }
        }
    }
    Outcome::INTERPRET
}

/// A unit has been entered without enough room on one of the stacks. The interpreter goes on in its place.
pub(crate) unsafe extern "C" fn make_room(machine: &mut Machine, site: &Site, slots: usize, frames: usize) -> Outcome {
    materialize(machine, site);
    machine.make_room(slots, frames);
    Outcome::INTERPRET
}

/// Runs the general case of an op.
pub(crate) unsafe extern "C" fn perform(machine: &mut Machine, site: &Site) -> Outcome {
    // SAFETY: the op is the one in progress.
    at_site(machine, site, |machine| unsafe { machine.perform(current_op(machine)) }.map(|()| Outcome(0)))
}

/// Runs the general case of a comparing jump, and returns whether it is taken.
pub(crate) unsafe extern "C" fn decide(machine: &mut Machine, site: &Site) -> Outcome {
    at_site(machine, site, |machine| {
        let op = current_op(machine);
        // SAFETY: the op is the one in progress.
        let is_taken = unsafe { machine.decide(op) }?;
        let frame = machine.stack.current_mut();
        frame.pc = frame.pc.wrapping_offset(op.offset().filter(|_| is_taken).unwrap_or(0) as isize);
        Ok(Outcome(is_taken.into()))
    })
}

fn argument_count(machine: &Machine, function: *mut Value, count: usize) -> usize {
    if count == OPEN.into() {
        machine.stack.offset(machine.stack.top) - machine.stack.offset(function) - 1
    } else {
        count
    }
}

/// Runs the Lua function whose frame has just been pushed, and pops that if it returns.
#[inline(always)]
fn run_callee(machine: &mut Machine, epoch: u32) -> Outcome {
    let outcome = finish_in_epoch(machine, epoch);
    if let Ok(count) = usize::try_from(outcome.0) {
        // SAFETY: that is where compiled code leaves its results.
        unsafe { machine.leave(machine.stack.current().origin(), count) };
    }
    outcome
}

/// Calls any value.
pub(crate) unsafe extern "C" fn call(
    machine: &mut Machine,
    site: &Site,
    function: *mut Value,
    count: usize,
    results: usize,
) -> Outcome {
    let epoch = machine.epoch();
    at_site(machine, site, |machine| {
        // SAFETY: the function and its arguments have been stored, in the innermost frame.
        let callee =
            unsafe { machine.call_other(function, argument_count(machine, function, count), results as u16, false) }?;
        Ok(callee.map_or(Outcome(0), |_| run_callee(machine, epoch)))
    })
}

pub(crate) unsafe extern "C" fn call_native(
    machine: &mut Machine,
    site: &Site,
    function: *mut Value,
    count: usize,
    results: usize,
) -> Outcome {
    at_site(machine, site, |machine| {
        // SAFETY: as for `call`, and the function is known to be native.
        unsafe {
            let native = (*function).get().unwrap_unchecked();
            machine.call_builtin_or_native(
                native,
                function,
                argument_count(machine, function, count),
                results as u16,
            )?;
        }
        Ok(Outcome(0))
    })
}

/// Stands in for the entry of a function that has no code yet.
pub(crate) unsafe extern "C" fn start(machine: &mut Machine, _: *mut Value) -> Outcome {
    let (epoch, frame) = (machine.epoch(), machine.stack.current_mut());
    frame.pc = frame.closure().map_or(frame.pc, |closure| closure.proto.code.as_ptr());
    finish_in_epoch(machine, epoch)
}

/// Runs the innermost frame from its start, on behalf of a caller that has been running since `epoch`.
#[inline]
fn finish_in_epoch(machine: &mut Machine, epoch: u32) -> Outcome {
    // Pushing the frame may have moved the stack, and compiling may discard other code. Then the caller must stop.
    let entry = machine.entry_for_call();
    match entry.filter(|_| machine.epoch() == epoch) {
        // SAFETY: the code is for this frame.
        Some(entry) => unsafe { machine.run_compiled(entry) },
        None => Outcome::INTERPRET,
    }
}

/// Calls any value in place of the unit's own frame. The outcome is the unit's.
pub(crate) unsafe extern "C" fn tail_call(
    machine: &mut Machine,
    site: &Site,
    function: *mut Value,
    count: usize,
) -> Outcome {
    let (epoch, first) = (machine.epoch(), machine.stack.offset(function));
    materialize(machine, site);
    // SAFETY: the function and its arguments have been stored, and a native one leaves its results in their place.
    unsafe {
        match machine.call_other(function, argument_count(machine, function, count), OPEN, true) {
            Err(throw) => Outcome::thrown(throw),
            Ok(Some(_)) => finish_in_epoch(machine, epoch),
            Ok(None) if machine.epoch() != epoch => Outcome::INTERPRET,
            Ok(None) => return_open(machine, machine.stack.at(first)),
        }
    }
}

/// Returns the values from `first` to the top.
pub(crate) unsafe extern "C" fn return_open(machine: &mut Machine, first: *mut Value) -> Outcome {
    // SAFETY: the values are on the stack, above the frame's origin.
    unsafe {
        let count = machine.stack.top.offset_from(first);
        first.copy_to(machine.stack.current().origin(), count as usize);
        Outcome(count)
    }
}

/// Opens a new run of cells, unless a collection is due.
pub(crate) unsafe extern "C" fn refill(machine: &mut Machine, class: usize) -> usize {
    let may = !machine.heap.due;
    if may {
        machine.heap.refill(class);
    }
    may.into()
}

/// Runs something that allocates, unless a collection is due.
#[inline(always)]
fn allocating(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Option<Value>) -> u64 {
    if machine.heap.due { REFUSED } else { work(machine).map_or(REFUSED, Value::bits) }
}

pub(crate) unsafe extern "C" fn new_table(machine: &mut Machine, items: usize, template: Option<Gc<Table>>) -> u64 {
    allocating(machine, |machine| machine.new_table(items as u32, template).ok().map(Value::from))
}

/// `object[key]`, if that takes nothing but tables.
pub(crate) unsafe extern "C" fn get(machine: &mut Machine, object: Value, key: Value) -> u64 {
    machine.find(object, key).map_or(REFUSED, Value::bits)
}

pub(crate) unsafe extern "C" fn get_field(machine: &mut Machine, object: Value, key: Gc<Str>) -> u64 {
    machine.find_field(object, key, &Cell::new(0)).map_or(REFUSED, Value::bits)
}

pub(crate) unsafe extern "C" fn raw_get(_: &mut Machine, table: Gc<Table>, key: Value) -> u64 {
    table.get(key).bits()
}

/// `table[key] = value`, if no metamethod or change hook has a say.
pub(crate) unsafe extern "C" fn set(machine: &mut Machine, table: Gc<Table>, key: Value, value: Value) -> u64 {
    let has_handler = table.metatable.get().is_some_and(|it| !it.field(machine.event(Event::NewIndex)).is_nil());
    // SAFETY: the arguments are the same.
    if has_handler && table.get(key).is_nil() { REFUSED } else { unsafe { raw_set(machine, table, key, value) } }
}

pub(crate) unsafe extern "C" fn raw_set(machine: &mut Machine, table: Gc<Table>, key: Value, value: Value) -> u64 {
    if key.is_nil() || !key.raw_equals(key) || table.is_watched() && key.is::<Str>() && !table.get(key).is_number() {
        return REFUSED;
    }
    allocating(machine, |machine| table.set(&mut machine.heap, key, value).ok().map(|()| value))
}

pub(crate) unsafe extern "C" fn length(_: &mut Machine, table: Gc<Table>) -> usize {
    table.length()
}

/// Joins strings and numbers.
pub(crate) unsafe extern "C" fn join(machine: &mut Machine, parts: *const Value, count: usize) -> u64 {
    // SAFETY: there are that many.
    let parts = unsafe { std::slice::from_raw_parts(parts, count) };
    let is_text = parts.iter().all(|part| part.is::<Str>() || part.is_number());
    allocating(machine, |machine| if is_text { machine.join_quietly(parts)?.ok() } else { None })
}

pub(crate) unsafe extern "C" fn shortcut(
    machine: &mut Machine,
    builtin: Builtin,
    arguments: *const Value,
    count: usize,
) -> u64 {
    // SAFETY: there are that many.
    let arguments = unsafe { std::slice::from_raw_parts(arguments, count) };
    allocating(machine, |machine| machine.shortcut(builtin, arguments))
}

pub(crate) unsafe extern "C" fn overrides_equality(machine: &mut Machine, value: Value) -> usize {
    may_override_equality(machine, value).into()
}

/// Less than, equal to or greater than zero, as the first string is to the second.
pub(crate) unsafe extern "C" fn compare_strings(_: &mut Machine, a: Gc<Str>, b: Gc<Str>) -> isize {
    a.bytes().cmp(b.bytes()) as isize
}

pub(crate) extern "C" fn power(base: f64, exponent: f64) -> f64 {
    lasm_reggie::internals::Arithmetic::Power.apply(base, exponent)
}

/// The function that computes a builtin of one number.
pub(crate) fn math_function(builtin: Builtin) -> Option<extern "C" fn(f64) -> f64> {
    macro_rules! wrap {
        ($method:ident) => {{
            extern "C" fn function(x: f64) -> f64 {
                x.$method()
            }
            Some(function)
        }};
    }
    match builtin {
        Builtin::Sin => wrap!(sin),
        Builtin::Cos => wrap!(cos),
        Builtin::Exp => wrap!(exp),
        Builtin::Log => wrap!(ln),
        _ => None,
    }
}
