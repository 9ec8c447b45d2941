//! The fuser: runs a function's instructions on symbols, and emits an op only where something is computed.
//!
//! Accumulators and argument registers exist only here, as the slot or the constant that they stand for. Types are
//! dropped, since checking for a number costs next to nothing. Whatever the fuser cannot follow, such as an accumulator
//! that is read after a label, makes it give up on the function by returning `None`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::builder::{Builder, Constants, arithmetic_of, arithmetic_op, hinted};
use super::layout::Layout;
use crate::flow::reachable;
use crate::instructions::{Opcode, OperandKind, Type};
use crate::limits::MAX_REGISTERS;
use crate::model::{Function, Instruction, Register, typed_registers};
use crate::runtime::{Arithmetic, Gc, OPEN, Op, Slot, Str, Value};

/// Each new scratch slot takes a search of all that are in use. Compiled code needs only a few.
const MAX_SCRATCH_SLOTS: Slot = 64;

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Slot(Slot),
    Constant(Value),
}

impl Source {
    fn slot(self) -> Option<Slot> {
        if let Self::Slot(slot) = self { Some(slot) } else { None }
    }

    fn number(self) -> Option<f64> {
        if let Self::Constant(value) = self { value.as_number() } else { None }
    }

    fn string(self) -> Option<Gc<Str>> {
        if let Self::Constant(value) = self { value.get() } else { None }
    }

    /// The index in an array part, if the source is such a key.
    fn item(self) -> Option<u32> {
        u32::try_from(Value::number(self.number()?).as_integer()?).ok()?.checked_sub(1)
    }
}

/// What VC holds.
#[derive(Clone, Copy)]
enum Count {
    Unknown,
    /// The function's own arguments.
    Arguments,
    Fixed(u16),
    /// What the last op produces at `first`. RD has been shifted by `shift` since, and VC raised by `added`.
    Produced {
        first: Slot,
        shift: u16,
        added: u16,
    },
}

/// The test that TF stands for.
#[derive(Clone, Copy)]
enum Test {
    False(Source),
    Equal(Source, Source),
    /// Which of the three ordering instructions it is.
    Order(Opcode, Source, Source),
}

struct Fuser<'a> {
    function: &'a Function,
    layout: &'a Layout,
    constants: &'a Constants<'a>,
    out: Builder,
    accumulators: [Option<Source>; Type::ALL.len()],
    arguments: FxHashMap<(Type, u16), Source>,
    count: Count,
    test: Option<Test>,
    trim: Option<Slot>,
    /// The scratch slot that the last op computes, as long as it could compute another instead.
    fresh: Option<Slot>,
}

pub(super) fn fuse(function: &Function, layout: &Layout, constants: &Constants) -> Option<Builder> {
    let mut fuser = Fuser {
        function: function.packed.then_some(function)?,
        layout,
        constants,
        out: Builder::new(constants),
        accumulators: [None; _],
        arguments: FxHashMap::default(),
        count: Count::Arguments,
        test: None,
        trim: None,
        fresh: None,
    };
    fuser.out.frame_size = layout.windows_end;
    match function.signature {
        Some(index) => {
            fuser.count = Count::Unknown;
            fuser.receive(&constants.signatures[index as usize].parameters, 0);
        }
        None => fuser.receive(&vec![Type::D; function.parameters.into()], 0),
    }
    for (instruction, is_reachable) in function.code.iter().zip(reachable(function)) {
        fuser.out.begin(instruction);
        match instruction.opcode {
            Opcode::Label => {
                fuser.forget();
                fuser.out.label();
            }
            _ if fuser.out.frame_size - layout.windows_end > MAX_SCRATCH_SLOTS => return None,
            _ if is_reachable => fuser.instruction(instruction)?,
            // It keeps its line among the function's active ones, as in Lua 5.1.
            Opcode::Return => fuser.out.push(Op::Return { first: 0, count: 0 }),
            _ => {}
        }
    }
    Some(fuser.out)
}

impl Fuser<'_> {
    fn instruction(&mut self, instruction: &Instruction) -> Option<()> {
        let Instruction { opcode, ty, register, .. } = *instruction;
        let named = |this: &Self| this.read(ty, register?);
        let constant = |this: &Self| Source::Constant(this.constants.value(instruction));
        match opcode {
            Opcode::Load => self.set(ty, named(self)?),
            Opcode::Store => self.write(ty, register?, self.get(ty)?),
            Opcode::Move => self.write(ty, instruction.second_register()?.1, named(self)?),
            Opcode::ConstFloat => self.set(Type::F, constant(self)),
            Opcode::ConstInteger => self.set(Type::I, constant(self)),
            Opcode::ConstString => self.set(Type::S, constant(self)),
            Opcode::ConstNil | Opcode::ConstBoolean => self.set(Type::D, constant(self)),
            Opcode::Wrap => self.set(Type::D, self.get(ty)?),
            Opcode::IntegerToFloat => self.set(Type::F, self.get(Type::I)?),
            Opcode::Cast => {
                self.test = None;
                self.set(ty, self.get(Type::D)?);
            }

            Opcode::Negate if ty != Type::I => self.unary(ty, ty, |dst, src| Op::Negate { dst, src })?,
            Opcode::Not => self.unary(ty, ty, |dst, src| Op::Not { dst, src })?,
            Opcode::Length => {
                self.unary(ty, if ty == Type::D { ty } else { Type::I }, |dst, src| Op::Length { dst, src })?
            }
            Opcode::Concat => {
                let [a, b] = self.slots([self.get(ty)?, named(self)?]);
                self.compute(ty, |dst| Op::ConcatPair { dst, a, b });
            }
            Opcode::ConcatArguments => {
                let first = self.trim.take()?;
                let count = self.gather(first)?;
                self.forget();
                self.compute(Type::D, |dst| Op::Concat { dst, first, count });
            }

            Opcode::FalseTest => self.test = Some(Test::False(self.get(ty)?)),
            Opcode::NilTest => self.test = Some(Test::Equal(self.get(ty)?, Source::Constant(Value::NIL))),
            Opcode::EqualTest if !matches!(ty, Type::T | Type::U) => {
                self.test = Some(Test::Equal(self.get(ty)?, named(self)?))
            }
            Opcode::OrderTest | Opcode::LessTest | Opcode::LessEqualTest => {
                self.test = Some(Test::Order(opcode, self.get(ty)?, named(self)?));
            }
            Opcode::ForPrepare | Opcode::ForLoop | Opcode::IteratorCall | Opcode::IteratorLoop => {
                self.forget();
                self.out.loop_instruction(instruction, instruction.number());
            }
            _ if opcode.row().operand == OperandKind::Label => self.jump(opcode, instruction.index())?,
            _ => match arithmetic_of(opcode) {
                Some(operator) => self.arithmetic(operator, ty, named(self)?)?,
                None => self.access(instruction)?,
            },
        }
        Some(())
    }

    /// Instructions on globals, upvalues and tables.
    fn access(&mut self, instruction: &Instruction) -> Option<()> {
        let Instruction { opcode, ty, register, .. } = *instruction;
        let (number, index) = (instruction.number(), instruction.index());
        let string = |this: &Self| Source::Constant(this.constants.value(instruction));
        match opcode {
            Opcode::LoadGlobal if ty == Type::D => {
                let (key, hint) = self.constants.key(instruction);
                self.compute(ty, |dst| Op::GetGlobal { dst, hint, key });
            }
            Opcode::StoreGlobal => {
                let ([src], (key, hint)) = (self.slots([self.get(ty)?]), self.constants.key(instruction));
                self.emit(Op::SetGlobal { src, hint, key });
            }
            Opcode::LoadUpvalue => self.compute(ty, |dst| Op::GetUpvalue { index: index as u8, dst }),
            Opcode::LoadCell => self.compute(ty, |dst| Op::GetCell { dst, cell: number }),
            Opcode::StoreUpvalue | Opcode::StoreCell | Opcode::NewCell => {
                let [src] = self.slots([self.get(ty)?]);
                self.emit(match opcode {
                    Opcode::StoreUpvalue => Op::SetUpvalue { index: index as u8, src },
                    Opcode::StoreCell => Op::SetCell { cell: number, src },
                    _ => Op::NewCell { dst: number, src },
                });
                if opcode == Opcode::NewCell {
                    self.substitute(number, None);
                }
            }
            Opcode::ConstFunction => {
                let proto = self.constants.protos[index];
                self.compute(Type::C, |dst| Op::Closure { dst, proto });
            }
            Opcode::NewTable => {
                let dst = self.scratch(&[]);
                self.out.new_table(dst, instruction);
                self.emitted(Some(dst));
                self.set(Type::T, Source::Slot(dst));
            }
            Opcode::Field => self.lookup(self.get(ty)?, string(self)),
            Opcode::Index => self.lookup(self.read(ty, register?)?, self.get(Type::D)?),
            Opcode::StoreField => self.assign(false, [self.read(ty, register?)?, string(self), self.get(Type::D)?]),
            Opcode::StoreIndex => {
                let key = self.read(Type::D, instruction.second_register()?.1)?;
                self.assign(false, [self.read(ty, register?)?, key, self.get(Type::D)?]);
            }
            Opcode::Associate => self.assign(true, [self.get(Type::T)?, self.get(ty)?, self.read(ty, register?)?]),
            Opcode::AssociateName => self.assign(true, [self.get(Type::T)?, self.get(Type::S)?, self.get(ty)?]),
            Opcode::AssociateArguments => {
                let (Source::Slot(object), first) = (self.get(Type::T)?, self.trim.take()?) else { return None };
                let count = self.gather(first).filter(|_| object < first)?;
                self.emit(Op::SetList { object, first, count, index: (index as u32).checked_sub(1)? });
                self.forget();
            }
            Opcode::Method => {
                let ([object], (key, hint)) = (self.slots([self.get(ty)?]), self.constants.key(instruction));
                self.emit(Op::Method { dst: number, object, hint, key });
                self.forget();
            }
            _ => return self.transfer(instruction),
        }
        Some(())
    }

    /// Instructions that pass values between functions.
    fn transfer(&mut self, instruction: &Instruction) -> Option<()> {
        let signatures = self.constants.signatures;
        match (instruction.opcode, self.count) {
            (Opcode::Trim, _) => self.trim = Some(instruction.index() as Slot),
            (Opcode::StoreCount, _) => self.count = Count::Fixed(self.small_integer()?),
            (Opcode::ShiftRight, Count::Produced { first, shift: 0, added }) if instruction.ty == Type::D => {
                self.arguments.clear();
                self.count = Count::Produced { first, shift: self.small_integer()?, added };
            }
            (Opcode::AddCount, Count::Produced { first, shift, added: 0 }) => {
                self.count = Count::Produced { first, shift, added: self.small_integer()? };
            }
            (Opcode::LoadProtected, Count::Arguments) => {
                let source = self.read(Type::D, instruction.register?)?;
                self.set(Type::D, Some(source).filter(|&source| source == Source::Slot(instruction.number()))?);
            }
            (Opcode::LoadProtected, Count::Produced { first, shift: 0, added: 0 }) if self.arguments.is_empty() => {
                let wanted = self.wanted()?;
                *wanted = (*wanted).max(instruction.number() + 1);
                self.set(Type::D, Source::Slot(first + instruction.number()));
            }
            (Opcode::LoadVarargs, _) => {
                let dst = self.trim.take()?;
                self.produce(Op::Varargs { skip: 0, dst, count: 0 }, dst);
            }
            (Opcode::VarargTable, _) => self.compute(Type::T, |dst| Op::VarargTable { skip: 0, dst }),
            (Opcode::Call | Opcode::NativeCall | Opcode::DynamicCall | Opcode::TailCall, _) => {
                let function = self.trim.take()?;
                let arguments = self.place_call(instruction.opcode, function, None)?;
                if instruction.opcode == Opcode::TailCall {
                    self.emit(Op::TailCall { function, arguments });
                    self.emit(Op::Return { first: function, count: OPEN });
                } else {
                    self.produce(Op::Call { function, arguments, results: 0 }, function);
                }
            }
            (Opcode::TypedCall | Opcode::TypedNativeCall, _) => {
                let (function, signature) = (self.trim.take()?, &signatures[instruction.index()]);
                let arguments = self.place_call(instruction.opcode, function, Some(&signature.parameters))?;
                let results = signature.results.as_ref().map_or(0, Vec::len) as u16;
                self.produce(Op::Call { function, arguments, results }, function);
                if let Some(types) = &signature.results {
                    self.count = Count::Unknown;
                    self.receive(types, function);
                }
            }
            (Opcode::Return, _) => {
                let types = self.function.signature.and_then(|index| signatures[index as usize].results.as_deref());
                let (sources, is_open) = self.outgoing(types)?;
                let op = match sources[..] {
                    [] if is_open.is_none() => Op::Return { first: 0, count: 0 },
                    [only] if is_open.is_none() => Op::ReturnOne { src: self.slots([only])[0] },
                    _ => {
                        let first = self.trim.take()?;
                        Op::Return { first, count: self.place(first, sources, is_open)? }
                    }
                };
                self.emit(op);
            }
            _ => return None,
        }
        Some(())
    }

    fn get(&self, ty: Type) -> Option<Source> {
        self.accumulators[ty as usize]
    }

    fn set(&mut self, ty: Type, source: Source) {
        self.accumulators[ty as usize] = Some(source);
    }

    /// AI, if it is a constant that can count values.
    fn small_integer(&self) -> Option<u16> {
        u16::try_from(self.get(Type::I)?.number()? as i64).ok().filter(|&count| count < MAX_REGISTERS)
    }

    fn read(&self, ty: Type, register: Register) -> Option<Source> {
        match register {
            Register::Local(number) => Some(Source::Slot(number)),
            Register::Argument(number) => self.arguments.get(&(ty, number)).copied(),
        }
    }

    fn write(&mut self, ty: Type, register: Register, source: Source) {
        match register {
            Register::Argument(number) => {
                if let Count::Arguments = self.count {
                    self.count = Count::Unknown;
                }
                self.arguments.insert((ty, number), source);
            }
            Register::Local(number) => self.copy(number, source),
        }
    }

    fn copy(&mut self, dst: Slot, source: Source) {
        if source == Source::Slot(dst) {
            return;
        }
        self.substitute(dst, None);
        match source {
            Source::Constant(value) => self.emit(Op::Const { dst, value }),
            Source::Slot(src) if self.fresh == Some(src) => {
                let index = self.out.ops.len() - 1;
                *self.out.ops[index].destination_mut().expect("the op computed the fresh slot") = dst;
                self.fresh = None;
                self.substitute(src, Some(Source::Slot(dst)));
            }
            Source::Slot(src) => self.emit(Op::Move { dst, src }),
        }
    }

    /// Makes whatever stood for `slot` stand for `replacement`, or for nothing known.
    fn substitute(&mut self, slot: Slot, replacement: Option<Source>) {
        let old = Source::Slot(slot);
        self.test = None;
        self.accumulators.iter_mut().filter(|source| **source == Some(old)).for_each(|source| *source = replacement);
        self.arguments.retain(|_, source| *source != old || replacement.map(|new| *source = new).is_some());
    }

    fn forget(&mut self) {
        self.accumulators = [None; _];
        self.arguments.clear();
        (self.count, self.test, self.trim, self.fresh) = (Count::Unknown, None, None, None);
    }

    fn emit(&mut self, op: Op) {
        self.out.push(op);
        self.emitted(None);
    }

    fn emitted(&mut self, fresh: Option<Slot>) {
        (self.fresh, self.test) = (fresh, None);
        if let Count::Produced { .. } = self.count {
            self.count = Count::Unknown;
        }
    }

    /// A slot above all registers that nothing stands for, and that is not `taken`.
    fn scratch(&mut self, taken: &[Slot]) -> Slot {
        let first = self.layout.windows_end;
        let held = self.accumulators.iter().flatten().chain(self.arguments.values()).filter_map(|source| source.slot());
        let mut used: SmallVec<[Slot; 8]> = held.chain(taken.iter().copied()).filter(|&slot| slot >= first).collect();
        used.sort_unstable();
        let slot = used.into_iter().fold(first, |free, slot| free + Slot::from(slot == free));
        self.out.frame_size = self.out.frame_size.max(slot + 1);
        slot
    }

    /// Emits an op whose result goes to an accumulator.
    fn compute(&mut self, ty: Type, op: impl FnOnce(Slot) -> Op) {
        self.accumulators[ty as usize] = None;
        let dst = self.scratch(&[]);
        self.out.push(op(dst));
        self.emitted(Some(dst));
        self.set(ty, Source::Slot(dst));
    }

    /// Slots for the sources, putting constants in scratch slots.
    fn slots<const N: usize>(&mut self, sources: [Source; N]) -> [Slot; N] {
        let mut slots = sources.map(|source| source.slot().unwrap_or(0));
        for (index, source) in sources.into_iter().enumerate() {
            if let Source::Constant(value) = source {
                slots[index] = self.scratch(&slots);
                self.emit(Op::Const { dst: slots[index], value });
            }
        }
        slots
    }

    fn unary(&mut self, from: Type, to: Type, op: fn(Slot, Slot) -> Op) -> Option<()> {
        let [src] = self.slots([self.get(from)?]);
        self.compute(to, |dst| op(dst, src));
        Some(())
    }

    fn arithmetic(&mut self, operator: Arithmetic, ty: Type, right: Source) -> Option<()> {
        use Arithmetic::{Add, Divide, Modulo, Multiply, Power, Subtract};
        // This is the one operation on integers that gives what it does on floats.
        if ty == Type::I && !(operator == Modulo && right.number()? > 0.0) {
            return None;
        }
        let left = self.get(ty)?;
        let (swapped, variable, k) = match (left.number(), right.number()) {
            (_, Some(k)) => (false, left, k),
            (Some(k), _) if !matches!(operator, Modulo | Power) => (true, right, k),
            _ => {
                let [a, b] = self.slots([left, right]);
                self.compute(ty, |dst| arithmetic_op(operator, dst, a, b));
                return Some(());
            }
        };
        let [a] = self.slots([variable]);
        self.compute(ty, |dst| match operator {
            Add => Op::AddConst { swapped, dst, a, k },
            Multiply => Op::MultiplyConst { swapped, dst, a, k },
            Subtract if swapped => Op::SubtractFromConst { dst, a, k },
            Subtract => Op::SubtractConst { dst, a, k },
            Divide if swapped => Op::DivideIntoConst { dst, a, k },
            Divide => Op::DivideConst { dst, a, k },
            Modulo => Op::ModuloConst { dst, a, k },
            Power => Op::PowerConst { dst, a, k },
        });
        Some(())
    }

    fn jump(&mut self, opcode: Opcode, label: usize) -> Option<()> {
        use Opcode::{JumpEqual, JumpLess, JumpLessEqual, JumpNotEqual, JumpNotLess, JumpNotLessEqual};
        let (when, offset) = (matches!(opcode, JumpEqual | JumpLess | JumpLessEqual), 0);
        let op = match (opcode, self.test) {
            (Opcode::Jump, _) => Op::Jump { offset },
            (JumpEqual | JumpNotEqual, Some(Test::False(source))) => {
                Op::JumpIf { when: !when, src: self.slots([source])[0], offset }
            }
            (
                JumpEqual | JumpNotEqual,
                Some(Test::Equal(a, Source::Constant(value)) | Test::Equal(Source::Constant(value), a)),
            ) => {
                let [a] = self.slots([a]);
                value.as_number().map_or(Op::JumpSame { when, a, offset, value }, |k| Op::JumpEqualConst {
                    when,
                    a,
                    offset,
                    k,
                })
            }
            (JumpEqual | JumpNotEqual, Some(Test::Equal(a, b))) => {
                let [a, b] = self.slots([a, b]);
                Op::JumpEqual { when, a, b, offset }
            }
            (JumpLess | JumpNotLess, Some(Test::Order(Opcode::OrderTest | Opcode::LessTest, a, b))) => {
                self.order(false, when, a, b)
            }
            (JumpLessEqual | JumpNotLessEqual, Some(Test::Order(Opcode::OrderTest | Opcode::LessEqualTest, a, b))) => {
                self.order(true, when, a, b)
            }
            _ => return None,
        };
        self.out.jump(op, label);
        self.emitted(None);
        Some(())
    }

    fn order(&mut self, or_equal: bool, when: bool, left: Source, right: Source) -> Op {
        let offset = 0;
        match (left, left.number(), right, right.number(), or_equal) {
            (Source::Slot(a), _, _, Some(k), false) => Op::JumpLessConst { when, a, offset, k },
            (Source::Slot(a), _, _, Some(k), true) => Op::JumpLessEqualConst { when, a, offset, k },
            (_, Some(k), Source::Slot(a), _, false) => Op::JumpGreaterConst { when, a, offset, k },
            (_, Some(k), Source::Slot(a), _, true) => Op::JumpGreaterEqualConst { when, a, offset, k },
            _ => {
                let [a, b] = self.slots([left, right]);
                if or_equal { Op::JumpLessEqual { when, a, b, offset } } else { Op::JumpLess { when, a, b, offset } }
            }
        }
    }

    fn lookup(&mut self, object: Source, key: Source) {
        if let Some((key, hint)) = key.string().map(hinted) {
            let [object] = self.slots([object]);
            self.compute(Type::D, |dst| Op::GetField { dst, object, hint, key });
        } else if let Some(index) = key.item() {
            let [object] = self.slots([object]);
            self.compute(Type::D, |dst| Op::GetItem { dst, object, index });
        } else {
            let [object, key] = self.slots([object, key]);
            self.compute(Type::D, |dst| Op::GetIndex { dst, object, key });
        }
    }

    fn assign(&mut self, raw: bool, [object, key, value]: [Source; 3]) {
        if let Some((key, hint)) = key.string().map(hinted) {
            let [object, src] = self.slots([object, value]);
            self.emit(Op::SetField { raw, object, src, hint, key });
        } else if let Some(index) = key.item().filter(|_| !raw) {
            let [object, src] = self.slots([object, value]);
            self.emit(Op::SetItem { object, src, index });
        } else {
            let [object, key, src] = self.slots([object, key, value]);
            self.emit(Op::SetIndex { raw, object, key, src });
        }
    }

    /// Notes that values of these types have arrived in the slots from `first` on.
    fn receive(&mut self, types: &[Type], first: Slot) {
        self.arguments.extend(typed_registers(types).zip((first..).map(Source::Slot)));
    }

    /// Emits a call or `Varargs`. Later instructions decide how many values it produces.
    fn produce(&mut self, op: Op, first: Slot) {
        self.out.push(op);
        self.forget();
        self.count = Count::Produced { first, shift: 0, added: 0 };
    }

    /// How many values the last op produces.
    fn wanted(&mut self) -> Option<&mut u16> {
        match self.out.ops.last_mut()? {
            Op::Call { results: count, .. } | Op::Varargs { count, .. } => Some(count),
            _ => None,
        }
    }

    /// The values in the argument registers, by `types` or else by VC, and the slot of any open ones after them.
    fn outgoing(&mut self, types: Option<&[Type]>) -> Option<(Vec<Source>, Option<Slot>)> {
        let (count, open) = match (types, self.count) {
            (Some(types), _) => {
                let sources = typed_registers(types).map(|register| self.arguments.get(&register).copied());
                return Some((sources.collect::<Option<_>>()?, None));
            }
            (_, Count::Fixed(count)) => (count, None),
            (_, Count::Produced { first, shift, added }) if shift == added && self.arguments.len() == shift.into() => {
                *self.wanted().filter(|wanted| **wanted == 0)? = OPEN;
                (shift, Some(first))
            }
            _ => return None,
        };
        Some(((0..count).map(|number| self.arguments.get(&(Type::D, number)).copied()).collect::<Option<_>>()?, open))
    }

    /// Puts values in the slots from `first` on, just before the `open` ones, and returns the count for an op.
    fn place(&mut self, first: Slot, sources: Vec<Source>, open: Option<Slot>) -> Option<u16> {
        let end = first + sources.len() as Slot;
        let mut moves: Vec<_> = (first..).zip(sources).filter(|&(dst, source)| source != Source::Slot(dst)).collect();
        let is_overwritten =
            |&(_, source): &(Slot, Source)| matches!(source, Source::Slot(slot) if (first..end).contains(&slot));
        if moves.iter().any(is_overwritten) || open.is_some_and(|open| open != end) {
            return None;
        }
        // The last op can compute its value in place, if that is needed only once and nothing is emitted before.
        let fresh = self.fresh.map(Source::Slot);
        match moves.iter().filter(|&&(_, source)| Some(source) == fresh).count() {
            1 => moves.sort_by_key(|&(_, source)| Some(source) != fresh),
            _ => self.fresh = None,
        }
        self.arguments.clear();
        moves.into_iter().for_each(|(dst, source)| self.copy(dst, source));
        Some(if open.is_some() { OPEN } else { end - first })
    }

    /// Puts VC values from RD in the slots from `first` on.
    fn gather(&mut self, first: Slot) -> Option<u16> {
        let (sources, open) = self.outgoing(None)?;
        self.place(first, sources, open)
    }

    /// Puts the callee in `function` and its arguments after it, and returns their count.
    fn place_call(&mut self, opcode: Opcode, function: Slot, types: Option<&[Type]>) -> Option<u16> {
        let (mut sources, open) = self.outgoing(types)?;
        sources.insert(0, self.get(opcode.callee_type())?);
        self.place(function, sources, open).map(|count| if count == OPEN { OPEN } else { count - 1 })
    }
}
