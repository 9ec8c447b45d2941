//! The literal translation, which runs any sound function just as the specification describes it.
//!
//! Accumulators, VC and the flags have slots of their own. The argument registers of each type are a table in the
//! frame, which is as good as a global one since every call may overwrite them, and which hidden calls leave alone.

use super::builder::{Builder, Constants, arithmetic_of, arithmetic_op};
use super::layout::Layout;
use crate::instructions::{Opcode, OperandKind, Type};
use crate::model::{Function, Instruction, Register, typed_registers};
use crate::runtime::{Arithmetic, Gc, Machine, OPEN, Op, Primitive, Result, Slot, Str, Value};

/// The values of TF.
#[derive(Clone, Copy)]
enum Flag {
    Less,
    Equal,
    Greater,
    NotEqual,
}

/// The slots after the local registers.
const ACCUMULATORS: Slot = 0;
const FILES: Slot = ACCUMULATORS + Type::ALL.len() as Slot;
const VALUE_COUNT: Slot = FILES + Type::ALL.len() as Slot;
const TEST_FLAG: Slot = VALUE_COUNT + 1;
/// Stands for TTR by holding the value that was tested.
const TESTED_VALUE: Slot = TEST_FLAG + 1;
const SCRATCH: [Slot; 2] = [TESTED_VALUE + 1, TESTED_VALUE + 2];
/// Where a callee and its arguments go.
const WINDOW: Slot = TESTED_VALUE + 3;

struct Translator<'a> {
    function: &'a Function,
    layout: &'a Layout,
    constants: &'a Constants<'a>,
    type_names: [Gc<Str>; 2],
    out: Builder,
}

pub(super) fn translate(
    function: &Function,
    layout: &Layout,
    constants: &Constants,
    machine: &mut Machine,
) -> Result<Builder> {
    let name = |name| machine.type_names[Value::TYPE_NAMES.iter().position(|&it| it == name).expect("it is a type")];
    let type_names = ["boolean", "thread"].map(name);
    let mut translator = Translator { function, layout, constants, type_names, out: Builder::new(constants) };
    translator.prologue();
    for instruction in &function.code {
        translator.out.begin(instruction);
        translator.instruction(instruction);
        // One instruction can become thousands of ops.
        machine.heap.admit(size_of_val(&translator.out.ops[..]))?;
    }
    // A sound function does not get here, but what follows its last reachable instruction need not be sound.
    translator.out.push(Op::Return { first: 0, count: 0 });
    Ok(translator.out)
}

impl Translator<'_> {
    fn special(&self, slot: Slot) -> Slot {
        self.layout.locals_end + slot
    }

    fn accumulator(&self, ty: Type) -> Slot {
        self.special(ACCUMULATORS + ty as Slot)
    }

    fn file(&self, ty: Type) -> Slot {
        self.special(FILES + ty as Slot)
    }

    fn constant(&mut self, dst: Slot, value: Value) -> Slot {
        self.out.push(Op::Const { dst, value });
        dst
    }

    fn copy(&mut self, dst: Slot, src: Slot) {
        self.out.push(Op::Move { dst, src });
    }

    fn primitive(&mut self, kind: Primitive, dst: Slot, a: Slot, b: Slot) {
        self.out.push(Op::Primitive { kind, dst, a, b });
    }

    /// A slot with the register's value: its own, or else `spare`.
    fn read(&mut self, ty: Type, register: Register, spare: Slot) -> Slot {
        match register {
            Register::Local(number) => return self.layout.local(ty, number),
            Register::Argument(number) => {
                self.out.push(Op::GetItem { dst: spare, object: self.file(ty), index: number.into() })
            }
        }
        spare
    }

    fn write(&mut self, ty: Type, register: Register, src: Slot) {
        match register {
            Register::Local(number) => self.copy(self.layout.local(ty, number), src),
            Register::Argument(number) => {
                self.out.push(Op::SetItem { object: self.file(ty), src, index: number.into() })
            }
        }
    }

    fn prologue(&mut self) {
        let (function, window) = (self.function, self.special(WINDOW));
        (self.out.takes_all_as_varargs, self.out.frame_size) = (true, window + 2);
        self.primitive(Primitive::Clear, 0, 0, window - 1);
        let signature = function.signature.map(|index| &self.constants.signatures[index as usize]);
        // Each file gets an array part for every register that is named, so that a shift finds them all there.
        let mut sizes = [0; Type::ALL.len()];
        sizes[Type::D as usize] = 1;
        let mut include =
            |(ty, number): (Type, u16)| sizes[ty as usize] = sizes[ty as usize].max(u32::from(number) + 1);
        let mut signatures = Vec::from_iter(signature);
        for instruction in &function.code {
            let first = instruction.register.map(|register| (instruction.ty, register));
            for (ty, register) in first.into_iter().chain(instruction.second_register()) {
                if let Register::Argument(number) = register {
                    include((ty, number));
                }
            }
            match instruction.opcode.row().operand {
                OperandKind::Signature => signatures.push(&self.constants.signatures[instruction.index()]),
                _ if instruction.opcode == Opcode::ShiftRight => include((instruction.ty, 0)),
                _ => {}
            }
        }
        for types in signatures.into_iter().flat_map(|it| [&it.parameters].into_iter().chain(&it.results)) {
            typed_registers(types).for_each(&mut include);
        }
        for (ty, items) in Type::ALL.into_iter().zip(sizes).filter(|&(_, items)| items > 0) {
            self.out.push(Op::NewTable { dst: self.file(ty), items, template: None });
        }
        self.receive(signature.map(|signature| &signature.parameters[..]), |count| Op::Varargs {
            skip: 0,
            dst: window,
            count,
        });
    }

    /// Emits `producer`, which leaves values in the window, and moves them to the argument registers.
    fn receive(&mut self, types: Option<&[Type]>, producer: impl FnOnce(u16) -> Op) {
        let window = self.special(WINDOW);
        self.out.push(producer(types.map_or(OPEN, |types| types.len() as u16)));
        let Some(types) = types else {
            return self.primitive(Primitive::Gather, self.special(VALUE_COUNT), self.file(Type::D), window);
        };
        self.out.frame_size = self.out.frame_size.max(window + types.len() as Slot);
        for ((ty, number), src) in typed_registers(types).zip(window..) {
            self.write(ty, Register::Argument(number), src);
        }
    }

    /// Moves values from the argument registers to the slots from `first` on, and returns the count for an op.
    fn send(&mut self, types: Option<&[Type]>, first: Slot) -> u16 {
        let Some(types) = types else {
            self.primitive(Primitive::Spread, first, self.file(Type::D), self.special(VALUE_COUNT));
            return OPEN;
        };
        self.out.frame_size = self.out.frame_size.max(first + types.len() as Slot);
        for ((ty, number), dst) in typed_registers(types).zip(first..) {
            self.read(ty, Register::Argument(number), dst);
        }
        types.len() as u16
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let Instruction { opcode, ty, .. } = *instruction;
        let [own, ad, af, ai, string, table] =
            [ty, Type::D, Type::F, Type::I, Type::S, Type::T].map(|ty| self.accumulator(ty));
        let [spare, other] = SCRATCH.map(|slot| self.special(slot));
        let (count, index) = (self.special(VALUE_COUNT), instruction.index());
        let reads_register = !matches!(opcode, Opcode::Store | Opcode::LoadProtected);
        let named =
            instruction.register.filter(|_| reads_register).map_or(0, |register| self.read(ty, register, spare));
        let key = || self.constants.key(instruction);
        match opcode {
            Opcode::Label => self.out.label(),
            Opcode::Trim => {}
            Opcode::Load => self.copy(own, named),
            Opcode::Store => instruction.register.into_iter().for_each(|register| self.write(ty, register, own)),
            Opcode::Move => {
                instruction.second_register().into_iter().for_each(|(ty, register)| self.write(ty, register, named))
            }
            Opcode::Wrap => self.copy(ad, own),
            Opcode::IntegerToFloat => self.copy(af, ai),
            Opcode::ConstFloat => drop(self.constant(af, self.constants.value(instruction))),
            Opcode::ConstInteger => drop(self.constant(ai, self.constants.value(instruction))),
            Opcode::ConstString => drop(self.constant(string, self.constants.value(instruction))),
            Opcode::ConstNil | Opcode::ConstBoolean => drop(self.constant(ad, self.constants.value(instruction))),
            Opcode::ConstFunction => {
                self.out.push(Op::Closure { dst: self.accumulator(Type::C), proto: self.constants.protos[index] })
            }
            Opcode::NewTable => self.out.new_table(table, instruction),

            Opcode::LoadGlobal => {
                let (key, hint) = key();
                self.out.push(Op::GetGlobal { dst: own, hint, key });
                if ty != Type::D {
                    self.constant(spare, key.into());
                    self.primitive(Primitive::ExpectType(ty), own, own, spare);
                }
            }
            Opcode::StoreGlobal | Opcode::Field | Opcode::StoreField | Opcode::Method => {
                let (key, hint) = key();
                self.out.push(match opcode {
                    Opcode::StoreGlobal => Op::SetGlobal { src: own, hint, key },
                    Opcode::Field => Op::GetField { dst: ad, object: ad, hint, key },
                    Opcode::StoreField => Op::SetField { raw: false, object: named, src: ad, hint, key },
                    _ => Op::Method { dst: named, object: ad, hint, key },
                });
            }
            Opcode::LoadNamedGlobal | Opcode::StoreNamedGlobal => {
                self.primitive(Primitive::Environment, spare, spare, spare);
                self.out.push(match opcode {
                    Opcode::LoadNamedGlobal => Op::GetIndex { dst: ad, object: spare, key: string },
                    _ => Op::SetIndex { raw: false, object: spare, key: string, src: ad },
                });
            }
            Opcode::LoadUpvalue => self.out.push(Op::GetUpvalue { index: index as u8, dst: ad }),
            Opcode::StoreUpvalue => self.out.push(Op::SetUpvalue { index: index as u8, src: ad }),
            Opcode::NewCell => self.out.push(Op::NewCell { dst: named, src: ad }),
            Opcode::LoadCell => self.out.push(Op::GetCell { dst: ad, cell: named }),
            Opcode::StoreCell => self.out.push(Op::SetCell { cell: named, src: ad }),

            Opcode::Associate => self.out.push(Op::SetIndex { raw: true, object: table, key: ad, src: named }),
            Opcode::AssociateName => self.out.push(Op::SetIndex { raw: true, object: table, key: string, src: ad }),
            Opcode::Lookup => self.primitive(Primitive::RawGet, ad, table, own),
            Opcode::Push => self.primitive(Primitive::Push, table, table, ad),
            Opcode::Index => self.out.push(Op::GetIndex { dst: ad, object: named, key: ad }),
            Opcode::StoreIndex => {
                let key = instruction.second_register().map_or(0, |(ty, register)| self.read(ty, register, other));
                self.out.push(Op::SetIndex { raw: false, object: named, key, src: ad });
            }
            Opcode::PropertyLookupError => self.primitive(Primitive::FailLookup, ad, ad, string),
            Opcode::MemberLookupError => self.primitive(Primitive::FailLookup, ad, named, ad),
            Opcode::PropertyAssignError => self.primitive(Primitive::FailAssign, ad, ad, string),
            Opcode::MemberAssignError => self.primitive(Primitive::FailAssign, ad, ad, named),

            Opcode::Negate if ty == Type::I => {
                self.constant(spare, Value::integer(0));
                self.primitive(Primitive::Integer(Arithmetic::Subtract), ai, spare, ai);
            }
            Opcode::Negate => self.out.push(Op::Negate { dst: own, src: own }),
            Opcode::Not => self.out.push(Op::Not { dst: ad, src: ad }),
            Opcode::Length => self.out.push(Op::Length { dst: if ty == Type::D { ad } else { ai }, src: own }),
            Opcode::Concat => self.out.push(Op::ConcatPair { dst: own, a: own, b: named }),
            Opcode::ToString => self.primitive(Primitive::ToString, string, own, own),

            Opcode::LoadProtected => {
                self.constant(ad, Value::NIL);
                self.out.push(Op::JumpLessEqualConst {
                    when: true,
                    a: count,
                    offset: 1,
                    k: instruction.number().into(),
                });
                self.read(ty, Register::Argument(instruction.number()), ad);
            }
            Opcode::ShiftRight => self.primitive(Primitive::Shift, ai, self.file(ty), ai),
            Opcode::StoreCount => self.primitive(Primitive::Count, count, ai, ai),
            Opcode::LoadCount => self.copy(ai, count),
            Opcode::AddCount => {
                self.out.push(Op::Add { dst: spare, a: count, b: ai });
                self.primitive(Primitive::Count, count, spare, spare);
            }
            Opcode::ForPrepare if ty == Type::D => {
                let state = self.layout.local(Type::F, instruction.number());
                (0..3).for_each(|part| self.copy(state + part, named + part));
                self.out.loop_instruction(instruction, state);
            }
            Opcode::IteratorCall => {
                // The call would overwrite the slots above the loop's, so it is made in the window.
                let (function, results) = (self.special(WINDOW), index as u16);
                self.out.frame_size = self.out.frame_size.max(function + results.max(3));
                (0..3).for_each(|part| self.copy(function + part, named + part));
                self.out.push(Op::Call { function, arguments: 2, results });
                (0..results).for_each(|result| self.copy(named + 4 + result, function + result));
            }
            Opcode::ForPrepare | Opcode::ForLoop | Opcode::IteratorLoop => {
                self.out.loop_instruction(instruction, named)
            }
            _ => match arithmetic_of(opcode) {
                Some(operator) if ty == Type::I => self.primitive(Primitive::Integer(operator), ai, ai, named),
                Some(operator) => self.out.push(arithmetic_op(operator, own, own, named)),
                None if opcode.row().operand == OperandKind::Label => self.jump(instruction),
                None => self.test_or_transfer(instruction, named),
            },
        }
    }

    fn test_or_transfer(&mut self, instruction: &Instruction, b: Slot) {
        let Instruction { opcode, ty, .. } = *instruction;
        let (a, ad, spare) = (self.accumulator(ty), self.accumulator(Type::D), self.special(SCRATCH[1]));
        let (when, offset) = (true, 0);
        match opcode {
            Opcode::TypeTest => self.copy(self.special(TESTED_VALUE), ad),
            Opcode::NilTest => self.set_flag([(Flag::Equal, Op::JumpSame { when, a, offset, value: Value::NIL })]),
            Opcode::FalseTest => self.set_flag([(Flag::Equal, Op::JumpIf { when: false, src: a, offset })]),
            Opcode::EqualTest if matches!(ty, Type::T | Type::U) => {
                self.primitive(Primitive::RawEqual, spare, a, b);
                self.set_flag([(Flag::Equal, Op::JumpIf { when, src: spare, offset })]);
            }
            Opcode::EqualTest => self.set_flag([(Flag::Equal, Op::JumpEqual { when, a, b, offset })]),
            Opcode::LessTest => self.set_flag([(Flag::Less, Op::JumpLess { when, a, b, offset })]),
            Opcode::LessEqualTest => self.set_flag([(Flag::Equal, Op::JumpLessEqual { when, a, b, offset })]),
            Opcode::OrderTest => self.set_flag([
                (Flag::Less, Op::JumpLess { when, a, b, offset }),
                (Flag::Greater, Op::JumpLess { when, a: b, b: a, offset }),
                (Flag::Equal, Op::JumpLessEqual { when, a, b, offset }),
            ]),
            Opcode::Cast => {
                self.copy(a, ad);
                self.primitive(Primitive::HasType(ty), spare, ad, ad);
                self.set_flag([(Flag::Equal, Op::JumpIf { when, src: spare, offset })]);
            }
            _ => self.transfer(instruction),
        }
    }

    /// Sets TF to the flag of the first jump that would be taken, or else to NE.
    fn set_flag<const N: usize>(&mut self, tests: [(Flag, Op); N]) {
        for (index, (flag, mut jump)) in tests.into_iter().enumerate() {
            self.constant(self.special(TEST_FLAG), Value::integer(flag as u8));
            jump.set_offset(2 * (N - index) as i32 - 1);
            self.out.push(jump);
        }
        self.constant(self.special(TEST_FLAG), Value::integer(Flag::NotEqual as u8));
    }

    fn jump(&mut self, instruction: &Instruction) {
        let (a, tested, spare) = (self.special(TEST_FLAG), self.special(TESTED_VALUE), self.special(SCRATCH[0]));
        let (label, offset) = (instruction.index(), 0);
        let is = |when, flag: Flag| Op::JumpEqualConst { when, a, offset, k: (flag as u8).into() };
        let at_most_equal = |when| Op::JumpLessEqualConst { when, a, offset, k: (Flag::Equal as u8).into() };
        let op = match instruction.opcode {
            Opcode::JumpLess => is(true, Flag::Less),
            Opcode::JumpNotLess => is(false, Flag::Less),
            Opcode::JumpGreater => is(true, Flag::Greater),
            Opcode::JumpEqual => is(true, Flag::Equal),
            Opcode::JumpNotEqual => is(true, Flag::NotEqual),
            Opcode::JumpLessEqual => at_most_equal(true),
            Opcode::JumpNotLessEqual => at_most_equal(false),
            Opcode::JumpGreaterEqual => {
                self.out.jump(is(true, Flag::Greater), label);
                is(true, Flag::Equal)
            }
            Opcode::JumpNil => Op::JumpSame { when: true, a: tested, offset, value: Value::NIL },
            Opcode::JumpType => {
                self.primitive(Primitive::HasType(instruction.ty), spare, tested, tested);
                Op::JumpIf { when: true, src: spare, offset }
            }
            opcode @ (Opcode::JumpBoolean | Opcode::JumpThread) => {
                self.primitive(Primitive::TypeName, spare, tested, tested);
                let value = self.type_names[usize::from(opcode == Opcode::JumpThread)].into();
                Op::JumpSame { when: true, a: spare, offset, value }
            }
            _ => Op::Jump { offset },
        };
        self.out.jump(op, label);
    }

    fn transfer(&mut self, instruction: &Instruction) {
        let (window, skip, signatures) = (self.special(WINDOW), self.function.parameters, self.constants.signatures);
        let [ad, table] = [Type::D, Type::T].map(|ty| self.accumulator(ty));
        match instruction.opcode {
            Opcode::LoadVarargs => self.receive(None, |count| Op::Varargs { skip, dst: window, count }),
            Opcode::VarargTable => self.out.push(Op::VarargTable { skip, dst: table }),
            Opcode::ConcatArguments => {
                let count = self.send(None, window);
                self.out.push(Op::Concat { dst: ad, first: window, count });
            }
            Opcode::AssociateArguments => {
                let count = self.send(None, window);
                self.out.push(Op::SetList {
                    object: table,
                    first: window,
                    count,
                    index: instruction.index() as u32 - 1,
                });
            }
            Opcode::Return => {
                let types = self.function.signature.and_then(|index| signatures[index as usize].results.as_deref());
                let count = self.send(types, window);
                self.out.push(Op::Return { first: window, count });
            }
            opcode => {
                let signature =
                    (opcode.row().operand == OperandKind::Signature).then(|| &signatures[instruction.index()]);
                self.copy(window, self.accumulator(opcode.callee_type()));
                let (function, arguments) = (window, self.send(signature.map(|it| &it.parameters[..]), window + 1));
                if opcode == Opcode::TailCall {
                    self.out.push(Op::TailCall { function, arguments });
                    return self.out.push(Op::Return { first: function, count: OPEN });
                }
                self.receive(signature.and_then(|it| it.results.as_deref()), |results| Op::Call {
                    function,
                    arguments,
                    results,
                });
            }
        }
    }
}
