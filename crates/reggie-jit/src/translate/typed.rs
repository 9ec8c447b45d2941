//! Typed calls between compiled functions.
//!
//! A function whose parameters have always had one type takes them unboxed, in machine registers, and trusts them.
//! Callers that know as much call that code. All others reach it through an adapter, which checks and loads them.

use std::rc::Rc;

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Type};
use lasm_reggie::internals::{Gc, Proto, Slot};

use super::state::Held;
use super::translator::Translator;
use crate::feedback::Kinds;
use crate::ir::{Address, Reg};
use crate::unit::{Health, Signature};

impl Signature {
    /// The types of the parameters after the machine and the base.
    pub(super) fn registers(&self) -> Vec<Type> {
        self.parameters.iter().map(|&(_, kinds)| if kinds == Kinds::NUMBER { F64 } else { I64 }).collect()
    }
}

/// A call of typed code, whose guards have passed.
pub(super) struct TypedCall {
    code: Reg,
    /// The index of each parameter, and its register.
    arguments: Vec<(usize, Reg)>,
}

impl Translator<'_> {
    /// At the start of a unit, learns the closure and the parameters, as far as its signature has them.
    pub(super) fn receive_arguments(&mut self, parameters: &[Reg]) {
        let signature = &self.request.health.signature;
        for (&(index, kinds), &register) in signature.parameters.iter().zip(parameters) {
            let value =
                if kinds == Kinds::NUMBER { self.float_value(register) } else { self.object_value(register, kinds) };
            self.state.slots[1 + index] = Held { value, is_dirty: true };
        }
        self.begin_op();
        match signature.closure {
            Some(closure) if parameters.is_empty() => {
                self.guard_same(self.get_at(0), closure);
            }
            Some(closure) => self.state.slots[0].value = self.constant(closure),
            None => {}
        }
    }

    /// Writes the adapter of the unit's typed code.
    pub(super) fn adapter(&mut self) {
        let health = self.request.health;
        self.set_in_memory(0..1 + usize::from(self.here().proto.parameters));
        self.begin_op();
        if let Some(closure) = health.signature.closure {
            self.guard_same(self.get_at(0), closure);
        }
        let call = self.guard_signature(health, 0);
        let outcome = self.make_typed_call(&call, self.ir.base);
        self.ir.ins().return_(&[outcome]);
        self.finish_exits();
    }

    /// Prepares a typed call of the function at `place`, if it has such code and the arguments look right for it.
    pub(super) fn prepare_typed_call(&mut self, proto: Gc<Proto>, place: usize, count: usize) -> Option<TypedCall> {
        let own = self.request.health;
        let is_own = own.spot.proto == proto && own.spot.jump.is_none();
        let health = if is_own { Rc::clone(own) } else { (self.request.health_of)(proto)? };
        let Signature { closure, parameters } = &health.signature;
        let first = (place + 1 - self.here().base) as Slot;
        let fits = |&(index, kinds): &(usize, Kinds)| {
            let slot = first + index as Slot;
            index < count && (self.get(slot).kinds.is(kinds) || self.expected(slot).is(kinds.without(Kinds::NAN)))
        };
        let is_right_closure = closure.is_none() || self.get_at(place).constant == *closure;
        if parameters.is_empty() || self.request.is_cautious || !is_right_closure || !parameters.iter().all(fits) {
            return None;
        }
        let call = self.guard_signature(&health, place);
        self.guard(call.code);
        self.references.callees.push(health);
        Some(call)
    }

    fn guard_signature(&mut self, callee: &Health, place: usize) -> TypedCall {
        let mut arguments = Vec::new();
        for &(index, kinds) in &callee.signature.parameters {
            let value = self.specialize(self.get_at(place + 1 + index), kinds.without(Kinds::NAN));
            arguments.push((index, if kinds == Kinds::NUMBER { self.float(value) } else { self.pointer(value) }));
        }
        let cell = self.ir.pointer(callee.typed_code.as_ptr());
        TypedCall { code: self.ir.load(Address(cell, 0)), arguments }
    }

    /// Keeps the typed arguments of the function at `place` from being stored. The callee does that if it must.
    pub(super) fn keep_in_registers(&mut self, call: Option<&TypedCall>, place: usize) {
        for &(index, _) in call.iter().flat_map(|call| &call.arguments) {
            self.state.slots[place + 1 + index] = Held::default();
        }
    }

    pub(super) fn make_typed_call(&mut self, call: &TypedCall, base: Reg) -> Reg {
        let arguments: Vec<_> =
            [self.ir.machine, base].into_iter().chain(call.arguments.iter().map(|&(_, it)| it)).collect();
        self.ir.call(call.code, &arguments)
    }
}
