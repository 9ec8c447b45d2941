//! The interpreter: the usual case of each op. `perform` has the rest.

use std::cell::Cell;
use std::hint::cold_path;

use super::accelerator::cool;
use super::quick::{hinted, lookup};
use super::stack::copy_down;
use super::{Arithmetic, Closure, Event, Machine, Native, OPEN, Op, Outcome, Result, Str, Table, Upvalue, Value};

/// Why the loop over ops stopped.
enum Stop {
    /// A frame that Rust pushed has returned.
    Finished,
    /// Tracing has been switched on or off.
    Switch,
}

impl Machine {
    /// Runs the innermost frame, and its callers in turn, until a frame that Rust pushed returns.
    ///
    /// # Safety
    /// The innermost frame is a Lua function's. It is `fresh` if it has just been pushed.
    #[inline]
    pub(super) unsafe fn interpret(&mut self, fresh: bool) -> Result<()> {
        if fresh {
            if self.hooked {
                self.call_hook()?;
            }
            if cool(&self.running().proto.heat) {
                let outcome = self.accelerate(None);
                if self.conclude(outcome)? {
                    return Ok(());
                }
            }
        }
        // SAFETY: the innermost frame is a Lua function's whenever the loop stops for a switch.
        while let Stop::Switch = unsafe { if self.traced { self.run::<true>() } else { self.run::<false>() } }? {}
        Ok(())
    }

    /// Takes over from compiled code, and says whether a frame that Rust pushed has returned.
    #[inline(always)]
    fn conclude(&mut self, outcome: Outcome) -> Result<bool> {
        let Ok(count) = usize::try_from(outcome.0) else { return outcome.throw().map_or(Ok(false), Err) };
        let frame = *self.stack.current();
        // SAFETY: that is where compiled code leaves its results.
        unsafe { self.leave(frame.origin(), count) };
        Ok(frame.boundary)
    }

    /// # Safety
    /// The innermost frame is a Lua function's.
    #[inline(never)]
    unsafe fn run<const TRACED: bool>(&mut self) -> Result<Stop> {
        let (mut base, mut pc) = (self.stack.current().base, self.stack.current().pc);
        // SAFETY: `base` and `pc` are those of the innermost frame, and are read again after anything that may move the
        // stack or change the frame. The loader has checked that slots are in the frame, that jumps and the last op stay
        // in the code, that upvalues exist, and that open values are taken just after they are made.
        unsafe {
            macro_rules! slot {
                ($slot:expr) => {
                    *base.add(usize::from($slot))
                };
            }
            macro_rules! running {
                () => {
                    (*base.sub(1)).get::<Closure>().unwrap_unchecked()
                };
            }
            // Runs something that may look at the frame, call, or collect.
            macro_rules! outside {
                ($action:expr) => {{
                    (*self.stack.frame).pc = pc;
                    let result = $action?;
                    base = self.stack.current().base;
                    result
                }};
            }
            // Runs an inlined loop. If `base` had to outlast one, it could lose its register in all the other ops too.
            macro_rules! crowded {
                ($action:expr) => {{
                    let result = $action;
                    base = std::ptr::read_volatile(&self.stack.current().base);
                    result
                }};
            }
            // Goes on with whichever frame is innermost now.
            macro_rules! resume {
                () => {{
                    if self.traced != TRACED {
                        return Ok(Stop::Switch);
                    }
                    (base, pc) = (self.stack.current().base, self.stack.current().pc);
                    continue;
                }};
            }
            macro_rules! perform {
                () => {{
                    cold_path();
                    (*self.stack.frame).pc = pc;
                    self.perform(&*pc.sub(1))?;
                    resume!()
                }};
            }
            macro_rules! safepoint {
                () => {
                    if self.heap.due {
                        cold_path();
                        (*self.stack.frame).pc = pc;
                        self.collect_in_lua()?;
                        resume!()
                    }
                };
            }
            macro_rules! accelerate {
                ($op:expr) => {{
                    cold_path();
                    let outcome = self.accelerate($op);
                    if self.conclude(outcome)? {
                        return Ok(Stop::Finished);
                    }
                    resume!()
                }};
            }
            macro_rules! jump_if {
                ($condition:expr, $offset:expr) => {
                    if $condition {
                        // As a conditional move, a misprediction would show only at the next dispatch.
                        barrier();
                        pc = pc.offset($offset as isize);
                    }
                };
            }
            macro_rules! jump_back {
                ($offset:expr, $heat:expr) => {{
                    let op = &*pc.sub(1);
                    self.fuel -= 1;
                    if self.fuel < 0 {
                        (*self.stack.frame).pc = pc;
                        self.refuel()?;
                    }
                    pc = pc.offset($offset as isize);
                    if !TRACED && cool($heat) {
                        (*self.stack.frame).pc = pc;
                        accelerate!(Some(op))
                    }
                }};
            }
            // Anything but a number is a NaN, so one test of the result checks both operands.
            macro_rules! arithmetic {
                ($dst:expr, $result:expr) => {{
                    let result: f64 = $result;
                    if result.is_nan() {
                        perform!()
                    }
                    slot!($dst) = Value::computed(result);
                    // Were these ops to share their last instructions, each would take one more jump.
                    barrier();
                }};
            }
            macro_rules! order {
                ($a:expr, $operator:tt, $b:expr, $when:expr, $offset:expr) => {{
                    let (a, b): (f64, f64) = ($a, $b);
                    if a.is_nan() || b.is_nan() {
                        cold_path();
                        jump_if!(outside!(self.decide(&*pc.sub(1))), $offset);
                    } else {
                        jump_if!((a $operator b) == $when, $offset);
                    }
                }};
            }
            macro_rules! get_field {
                ($object:expr, $key:expr, $hint:expr) => {{
                    let object: Value = $object;
                    match object.get::<Table>().and_then(|table| hinted(&table, $key, $hint)) {
                        Some(value) => value,
                        None => match self.find_field(object, $key, $hint) {
                            Some(value) => value,
                            None => perform!(),
                        },
                    }
                }};
            }
            // The frame of a Lua function has just been pushed.
            macro_rules! start {
                ($closure:expr) => {{
                    let proto = $closure.proto;
                    pc = proto.code.as_ptr();
                    if TRACED && self.hooked {
                        self.call_hook()?;
                        resume!()
                    }
                    if !TRACED && cool(&proto.heat) {
                        accelerate!(None)
                    }
                    continue;
                }};
            }
            macro_rules! call {
                ($function:expr, $count:expr, $results:expr) => {{
                    let (function, count): (*mut Value, usize) = ($function, $count);
                    (*self.stack.frame).pc = pc;
                    if let Some(closure) = (*function).get::<Closure>() {
                        base = self.enter(closure, function, count, $results, false)?;
                        start!(closure)
                    }
                    if let Some(native) = (*function).get::<Native>() {
                        self.call_builtin_or_native(native, function, count, $results)?;
                    } else if let Some(closure) = self.call_other(function, count, $results, false)? {
                        base = self.stack.current().base;
                        start!(closure)
                    }
                    resume!()
                }};
            }
            macro_rules! count_from {
                ($first:expr, $count:expr) => {
                    if $count == OPEN { self.stack.top.offset_from($first) as usize } else { usize::from($count) }
                };
            }
            // The innermost frame has just been popped.
            macro_rules! returned {
                ($boundary:expr) => {{
                    if $boundary {
                        return Ok(Stop::Finished);
                    }
                    (base, pc) = (self.stack.current().base, self.stack.current().pc);
                }};
            }

            loop {
                if TRACED {
                    if !self.traced {
                        (*self.stack.frame).pc = pc;
                        return Ok(Stop::Switch);
                    }
                    self.trace(pc)?;
                    base = self.stack.current().base;
                }
                let op = &*pc;
                pc = pc.add(1);
                match *op {
                    Op::Move { dst, src } => slot!(dst) = slot!(src),
                    Op::Const { dst, value } => slot!(dst) = value,

                    Op::GetUpvalue { index, dst } => {
                        slot!(dst) = running!().upvalues().get_unchecked(usize::from(index)).value.get();
                    }
                    Op::SetUpvalue { index, src } => match *running!().upvalues().get_unchecked(usize::from(index)) {
                        cell if cell.watched.get() => perform!(),
                        cell => cell.value.set(slot!(src)),
                    },
                    Op::NewCell { dst, src } => {
                        slot!(dst) = self.new_cell(slot!(src)).into();
                        safepoint!();
                    }
                    Op::GetCell { dst, cell } => match slot!(cell).get::<Upvalue>() {
                        Some(cell) => slot!(dst) = cell.value.get(),
                        None => perform!(),
                    },
                    Op::SetCell { cell, src } => match slot!(cell).get::<Upvalue>() {
                        Some(cell) if !cell.watched.get() => cell.value.set(slot!(src)),
                        _ => perform!(),
                    },
                    Op::Closure { dst, proto } => {
                        slot!(dst) = crowded!(self.close_over(proto)).into();
                        safepoint!();
                    }

                    Op::GetGlobal { dst, ref hint, key } => {
                        slot!(dst) = get_field!(running!().environment.get().into(), key, hint);
                    }
                    Op::GetField { dst, object, ref hint, key } => slot!(dst) = get_field!(slot!(object), key, hint),
                    Op::Method { dst, object, ref hint, key } => {
                        let object = slot!(object);
                        let method = match self.class_method(object, key, hint) {
                            Some(method) => method,
                            None => get_field!(object, key, hint),
                        };
                        (slot!(dst), slot!(dst + 1)) = (method, object);
                    }
                    Op::SetGlobal { src, ref hint, key } => {
                        if !self.set_hinted(&running!().environment.get(), key, hint, slot!(src)) {
                            perform!()
                        }
                    }
                    Op::SetField { object, src, ref hint, key, .. } => {
                        if !slot!(object)
                            .get::<Table>()
                            .is_some_and(|table| self.set_hinted(&table, key, hint, slot!(src)))
                        {
                            perform!()
                        }
                    }
                    Op::GetIndex { dst, object, key } => {
                        let Some(table) = slot!(object).get::<Table>() else { perform!() };
                        let value = table.item(slot!(key)).map_or_else(|| lookup(&table, slot!(key)), Cell::get);
                        if value.is_nil() && table.metatable.get().is_some() {
                            perform!()
                        }
                        slot!(dst) = value;
                    }
                    Op::SetIndex { object, key, src, .. } => {
                        let Some(table) = slot!(object).get::<Table>() else { perform!() };
                        match table.item(slot!(key)) {
                            Some(item) if self.is_plain(&table, item, Event::NewIndex) => item.set(slot!(src)),
                            _ if self.replace(&table, slot!(key), slot!(src)) => {}
                            _ => perform!(),
                        }
                    }
                    Op::GetItem { dst, object, index } => {
                        let Some(table) = slot!(object).get::<Table>() else { perform!() };
                        match table.array().get(index as usize) {
                            Some(item) if self.is_plain(&table, item, Event::Index) => slot!(dst) = item.get(),
                            None if !table.has_nodes() && table.metatable.get().is_none() => slot!(dst) = Value::NIL,
                            _ => perform!(),
                        }
                    }
                    Op::SetItem { object, src, index } => {
                        let Some(table) = slot!(object).get::<Table>() else { perform!() };
                        match table.array().get(index as usize) {
                            Some(item) if self.is_plain(&table, item, Event::NewIndex) => item.set(slot!(src)),
                            _ => perform!(),
                        }
                    }
                    Op::NewTable { dst, items, template } => {
                        slot!(dst) = outside!(self.new_table(items, template)).into();
                        safepoint!();
                    }
                    Op::SetList { object, first, count, index } => match slot!(object).get::<Table>() {
                        Some(table) if count != OPEN && index as usize + usize::from(count) <= table.array().len() => {
                            copy_down(&raw const slot!(first), table.array.get().add(index as usize), count.into());
                        }
                        _ => perform!(),
                    },

                    Op::Add { dst, a, b } => arithmetic!(dst, slot!(a).float() + slot!(b).float()),
                    Op::Subtract { dst, a, b } => arithmetic!(dst, slot!(a).float() - slot!(b).float()),
                    Op::Multiply { dst, a, b } => arithmetic!(dst, slot!(a).float() * slot!(b).float()),
                    Op::Divide { dst, a, b } => arithmetic!(dst, slot!(a).float() / slot!(b).float()),
                    Op::Modulo { dst, a, b } => {
                        arithmetic!(dst, Arithmetic::Modulo.apply(slot!(a).float(), slot!(b).float()))
                    }
                    Op::Power { dst, a, b } => arithmetic!(dst, power(slot!(a).float(), slot!(b).float())),
                    Op::AddConst { dst, a, k, .. } => arithmetic!(dst, slot!(a).float() + k),
                    Op::MultiplyConst { dst, a, k, .. } => arithmetic!(dst, slot!(a).float() * k),
                    Op::SubtractConst { dst, a, k } => arithmetic!(dst, slot!(a).float() - k),
                    Op::DivideConst { dst, a, k } => arithmetic!(dst, slot!(a).float() / k),
                    Op::ModuloConst { dst, a, k } => arithmetic!(dst, Arithmetic::Modulo.apply(slot!(a).float(), k)),
                    Op::PowerConst { dst, a, k } => arithmetic!(dst, power(slot!(a).float(), k)),
                    Op::SubtractFromConst { dst, a, k } => arithmetic!(dst, k - slot!(a).float()),
                    Op::DivideIntoConst { dst, a, k } => arithmetic!(dst, k / slot!(a).float()),
                    Op::Negate { dst, src } => arithmetic!(dst, -slot!(src).float()),
                    Op::Not { dst, src } => slot!(dst) = Value::boolean(!slot!(src).is_truthy()),
                    Op::Length { dst, src } => match (slot!(src).get::<Table>(), slot!(src).get::<Str>()) {
                        (Some(table), _) => slot!(dst) = Value::count(crowded!(table.length())),
                        (_, Some(string)) => slot!(dst) = Value::integer(string.len),
                        _ => perform!(),
                    },

                    Op::Jump { offset } => pc = pc.offset(offset as isize),
                    Op::JumpIf { when, src, offset } => jump_if!(slot!(src).is_truthy() == when, offset),
                    Op::JumpSame { when, a, offset, value } => jump_if!((slot!(a) == value) == when, offset),
                    Op::JumpEqualConst { when, a, offset, k } => jump_if!((slot!(a).float() == k) == when, offset),
                    Op::JumpEqual { when, a, b, offset } => {
                        let (a, b) = (slot!(a), slot!(b));
                        if a != b && self.may_override_equality(a) {
                            jump_if!(outside!(self.decide(op)), offset);
                        } else {
                            jump_if!(a.raw_equals(b) == when, offset);
                        }
                    }
                    Op::JumpLess { when, a, b, offset } => order!(slot!(a).float(), <, slot!(b).float(), when, offset),
                    Op::JumpLessEqual { when, a, b, offset } => {
                        order!(slot!(a).float(), <=, slot!(b).float(), when, offset)
                    }
                    Op::JumpLessConst { when, a, offset, k } => order!(slot!(a).float(), <, k, when, offset),
                    Op::JumpLessEqualConst { when, a, offset, k } => order!(slot!(a).float(), <=, k, when, offset),
                    Op::JumpGreaterConst { when, a, offset, k } => order!(slot!(a).float(), >, k, when, offset),
                    Op::JumpGreaterEqualConst { when, a, offset, k } => order!(slot!(a).float(), >=, k, when, offset),

                    Op::Loop { offset, ref heat } => jump_back!(offset, heat),
                    Op::ForPrepare { state, offset } => {
                        if !(slot!(state).is_number() && slot!(state + 1).is_number() && slot!(state + 2).is_number()) {
                            cold_path();
                            outside!(self.perform(op));
                        }
                        slot!(state) = Value::number(slot!(state).float() - slot!(state + 2).float());
                        pc = pc.offset(offset as isize);
                    }
                    Op::ForLoop { state, offset, ref heat } => {
                        let [counter, limit, step, variable] = &mut *base.add(state.into()).cast::<[Value; 4]>();
                        // A NaN ends the loop, so nothing is stored that the debug library could have made of a tag.
                        let next = counter.float() + step.float();
                        if if step.float() > 0.0 { next <= limit.float() } else { limit.float() <= next } {
                            (*counter, *variable) = (Value::computed(next), Value::computed(next));
                            jump_back!(offset, heat);
                        }
                    }
                    Op::IteratorCall { state, results } => {
                        let state = base.add(state.into());
                        if TRACED && self.hooked || !crowded!(Self::iterate(state, results)) {
                            // A real call moves on without the position, which would then be stale.
                            *state.add(3) = Value::integer(0);
                            copy_down(state, state.add(4), 3);
                            call!(state.add(4), 2, results)
                        }
                    }
                    Op::IteratorLoop { state, offset, ref heat } => {
                        if !slot!(state + 4).is_nil() {
                            slot!(state + 2) = slot!(state + 4);
                            jump_back!(offset, heat);
                        }
                    }

                    Op::Call { function, arguments, results } => {
                        let function = base.add(function.into());
                        call!(function, count_from!(function.add(1), arguments), results)
                    }
                    Op::TailCall { function, arguments } => {
                        let function = base.add(function.into());
                        let count = count_from!(function.add(1), arguments);
                        (*self.stack.frame).pc = pc;
                        if let Some(closure) = (*function).get::<Closure>().filter(|_| !TRACED) {
                            base = self.enter_tail(closure, function, count)?;
                            start!(closure)
                        }
                        if let Some(closure) = self.call_other(function, count, OPEN, true)? {
                            base = self.stack.current().base;
                            start!(closure)
                        }
                        resume!()
                    }
                    Op::ReturnOne { src } => {
                        if TRACED && self.hooked {
                            outside!(self.return_hook());
                        }
                        let frame = self.stack.current();
                        let boundary = frame.boundary;
                        if frame.results == 1 && !boundary {
                            *frame.origin() = slot!(src);
                            self.stack.frame = self.stack.frame.sub(1);
                        } else {
                            self.leave(&raw const slot!(src), 1);
                        }
                        returned!(boundary)
                    }
                    Op::Return { first, count } => {
                        if TRACED && self.hooked {
                            outside!(self.return_hook());
                        }
                        let (first, boundary) = (base.add(first.into()), self.stack.current().boundary);
                        self.leave(first, count_from!(first, count));
                        returned!(boundary)
                    }
                    Op::Varargs { skip, dst, count } => outside!(self.copy_varargs(skip, dst, count)),
                    Op::Concat { .. } | Op::ConcatPair { .. } | Op::VarargTable { .. } | Op::Primitive { .. } => {
                        perform!()
                    }
                }
            }
        }
    }
}

/// Emits nothing, but can be neither speculated nor merged with another.
#[inline(always)]
fn barrier() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// Unlike the other operators, `pow` can make a number of a NaN.
#[inline(always)]
fn power(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { Arithmetic::Power.apply(a, b) }
}
