//! The checks that a module from outside must pass before it is loaded.
//!
//! Those here make loading and running safe: operands fit their instructions and lie within their limits, and control
//! stays inside the function. `flow` then finds registers that may be read before they have a value.

use std::collections::HashMap;

use crate::flow::{label_places, reachable, unset_reads};
use crate::instructions::{Opcode, OperandKind};
use crate::limits::{
    FLOW_STEPS, FLOW_STEPS_PER_INSTRUCTION, MAX_INSTRUCTIONS, MAX_REGISTERS, MAX_SIGNATURE_TYPES, MAX_UPVALUES,
};
use crate::model::{Capture, Function, Instruction, Module, Operand, Register, Variable};

/// Something wrong with a module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) function: usize,
    pub(crate) instruction: Option<usize>,
    pub(crate) message: String,
}

pub(crate) fn verify(module: &Module) -> Vec<Fault> {
    let whole = |message: &str| vec![Fault { function: 0, instruction: None, message: message.into() }];
    if module.functions.is_empty() {
        return whole("the module has no function");
    }
    if module.signatures.iter().any(|signature| signature.width() > MAX_SIGNATURE_TYPES) {
        return whole(&format!("a signature has more than {MAX_SIGNATURE_TYPES} parameters or results"));
    }
    let instructions: usize = module.functions.iter().map(|function| function.code.len()).sum();
    let (mut faults, mut steps) = (Vec::new(), FLOW_STEPS + instructions * FLOW_STEPS_PER_INSTRUCTION);
    for (index, function) in module.functions.iter().enumerate() {
        let before = faults.len();
        let fault = |(instruction, message)| Fault { function: index, instruction, message };
        faults.extend(check_header(module, function).err().map(|message| fault((None, message))));
        let labels = label_places(function).len();
        for (at, instruction) in function.code.iter().enumerate() {
            faults.extend(check(module, function, labels, instruction).err().map(|message| fault((Some(at), message))));
        }
        if faults.len() == before {
            faults.extend(check_flow(module, function, &mut steps).into_iter().map(fault));
        }
    }
    faults
}

fn ensure(holds: bool, message: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(message()) }
}

fn within(what: &str, index: usize, count: usize) -> Result<(), String> {
    ensure(index < count, || format!("there is no {what} {index}"))
}

fn check_header(module: &Module, function: &Function) -> Result<(), String> {
    ensure(function.code.len() <= MAX_INSTRUCTIONS, || format!("more than {MAX_INSTRUCTIONS} instructions"))?;
    ensure(function.upvalues.len() <= MAX_UPVALUES, || format!("more than {MAX_UPVALUES} upvalues"))?;
    if let Some(index) = function.signature {
        within("signature", index as usize, module.signatures.len())?;
        let typed = module.signatures[index as usize].parameters.len();
        ensure(typed == function.parameters.into(), || {
            format!("the signature has {typed} parameters, not {}", function.parameters)
        })?;
    }
    function.captured_locals().try_for_each(|number| check_register(Register::Local(number), 1))?;
    function.variables.iter().try_for_each(|variable| {
        check_register(Register::Local(variable.number), 1)?;
        ensure(variable.start <= variable.end && variable.end as usize <= function.code.len(), || {
            format!("the scope of `{}` is not within the function", String::from_utf8_lossy(&variable.name))
        })
    })?;
    check_nesting(&function.variables)
}

/// The scopes of one register must nest, or assembly could not say which of them an `.end_local` ends.
fn check_nesting(variables: &[Variable]) -> Result<(), String> {
    let mut by_start: Vec<_> = variables.iter().collect();
    by_start.sort_by_key(|variable| variable.start);
    let mut open_ends = HashMap::<_, Vec<u32>>::new();
    by_start.into_iter().try_for_each(|variable| {
        let ends = open_ends.entry((variable.ty, variable.number)).or_default();
        while ends.pop_if(|end| *end <= variable.start).is_some() {}
        let nests = ends.last().is_none_or(|&outer| variable.end <= outer);
        ends.push(variable.end);
        ensure(nests, || {
            format!("the scope of `{}` crosses another of its register", String::from_utf8_lossy(&variable.name))
        })
    })
}

fn check_register(register: Register, span: usize) -> Result<(), String> {
    let (Register::Argument(number) | Register::Local(number)) = register;
    ensure(usize::from(number) + span <= MAX_REGISTERS.into(), || {
        format!("there are only {MAX_REGISTERS} registers of a kind")
    })
}

fn check(module: &Module, function: &Function, labels: usize, instruction: &Instruction) -> Result<(), String> {
    use Opcode::{ForLoop, ForPrepare, IteratorCall, IteratorLoop, LoadCell, Method, NewCell, StoreCell};
    let Instruction { opcode, ty, register, operand, .. } = *instruction;
    let (row, index) = (opcode.row(), instruction.index());
    ensure(row.takes(ty), || format!("the instruction does not exist for type {ty}"))?;
    ensure(row.has_register() == register.is_some() && operand.is(row.operand), || {
        "the operands do not fit the instruction".into()
    })?;
    match row.operand {
        OperandKind::String | OperandKind::Global => within("string", index, module.strings.len())?,
        OperandKind::Function => within("function", index, module.functions.len())?,
        OperandKind::Signature => within("signature", index, module.signatures.len())?,
        OperandKind::Upvalue => within("upvalue", index, function.upvalues.len())?,
        OperandKind::Label => within("label", index, labels)?,
        _ => {}
    }
    if let Operand::Register(second) = operand {
        check_register(second, 1)?;
    }
    if opcode == IteratorCall {
        ensure((1..MAX_REGISTERS.into()).contains(&index), || format!("a loop cannot have {index} variables"))?;
    }
    register.map_or(Ok(()), |register| check_register(register, instruction.span()))?;
    let is_local = matches!(register, Some(Register::Local(_)));
    match opcode {
        ForPrepare | ForLoop | IteratorCall | IteratorLoop | Method | NewCell | LoadCell | StoreCell => {
            ensure(is_local, || "the instruction needs a local register".into())
        }
        Opcode::LoadProtected => ensure(!is_local, || "the instruction needs an argument register".into()),
        Opcode::Trim => {
            ensure(index <= MAX_REGISTERS.into(), || format!("there are only {MAX_REGISTERS} registers of a kind"))
        }
        Opcode::AssociateArguments => ensure(index > 0, || "the first key must be 1 or more".into()),
        Opcode::LoadVarargs | Opcode::VarargTable => ensure(function.vararg, || "the function takes no varargs".into()),
        Opcode::ConstFunction => {
            module.functions[index].upvalues.iter().try_for_each(|upvalue| match upvalue.capture {
                Capture::Upvalue(index) => within("upvalue", index.into(), function.upvalues.len()),
                Capture::Local(_) => Ok(()),
            })
        }
        _ => Ok(()),
    }
}

/// The faults of a function whose instructions are sound one by one, each with the instruction to blame.
fn check_flow(module: &Module, function: &Function, steps: &mut usize) -> Vec<(Option<usize>, String)> {
    if reachable(function)[function.code.len()] {
        let message = "control runs off the end of the function; end it with `ret`";
        return vec![(function.code.len().checked_sub(1), message.into())];
    }
    let unset = unset_reads(module, function, steps).unwrap_or_default();
    unset.into_iter().map(|(index, location)| (Some(index), format!("{location} may have no value here"))).collect()
}
