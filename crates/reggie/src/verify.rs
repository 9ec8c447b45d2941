//! The checks that a module from outside must pass before it is loaded.
//!
//! The first kind makes loading and running safe: operands fit their instructions and lie within their limits, and
//! control stays inside the function. The second finds registers that may be read before they have a value.

use std::collections::HashMap;

use crate::instructions::{Opcode, OperandKind, Type};
use crate::limits::{MAX_INSTRUCTIONS, MAX_REGISTERS, MAX_UPVALUES, NOMINAL_REGISTERS};
use crate::model::{Capture, Function, Instruction, Module, Operand, Register, Variable, typed_registers};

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
    if module.signatures.iter().any(|signature| signature.width() > u8::MAX.into()) {
        return whole("a signature has more than 255 parameters or results");
    }
    let mut faults = Vec::new();
    for (index, function) in module.functions.iter().enumerate() {
        let before = faults.len();
        let fault = |(instruction, message)| Fault { function: index, instruction, message };
        faults.extend(check_header(module, function).err().map(|message| fault((None, message))));
        let labels = label_places(function).len();
        for (at, instruction) in function.code.iter().enumerate() {
            faults.extend(check(module, function, labels, instruction).err().map(|message| fault((Some(at), message))));
        }
        if faults.len() == before {
            faults.extend(check_flow(module, function).into_iter().map(fault));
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

/// The index of each label's instruction.
fn label_places(function: &Function) -> Vec<usize> {
    (0..function.code.len()).filter(|&index| function.code[index].opcode == Opcode::Label).collect()
}

fn jump_target(instruction: &Instruction, labels: &[usize]) -> Option<usize> {
    (instruction.opcode.row().operand == OperandKind::Label).then(|| labels[instruction.index()])
}

/// Whether control can reach each instruction, and lastly the end of the function.
pub(crate) fn reachable(function: &Function) -> Vec<bool> {
    let labels = label_places(function);
    let mut reached = vec![false; function.code.len() + 1];
    let mut waiting = vec![0];
    while let Some(mut index) = waiting.pop() {
        while !std::mem::replace(&mut reached[index], true) {
            let Some(instruction) = function.code.get(index) else { break };
            waiting.extend(jump_target(instruction, &labels));
            index += usize::from(instruction.opcode.falls_through());
        }
    }
    reached
}

/// Something that holds a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Location {
    Accumulator(Type),
    Register(Type, Register),
    Special(&'static str),
}

const VC: Location = Location::Special("VC");
const TF: Location = Location::Special("TF");
const TTR: Location = Location::Special("TTR");

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Accumulator(ty) => write!(f, "A{ty}"),
            Self::Register(ty, Register::Local(number)) => write!(f, "L{ty}{number}"),
            Self::Register(ty, Register::Argument(number)) => match number.checked_sub(NOMINAL_REGISTERS) {
                Some(extended) => write!(f, "ExtR{ty}{extended}"),
                None => write!(f, "R{ty}{number}"),
            },
            Self::Special(name) => f.write_str(name),
        }
    }
}

/// What an instruction does to the locations.
#[derive(Default)]
struct Effect {
    reads: Vec<Location>,
    /// Whether it is a call, after which only local registers and what it writes have values.
    clobbers: bool,
    writes: Vec<Location>,
}

/// The most work that the analysis of one function may take. Larger ones go unchecked, which is safe.
const MAX_FLOW_WORK: usize = 1 << 26;

fn check_flow(module: &Module, function: &Function) -> Vec<(Option<usize>, String)> {
    if reachable(function)[function.code.len()] {
        return vec![(
            function.code.len().checked_sub(1),
            "control runs off the end of the function; end it with `ret`".into(),
        )];
    }
    let labels = label_places(function);
    let mut ids = HashMap::new();
    let mut id = |location: Location| {
        let next = ids.len();
        *ids.entry(location).or_insert(next)
    };
    let parameters = function.signature.map(|index| &module.signatures[index as usize].parameters[..]);
    let mut entry = Vec::new();
    values(parameters).into_iter().for_each(|location| put(&mut entry, id(location), true));

    // The locations that are sure to have a value, at each label that has been reached.
    let mut known: HashMap<usize, Vec<bool>> = HashMap::new();
    let (mut waiting, mut faults, mut work) =
        (std::collections::BTreeMap::from([(0, entry)]), std::collections::BTreeMap::new(), 0);
    let mut is_local = Vec::new();
    while let Some((start, mut state)) = waiting.pop_first() {
        for (index, instruction) in function.code.iter().enumerate().skip(start) {
            let mut flow_to = |target: usize, state: &[bool]| {
                let old = known.get(&target);
                let met: Vec<_> = old.map_or(state.to_vec(), |old| old.iter().zip(state).map(|(a, b)| a & b).collect());
                if old.is_none_or(|old| old.iter().filter(|&&it| it).count() != met.iter().filter(|&&it| it).count()) {
                    waiting.insert(target + 1, met.clone());
                    known.insert(target, met);
                }
            };
            work += 1 + state.len() / 8;
            if work > MAX_FLOW_WORK {
                return Vec::new();
            }
            if instruction.opcode == Opcode::Label {
                flow_to(index, &state);
                break;
            }
            let effect = effect(module, function, instruction);
            if let Some(unset) = effect.reads.into_iter().find(|&location| state.get(id(location)) != Some(&true)) {
                faults.insert(index, format!("{unset} may have no value here"));
            }
            if effect.clobbers {
                state.iter_mut().enumerate().for_each(|(id, set)| *set &= is_local.get(id) == Some(&true));
            }
            for location in effect.writes {
                if let Location::Register(_, register @ Register::Local(_)) = location {
                    put(&mut is_local, id(location), true);
                    let sharers = Type::ALL.into_iter().filter(|_| function.packed);
                    sharers.for_each(|ty| put(&mut state, id(Location::Register(ty, register)), false));
                }
                put(&mut state, id(location), true);
            }
            jump_target(instruction, &labels).into_iter().for_each(|target| flow_to(target, &state));
            if !instruction.opcode.falls_through() {
                break;
            }
        }
    }
    faults.into_iter().map(|(index, message)| (Some(index), message)).collect()
}

fn put(flags: &mut Vec<bool>, index: usize, value: bool) {
    flags.resize(flags.len().max(index + 1), false);
    flags[index] = value;
}

/// Where arguments or results of these types travel, or without types, dynamic ones.
fn values(types: Option<&[Type]>) -> Vec<Location> {
    let register = |(ty, number)| Location::Register(ty, Register::Argument(number));
    types.map_or(vec![VC], |types| typed_registers(types).map(register).collect())
}

fn effect(module: &Module, function: &Function, instruction: &Instruction) -> Effect {
    use Opcode as O;
    let Instruction { opcode, ty, .. } = *instruction;
    let [own, ad, af, ai, string, table] = [ty, Type::D, Type::F, Type::I, Type::S, Type::T].map(Location::Accumulator);
    let named = Location::Register(ty, instruction.register.unwrap_or(Register::Local(0)));
    let second = instruction.second_register().map_or(named, |(ty, register)| Location::Register(ty, register));
    let locals = |ty, range: std::ops::Range<u16>| -> Vec<_> {
        range.map(|offset| Location::Register(ty, Register::Local(instruction.number() + offset))).collect()
    };
    let (reads, writes) = match opcode {
        O::Load | O::LoadCell => (vec![named], vec![own]),
        O::Store | O::NewCell => (vec![own], vec![named]),
        O::Move => (vec![named], vec![second]),
        O::LoadGlobal | O::LoadUpvalue | O::ConstNil | O::ConstBoolean => (vec![], vec![own]),
        O::StoreGlobal | O::StoreUpvalue | O::Negate | O::Not | O::Field => (vec![own], vec![]),
        O::LoadNamedGlobal => (vec![string], vec![ad]),
        O::StoreNamedGlobal | O::PropertyLookupError | O::PropertyAssignError => (vec![string, ad], vec![]),
        O::LoadProtected | O::ConcatArguments => (vec![VC], vec![ad]),
        O::ShiftRight => (vec![ai], vec![]),
        O::Add | O::Subtract | O::Multiply | O::Divide | O::Modulo | O::Power | O::Concat => (vec![own, named], vec![]),
        O::StoreCell | O::MemberLookupError | O::MemberAssignError | O::Index => (vec![ad, named], vec![]),
        O::StoreField | O::StoreIndex => (vec![ad, named, second], vec![]),
        O::ToString => (vec![own], vec![string]),
        O::Length => (vec![own], vec![if ty == Type::D { ad } else { ai }]),
        O::IntegerToFloat => (vec![ai], vec![af]),
        O::Associate => (vec![table, ad, named], vec![]),
        O::AssociateName => (vec![table, string, ad], vec![]),
        O::AssociateArguments => (vec![table, VC], vec![]),
        O::Lookup | O::Push => (vec![table, own], vec![ad]),
        O::StoreCount => (vec![ai], vec![VC]),
        O::LoadCount => (vec![VC], vec![ai]),
        O::AddCount => (vec![VC, ai], vec![]),
        O::LoadVarargs => (vec![], vec![VC]),
        O::EqualTest | O::OrderTest | O::LessTest | O::LessEqualTest => (vec![own, named], vec![TF]),
        O::NilTest | O::FalseTest => (vec![ad], vec![TF]),
        O::TypeTest => (vec![ad], vec![TTR]),
        O::Wrap => (vec![own], vec![ad]),
        O::Cast => (vec![ad], vec![own, TF]),
        O::ConstFloat => (vec![], vec![af]),
        O::ConstInteger => (vec![], vec![ai]),
        O::ConstString => (vec![], vec![string]),
        O::NewTable | O::VarargTable => (vec![], vec![table]),
        O::ConstFunction => {
            let captured = module.functions[instruction.index()].captured_locals();
            (
                captured.map(|number| Location::Register(Type::D, Register::Local(number))).collect(),
                vec![Location::Accumulator(Type::C)],
            )
        }
        O::Label | O::Trim | O::Jump => (vec![], vec![]),
        O::JumpNil | O::JumpType | O::JumpBoolean | O::JumpThread => (vec![TTR], vec![]),
        O::JumpLess | O::JumpGreater | O::JumpEqual | O::JumpNotEqual => (vec![TF], vec![]),
        O::JumpLessEqual | O::JumpGreaterEqual | O::JumpNotLess | O::JumpNotLessEqual => (vec![TF], vec![]),
        O::Method => (vec![ad], locals(ty, 0..2)),
        O::ForPrepare => (locals(ty, 0..3), locals(if ty == Type::D { Type::F } else { ty }, 0..3)),
        O::ForLoop => (locals(ty, 0..3), locals(ty, 3..4)),
        O::IteratorLoop => (locals(ty, 4..5), vec![]),
        O::IteratorCall => {
            return Effect {
                reads: locals(ty, 0..4),
                clobbers: true,
                writes: locals(ty, 4..4 + instruction.index() as u16),
            };
        }
        O::Return => {
            (values(function.signature.and_then(|index| module.signatures[index as usize].results.as_deref())), vec![])
        }
        O::Call | O::NativeCall | O::DynamicCall | O::TailCall | O::TypedCall | O::TypedNativeCall => {
            let signature =
                (opcode.row().operand == OperandKind::Signature).then(|| &module.signatures[instruction.index()]);
            let mut reads = vec![Location::Accumulator(opcode.callee_type())];
            reads.extend(values(signature.map(|it| &it.parameters[..])));
            reads.retain(is_tracked);
            return Effect { reads, clobbers: true, writes: values(signature.and_then(|it| it.results.as_deref())) };
        }
    };
    Effect { reads: reads.into_iter().filter(is_tracked).collect(), clobbers: false, writes }
}

/// Argument registers are not checked, since VC and shifts decide at run time what is in them. An unset one is nil.
fn is_tracked(location: &Location) -> bool {
    !matches!(location, Location::Register(_, Register::Argument(_)))
}
