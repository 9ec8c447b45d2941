//! The loader: makes functions of fused code from a sound module.
//!
//! A function in the form that the compiler emits is fused, several instructions to an op. Any other is translated
//! literally, with a slot for each accumulator and flag.

mod builder;
mod fuse;
mod layout;
mod literal;

use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::rc::Rc;

use builder::{Builder, Constants};
use layout::Layout;

use crate::model::{Function, Module};
use crate::runtime::{Closure, Gc, LocalName, Machine, Origin, Proto, Result, Str, Value};

/// Whether to fuse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Translation {
    Fused,
    #[cfg(test)]
    Literal,
}

/// Makes a closure of the first function of `module`, which has been verified or comes from the compiler.
pub(crate) fn load(
    machine: &mut Machine,
    module: &Module,
    origin: &Rc<Origin>,
    how: Translation,
) -> Result<Gc<Closure>> {
    let strings = module.strings.iter().map(|string| machine.string(string)).collect::<Result<_>>()?;
    let source = machine.string(&module.source)?;
    let protos = (0..module.functions.len())
        .map(|index| declare(machine, module, index, source, origin))
        .collect::<Result<_>>()?;
    let loop_heat = machine.initial_heat();
    let mut constants =
        Constants { strings, protos, signatures: &module.signatures, loop_heat, templates: HashMap::new() };
    for (index, function) in module.functions.iter().enumerate() {
        let layout = Layout::of(function, &module.functions, &module.signatures);
        let fused = (how == Translation::Fused).then(|| fuse::fuse(function, &layout, &constants)).flatten();
        debug_assert!(fused.is_some() || how != Translation::Fused || origin.text.is_empty(), "compiled code fuses");
        let builder = fused.map_or_else(|| literal::translate(function, &layout, &constants, machine), Ok)?;
        let proto = constants.protos[index];
        define(machine, proto, function, &layout, builder, &mut constants)?;
    }
    let globals = machine.thread.globals.get();
    Ok(machine.new_closure(constants.protos[0], globals, |machine, _| machine.new_cell(Value::NIL)))
}

fn declare(
    machine: &mut Machine,
    module: &Module,
    index: usize,
    source: Gc<Str>,
    origin: &Rc<Origin>,
) -> Result<Gc<Proto>> {
    let function = &module.functions[index];
    let proto = Proto {
        code: Box::default(),
        entry: Cell::new(None),
        heat: Cell::new(machine.initial_heat()),
        frame_size: 0,
        parameters: function.parameters,
        vararg: function.vararg,
        is_literal: false,
        direct_arguments: u8::MAX,
        lines: Box::default(),
        locals: Box::default(),
        captures: function.upvalues.iter().map(|upvalue| upvalue.capture).collect(),
        upvalue_names: function.upvalues.iter().map(|upvalue| machine.string(&upvalue.name)).collect::<Result<_>>()?,
        source,
        first_line: function.first_line,
        last_line: function.last_line,
        origin: Rc::clone(origin),
        index,
        liveness: OnceCell::new(),
    };
    Ok(machine.new_proto(proto))
}

fn define(
    machine: &mut Machine,
    proto: Gc<Proto>,
    function: &Function,
    layout: &Layout,
    mut builder: Builder,
    constants: &mut Constants,
) -> Result<()> {
    builder.finish(machine, constants)?;
    let locals = function.variables.iter().map(|variable| {
        let [start, end] = [variable.start, variable.end].map(|index| builder.op_index(index));
        Ok(LocalName {
            name: machine.string(&variable.name)?,
            slot: layout.local(variable.ty, variable.number),
            start,
            end,
        })
    });
    let locals = locals.collect::<Result<_>>()?;
    machine.complete_proto(proto, |proto| {
        if builder.takes_all_as_varargs {
            (proto.parameters, proto.vararg, proto.is_literal) = (0, true, true);
        }
        (proto.frame_size, proto.locals) = (builder.frame_size, locals);
        if !proto.vararg && proto.frame_size <= Proto::MAX_DIRECT_FRAME {
            proto.direct_arguments = proto.parameters;
        }
        (proto.code, proto.lines) = (builder.ops.into(), builder.lines.into());
    });
    Ok(())
}
