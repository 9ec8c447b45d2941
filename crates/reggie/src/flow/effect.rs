//! What each instruction reads and writes.

use std::fmt;

use crate::instructions::{Opcode, OperandKind, Type};
use crate::mnemonic::RegisterName;
use crate::model::{Function, Instruction, Module, Register, typed_registers};

/// Something that holds a value.
#[derive(Clone, Copy)]
pub(crate) enum Location {
    Accumulator(Type),
    Register(Type, Register),
    Vc,
    Tf,
    Ttr,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Accumulator(ty) => write!(f, "A{ty}"),
            Self::Register(ty, register) => RegisterName(Some(ty), register).fmt(f),
            Self::Vc => f.write_str("VC"),
            Self::Tf => f.write_str("TF"),
            Self::Ttr => f.write_str("TTR"),
        }
    }
}

/// What an instruction does to the locations.
pub(super) struct Effect {
    pub(super) reads: Vec<Location>,
    /// Whether it is a call, after which only local registers and what it writes have values.
    pub(super) clobbers: bool,
    pub(super) writes: Vec<Location>,
}

/// Where arguments or results of these types travel, or without types, dynamic ones.
pub(super) fn values(types: Option<&[Type]>) -> Vec<Location> {
    let register = |(ty, number)| Location::Register(ty, Register::Argument(number));
    types.map_or(vec![Location::Vc], |types| typed_registers(types).map(register).collect())
}

pub(super) fn effect(module: &Module, function: &Function, instruction: &Instruction) -> Effect {
    use Location::{Tf, Ttr, Vc};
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
        O::LoadProtected | O::ConcatArguments => (vec![Vc], vec![ad]),
        O::ShiftRight => (vec![ai], vec![]),
        O::Add | O::Subtract | O::Multiply | O::Divide | O::Modulo | O::Power | O::Concat => (vec![own, named], vec![]),
        O::StoreCell | O::MemberLookupError | O::MemberAssignError | O::Index => (vec![ad, named], vec![]),
        O::StoreField | O::StoreIndex => (vec![ad, named, second], vec![]),
        O::ToString => (vec![own], vec![string]),
        O::Length => (vec![own], vec![if ty == Type::D { ad } else { ai }]),
        O::IntegerToFloat => (vec![ai], vec![af]),
        O::Associate => (vec![table, ad, named], vec![]),
        O::AssociateName => (vec![table, string, ad], vec![]),
        O::AssociateArguments => (vec![table, Vc], vec![]),
        O::Lookup | O::Push => (vec![table, own], vec![ad]),
        O::StoreCount => (vec![ai], vec![Vc]),
        O::LoadCount => (vec![Vc], vec![ai]),
        O::AddCount => (vec![Vc, ai], vec![]),
        O::LoadVarargs => (vec![], vec![Vc]),
        O::EqualTest | O::OrderTest | O::LessTest | O::LessEqualTest => (vec![own, named], vec![Tf]),
        O::NilTest | O::FalseTest => (vec![ad], vec![Tf]),
        O::TypeTest => (vec![ad], vec![Ttr]),
        O::Wrap => (vec![own], vec![ad]),
        O::Cast => (vec![ad], vec![own, Tf]),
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
        O::JumpNil | O::JumpType | O::JumpBoolean | O::JumpThread => (vec![Ttr], vec![]),
        O::JumpLess | O::JumpGreater | O::JumpEqual | O::JumpNotEqual => (vec![Tf], vec![]),
        O::JumpLessEqual | O::JumpGreaterEqual | O::JumpNotLess | O::JumpNotLessEqual => (vec![Tf], vec![]),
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
            return Effect { reads, clobbers: true, writes: values(signature.and_then(|it| it.results.as_deref())) };
        }
    };
    Effect { reads, clobbers: false, writes }
}
